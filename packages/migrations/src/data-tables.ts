import { LOCK_TIMEOUT } from './apply.ts'
import { type Catalog, readCatalog } from './catalog.ts'
import type { RunSql, SchemaDescription } from './description.ts'
import { GLOBAL_WRITER, TABLE_OF } from './plan-table.ts'
import { qualify } from './sql-text.ts'

/** The tables that follow from any config, also from one of the past. */
function tablesOfConfigs({ relations, fingerprints }: Catalog): string[] {
  return [...relations.keys()].filter((name) => fingerprints.get(name)?.startsWith(TABLE_OF)).sort()
}

/** Every table in the schema in which Ermine keeps tenants' rows. */
export async function readTenantTables(
  run: RunSql,
  schema: string,
  { components }: SchemaDescription,
): Promise<string[]> {
  const catalog = await readCatalog(run, schema)
  return [
    ...components.flatMap(({ tenantTables = [] }) => tenantTables),
    ...tablesOfConfigs(catalog).filter((name) => catalog.fingerprints.get(name) !== TABLE_OF + GLOBAL_WRITER),
  ]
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
