import { messageOf } from '@ermine/store'
import { Command, CommanderError } from 'commander'
import manifest from '../../../package.json' with { type: 'json' }
import { daemon } from './commands/daemon.ts'
import { importEvents } from './commands/import-events.ts'
import { migrate } from './commands/migrate.ts'
import { status } from './commands/status.ts'
import { loadConfig } from './load-config.ts'
import { complain } from './output.ts'

/** Runs the command line, and returns the exit status: 0 done, 1 failed, 2 wrong usage. */
export async function run(argv: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(argv)
    return 0
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2
    complain(messageOf(error))
    return 1
  }
}

function createProgram(): Command {
  const program = new Command('erminedb')
    .description('An event-sourced document store and projection engine on PostgreSQL.')
    .version(manifest.version)
    .option('-c, --config <file>', 'the config file (default: the nearest erminedb.config.{ts,mts,js,mjs})')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help for usage.')
    .exitOverride()
  const config = () => loadConfig(program.opts().config)
  const example = (line: string) => `\nExample:\n  erminedb ${line}`

  program
    .command('migrate')
    .description('bring the schema up to date with the config')
    .option(
      '--allow-destructive',
      'also drop indexes and foreign keys that left the config, or rewrite a table',
    )
    .addHelpText('after', example('migrate --config src/erminedb.config.ts'))
    .action(async (options) => migrate(await config(), options))
  program
    .command('daemon')
    .description('build async projections and drive subscriptions, until SIGTERM or SIGINT')
    .addHelpText('after', example('daemon'))
    .action(() => daemon(config))
  program
    .command('status')
    .description('show how far each projection and subscription has come')
    .option('--json', 'print JSON instead of a table')
    .addHelpText('after', example('status --json'))
    .action(async (options) => status(await config(), options))
  program
    .command('import')
    .description('import data from a file')
    .command('events')
    .description('append the events in a file, all or nothing')
    .argument('<file>', 'one JSON object a line: { "stream", "type", "data", "timestamp"?, "metadata"? }')
    .option('--tenant <name>', 'the tenant to import for')
    .addHelpText('after', example('import events history.ndjson'))
    .action(async (file, options) => importEvents(await config(), file, options))
  return program
}
