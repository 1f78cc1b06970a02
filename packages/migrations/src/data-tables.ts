import { LOCK_TIMEOUT } from './apply.ts'
import { readCatalog } from './catalog.ts'
import type { RunSql, SchemaDescription } from './description.ts'
import { tablesOfConfigs, tenantTablesOfConfigs } from './plan-table.ts'
import { qualify } from './sql-text.ts'

/** Every table in the schema in which Ermine keeps tenants' rows. */
export async function readTenantTables(
  run: RunSql,
  schema: string,
  { components }: SchemaDescription,
): Promise<string[]> {
  const catalog = await readCatalog(run, schema)
  return [...components.flatMap(({ tenantTables = [] }) => tenantTables), ...tenantTablesOfConfigs(catalog)]
}

/** Empties every table of data that Ermine created in the schema. */
export async function clearData(
  run: RunSql,
  schema: string,
  { components }: SchemaDescription,
): Promise<void> {
  const tables = [
    ...tablesOfConfigs(await readCatalog(run, schema)),
    ...components.flatMap(({ dataTables = [] }) => dataTables),
  ]
  await run(`SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'`)
  for (const { beforeDelete } of components) if (beforeDelete) await run(beforeDelete(schema))
  await run(`TRUNCATE ${tables.map((name) => qualify(schema, name)).join(', ')}`)
}
