import type { Config } from '@ermine/erminedb'
import { type Command, Option } from 'commander'
import { command, JSON_FLAG, LOG_FLAG, parsePort, repeated, wholeNumber, YES_FLAG } from '../arguments.ts'
import { dev } from '../commands/dev.ts'
import { doctor } from '../commands/doctor.ts'
import { init } from '../commands/init.ts'
import { migrate } from '../commands/migrate.ts'
import { addTenant, listTenants, removeTenant, switchTenant } from '../commands/tenants.ts'

export function addSetupCommands(program: Command, config: () => Promise<Config>): void {
  command(program, 'init', 'write a config and an example into this folder', 'init').action(init)
  command(
    program,
    'dev',
    'run a local PostgreSQL that keeps its data, migrate it, and run the daemon and the console',
    'dev --port 5433',
  )
    .option('--port <port>', "PostgreSQL's port (default: the last one, or a free one)", parsePort)
    .option('--console-port <port>', "the console's port (default: 4680, or a free one)", parsePort)
    .action((options) => dev(program.opts().config, options))
  command(
    program,
    'migrate',
    'bring every database up to date with the config',
    'migrate --dry-run --tenant acme',
  )
    .option('--tenant <name>', "only this tenant's database; may be repeated", repeated)
    .option(
      '--database <name>',
      'only this database, or this server of the registry; may be repeated',
      repeated,
    )
    .option('--concurrency <count>', 'how many databases at once (default: 8)', wholeNumber(1, 1000))
    .option('--dry-run', 'show the plan, and change nothing')
    .option('--check', 'as --dry-run, but exit with 1 if anything is pending or damaged')
    .addOption(
      new Option('--sql', 'print a script for psql, and change nothing').conflicts(['check', 'json']),
    )
    .option('--allow-destructive', 'also take the steps that drop or rewrite')
    .option(...YES_FLAG)
    .option(...JSON_FLAG)
    .action(async (options) => migrate(await config(), options))
  command(program, 'doctor', 'check connections, versions, rights, drift and stalls', 'doctor')
    .option(...LOG_FLAG)
    .option(...JSON_FLAG)
    .action(async (options) => doctor(await config(), options))

  const tenants = command(program, 'tenants', 'list, add, disable or remove tenants', 'tenants add acme')
  command(tenants, 'list', 'list the tenants and their databases', 'tenants list --json')
    .option(...JSON_FLAG)
    .action(async (options) => listTenants(await config(), options))
  command(
    tenants,
    'add <name>',
    'give a tenant its place, and create its tables',
    'tenants add acme --server eu-2',
  )
    .option('--server <name>', 'a name in tenancy.servers (default: the one with the fewest tenants)')
    .addOption(
      new Option(
        '--connection <url>',
        'a database that the config does not list; the URL is stored',
      ).conflicts('server'),
    )
    .option('--dedicated', 'create a database for this tenant alone')
    .action(async (name, options) => addTenant(await config(), name, options))
  command(tenants, 'disable <name>', "refuse a tenant's sessions, and keep its data", 'tenants disable acme')
    .addOption(new Option('-y, --yes').hideHelp())
    .action(async (name) => switchTenant(await config(), name, 'disable'))
  command(tenants, 'enable <name>', 'admit a disabled tenant again', 'tenants enable acme').action(
    async (name) => switchTenant(await config(), name, 'enable'),
  )
  command(tenants, 'remove <name>', "delete all of a tenant's data, for good", 'tenants remove acme --yes')
    .option(...YES_FLAG)
    .action(async (name, options) => removeTenant(await config(), name, options))
}
