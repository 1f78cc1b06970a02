import type { Config } from '@ermine/erminedb'
import type { Command } from 'commander'
import {
  command,
  JSON_FLAG,
  LOG_FLAG,
  PROGRESS_FLAG,
  parsePort,
  pointInLog,
  wholeNumber,
  YES_FLAG,
} from '../arguments.ts'
import { runConsole } from '../commands/console.ts'
import { daemon } from '../commands/daemon.ts'
import { listDeadLetters, settleDeadLetters } from '../commands/dead-letters.ts'
import { forget, pauseOrResume, rewind } from '../commands/projections.ts'
import { rebuild } from '../commands/rebuild.ts'
import { status } from '../commands/status.ts'

function requireOneOf(
  given: readonly string[],
  { all }: { all?: boolean },
  usage: Command,
  what: string,
): void {
  if (given.length > 0 === Boolean(all)) usage.error(`error: name ${what}, or pass --all`)
}

export function addDaemonCommands(program: Command, config: () => Promise<Config>): void {
  command(
    program,
    'daemon',
    'build async projections, drive subscriptions and handle messages, until SIGTERM or SIGINT',
    'daemon --health-port 8080',
  )
    .option(
      '--health-port <port>',
      'serve /livez, /readyz and /metrics on this port; 0 picks a free one',
      parsePort,
    )
    .option('--health-host <address>', 'the address to serve them on (default: all)')
    .option('--json', 'log one JSON object a line')
    .action((options) => daemon(config, options))
  command(
    program,
    'console',
    'serve the web console, until SIGTERM or SIGINT',
    'console --port 0 --read-only',
  )
    .option('--port <port>', '0 picks a free one (default: 4680)', parsePort)
    .option(
      '--host <address>',
      'the address to listen on; any but loopback needs a token (default: 127.0.0.1)',
    )
    .option('--token <secret>', 'ask every visitor for this (default: ERMINE_CONSOLE_TOKEN)')
    .option('--read-only', 'show everything, and change nothing')
    .action((options) => runConsole(config, options))
  command(program, 'status', 'show how far each projection, subscription and queue has come', 'status --json')
    .option(...LOG_FLAG)
    .option(...JSON_FLAG)
    .action(async (options) => status(await config(), options))
  command(
    program,
    'rebuild',
    'build views again beside the live ones, and switch atomically',
    'rebuild sales',
  )
    .argument('[names...]', 'the projections to rebuild')
    .option('--all', 'every stored projection, one after another')
    .option('--tenant <name>', "only this tenant's views")
    .option('--stream <id>', "only this stream's view")
    .option('--resume', 'go on from where the same rebuild was cut off')
    .option(...PROGRESS_FLAG)
    .action(async (names: string[], options, usage: Command) => {
      requireOneOf(names, options, usage, 'the projections to rebuild')
      await rebuild(await config(), names, options)
    })

  const projections = command(
    program,
    'projections',
    'steer projections and subscriptions',
    'projections pause mailer',
  )
  const queues = command(program, 'queues', 'steer queues of messages', 'queues pause mail')
  for (const [action, description] of [
    ['pause', 'stop one on every daemon'],
    ['resume', 'let a paused one go on'],
  ] as const) {
    for (const parent of [projections, queues])
      command(parent, `${action} <name>`, description, `${parent.name()} ${action} mailer`)
        .option(...LOG_FLAG)
        .action(async (name, options) => pauseOrResume(await config(), action, name, options))
  }
  command(
    projections,
    'rewind <name>',
    'move a subscription to another point',
    'projections rewind mailer --to 2026-12-01T00:00Z',
  )
    .requiredOption(
      '--to <point>',
      'beginning, now, a position to go on after, or an ISO 8601 time with a zone',
      pointInLog,
    )
    .option(...LOG_FLAG)
    .option(...YES_FLAG)
    .action(async (name, options) => rewind(await config(), name, options.to, options))
  command(
    projections,
    'forget <name>',
    'drop the records of one that has left every config',
    'projections forget old_report',
  )
    .option(...YES_FLAG)
    .action(async (name, options) => forget(await config(), name, options))

  const letters = command(
    program,
    'dead-letters',
    'list, retry or discard skipped events and failed messages',
    'dead-letters retry 17',
  )
  const filtered = (usage: Command) =>
    usage
      .option('--name <name>', 'only those of this projection, subscription or queue')
      .option('--tenant <name>', "only this tenant's")
  filtered(letters.command('list', { isDefault: true }))
    .description('list them, oldest first')
    .addHelpText('after', '\nExample:\n  erminedb dead-letters list --name mailer --json')
    .option('--after <id>', 'go on after this one')
    .option('--limit <count>', 'the most to list (default: 100)', wholeNumber(1, 100_000))
    .option(...JSON_FLAG)
    .action(async (options) => listDeadLetters(await config(), options))
  for (const [action, description] of [
    ['retry', 'handle them again, in this process'],
    ['discard', 'leave their events skipped, and delete their messages'],
  ] as const) {
    filtered(
      command(letters, `${action} [ids...]`, description, `dead-letters ${action} --all --name mailer`),
    )
      .option('--all', 'all that the other options match')
      .option(...YES_FLAG)
      .action(async (ids: string[], options, usage: Command) => {
        requireOneOf(ids, options, usage, 'the dead letters by their ids')
        if (ids.length > 0 && (options.name ?? options.tenant) !== undefined)
          usage.error('error: --name and --tenant narrow --all. Leave them out, or the ids.')
        await settleDeadLetters(await config(), action, ids, options)
      })
  }
}
