import { LOCK_TIMEOUT } from './apply.ts'
import { readCatalog } from './catalog.ts'
import type { RunSql, SchemaDescription } from './description.ts'
import { TABLE_OF } from './plan-table.ts'
import { qualify } from './sql-text.ts'

/** Empties every table of data that Ermine created in the schema, also those that have left the config. */
export async function clearData(
  run: RunSql,
  schema: string,
  { components }: SchemaDescription,
): Promise<void> {
  const { fingerprints, relations } = await readCatalog(run, schema)
  const tables = [
    ...[...relations.keys()].filter((name) => fingerprints.get(name)?.startsWith(TABLE_OF)).sort(),
    ...components.flatMap((component) => component.dataTables ?? []),
  ]
  await run(`SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'`)
  for (const { beforeReset } of components) if (beforeReset) await run(beforeReset(schema))
  await run(`TRUNCATE ${tables.map((name) => qualify(schema, name)).join(', ')}`)
}
