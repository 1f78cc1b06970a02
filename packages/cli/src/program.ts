import { messageOf } from '@ermine/store'
import { Command, CommanderError } from 'commander'
import manifest from '../../../package.json' with { type: 'json' }
import { loadConfig } from './load-config.ts'
import { complain, Unsuccessful } from './output.ts'
import { addDaemonCommands } from './usage/daemon-commands.ts'
import { addDataCommands } from './usage/data-commands.ts'
import { addSetupCommands } from './usage/setup-commands.ts'

/** Runs the command line, and returns the exit status: 0 done, 1 failed, 2 wrong usage. */
export async function run(argv: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(argv)
    return 0
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2
    if (!(error instanceof Unsuccessful)) complain(messageOf(error))
    return 1
  }
}

export function createProgram(): Command {
  const program = new Command('erminedb')
    .description('An event-sourced document store and projection engine on PostgreSQL.')
    .version(manifest.version)
    .option('-c, --config <file>', 'the config file (default: the nearest erminedb.config.{ts,mts,js,mjs})')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', '\nExample:\n  erminedb init && erminedb dev')
    .configureOutput({ outputError: (text, write) => write(text.replace(/(:\/\/[^:/\s]*:)\S*@/g, '$1***@')) })
    .showHelpAfterError('Add --help for usage.')
    .exitOverride()
  const config = () => loadConfig(program.opts().config)
  for (const add of [addSetupCommands, addDaemonCommands, addDataCommands]) add(program, config)
  return program
}
