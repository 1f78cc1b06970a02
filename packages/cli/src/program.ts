import { messageOf } from '@ermine/store'
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander'
import manifest from '../../../package.json' with { type: 'json' }
import { daemon } from './commands/daemon.ts'
import { exportDocuments, exportEvents } from './commands/export.ts'
import { importDocuments, importEvents } from './commands/import.ts'
import { migrate } from './commands/migrate.ts'
import { rebuild } from './commands/rebuild.ts'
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

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.')
  return Number(text)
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
    .option('--health-port <port>', 'serve /livez and /readyz on this port; 0 picks a free one', parsePort)
    .option('--health-host <address>', 'the address to serve them on (default: all)')
    .option('--json', 'log one JSON object a line')
    .addHelpText('after', example('daemon --health-port 8080'))
    .action((options) => daemon(config, options))
  program
    .command('rebuild')
    .description('build views again beside the live ones, and switch atomically')
    .argument('[names...]', 'the projections to rebuild')
    .option('--all', 'every stored projection, one after another')
    .option('--tenant <name>', "only this tenant's views")
    .option('--stream <id>', "only this stream's view")
    .option('--resume', 'go on from where the same rebuild was cut off')
    .option('--progress', 'show progress on standard error, even if that is no terminal')
    .addHelpText('after', example('rebuild sales'))
    .action(async (names: string[], options, command: Command) => {
      if (names.length > 0 === Boolean(options.all))
        command.error('error: name the projections to rebuild, or pass --all')
      await rebuild(await config(), names, options)
    })
  program
    .command('status')
    .description('show how far each projection and subscription has come')
    .option('--json', 'print JSON instead of a table')
    .addHelpText('after', example('status --json'))
    .action(async (options) => status(await config(), options))

  const transfer = (parent: Command, name: string, description: string, sample: string) =>
    parent
      .command(name)
      .description(description)
      .option('--tenant <name>', 'the tenant whose data it is')
      .option('--progress', 'show progress on standard error, even if that is no terminal')
      .addHelpText('after', example(sample))
  const INPUT = 'JSON objects, one a line or in an array; it may be gzipped, and - is standard input'
  const OUTPUT = 'where to write, gzipped if it ends in .gz; - is standard output'
  const repeated = (value: string, earlier: string[] = []) => [...earlier, value]

  const importing = program.command('import').description('import events or documents, all or nothing')
  transfer(
    importing,
    'events',
    'append events: { "stream", "type", "data", "timestamp"? }',
    'import events history.ndjson',
  )
    .argument('<file>', INPUT)
    .action(async (file, options) => importEvents(await config(), file, options))
  transfer(
    importing,
    'documents',
    'insert documents of one type',
    'import documents user users.json --on-duplicate skip',
  )
    .argument('<type>', "the document type's name")
    .argument('<file>', INPUT)
    .addOption(
      new Option('--on-duplicate <what>', 'what to do with an id that is taken').choices([
        'fail',
        'skip',
        'overwrite',
      ]),
    )
    .action(async (type, file, options) => importDocuments(await config(), type, file, options))

  const exporting = program.command('export').description('export events or documents, as import reads them')
  transfer(exporting, 'events', 'write the log, in order', 'export events history.ndjson.gz')
    .argument('[file]', OUTPUT, '-')
    .option('--stream <id>', 'only this stream; may be repeated', repeated)
    .action(async (file, options) => exportEvents(await config(), file, options))
  transfer(exporting, 'documents', 'write the documents of one type', 'export documents user users.ndjson')
    .argument('<type>', "the document type's name")
    .argument('[file]', OUTPUT, '-')
    .action(async (type, file, options) => exportDocuments(await config(), type, file, options))
  return program
}
