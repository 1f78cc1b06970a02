import type { Config } from '@ermine/erminedb'
import { type Command, Option } from 'commander'
import { command, PROGRESS_FLAG, repeated } from '../arguments.ts'
import { exportDocuments, exportEvents, exportTenant } from '../commands/export.ts'
import { importDocuments, importEvents } from '../commands/import.ts'

const INPUT = [
  '<file>',
  'JSON objects, one a line or in an array; it may be gzipped, and - is standard input',
] as const
const OUTPUT = ['[file]', 'where to write, gzipped if it ends in .gz; - is standard output', '-'] as const
const TYPE = ['<type>', "the document type's name"] as const

const transfer = (...given: Parameters<typeof command>) =>
  command(...given)
    .option('--tenant <name>', 'the tenant whose data it is')
    .option(...PROGRESS_FLAG)

export function addDataCommands(program: Command, config: () => Promise<Config>): void {
  const importing = command(
    program,
    'import',
    'import events or documents, all or nothing',
    'import events history.ndjson',
  )
  transfer(
    importing,
    'events',
    'append events: { "stream", "type", "data", "timestamp"? }',
    'import events history.ndjson',
  )
    .argument(...INPUT)
    .action(async (file, options) => importEvents(await config(), file, options))
  transfer(
    importing,
    'documents',
    'insert documents of one type',
    'import documents user users.json --on-duplicate skip',
  )
    .argument(...TYPE)
    .argument(...INPUT)
    .addOption(
      new Option('--on-duplicate <what>', 'what to do with an id that is taken').choices([
        'fail',
        'skip',
        'overwrite',
      ]),
    )
    .action(async (type, file, options) => importDocuments(await config(), type, file, options))

  const exporting = command(
    program,
    'export',
    'export events, documents or a whole tenant',
    'export events history.ndjson.gz',
  )
  transfer(
    exporting,
    'events',
    'write the log, in order, as import reads it',
    'export events history.ndjson.gz',
  )
    .argument(...OUTPUT)
    .option('--stream <id>', 'only this stream; may be repeated', repeated)
    .action(async (file, options) => exportEvents(await config(), file, options))
  transfer(
    exporting,
    'documents',
    'write the documents of one type, as import reads them',
    'export documents user users.ndjson',
  )
    .argument(...TYPE)
    .argument(...OUTPUT)
    .action(async (type, file, options) => exportDocuments(await config(), type, file, options))
  command(
    exporting,
    'tenant <name>',
    'write every row that the store holds for a tenant',
    'export tenant acme acme.ndjson.gz',
  )
    .argument(...OUTPUT)
    .option(...PROGRESS_FLAG)
    .action(async (name, file, options) => exportTenant(await config(), name, file, options))
}
