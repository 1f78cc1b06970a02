import { quoteLiteral, readTenantTables } from '@ermine/migrations'
import { UnitOfWork } from '../commit/unit-of-work.ts'
import type { Statement } from '../connections/statement.ts'
import { runAlone } from '../databases/run-sql.ts'
import type { Site } from '../databases/site.ts'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import type { StreamOptions } from '../queries/results/query-results.ts'
import { streamRows } from '../queries/results/stream-rows.ts'
import type { Abortable } from '../time/abort.ts'

const MAX_PASSES = 10

const tablesOf = (site: Site, { signal }: Abortable) =>
  readTenantTables(runAlone(site, { signal }), site.schema, site.description)

/** Every row that Ermine holds for a tenant, from one snapshot, each as the JSON text of `{ table, row }`. */
export async function* exportTenant(
  site: Site,
  tenant: string,
  options: StreamOptions,
): AsyncGenerator<string, void, undefined> {
  const select = (table: string) =>
    `SELECT json_build_object('table', ${quoteLiteral(table)}, 'row', to_jsonb(t.*))::text AS line FROM ${site.object(table)} t WHERE t.tenant_id = $1`
  const statement: Statement<{ line: string }> = {
    text: (await tablesOf(site, options)).map(select).join(' UNION ALL '),
    values: [tenant],
  }
  for await (const rows of streamRows(new UnitOfWork({ tenant, database: site }), statement, options))
    for (const { line } of rows) yield line
}

/**
 * Deletes from all tables in one statement, so that foreign keys hold. That misses what a racing commit adds, so it is
 * repeated until it finds nothing. Returns the number of rows.
 */
export async function deleteTenant(site: Site, tenant: string, { signal }: Abortable): Promise<number> {
  const tables = await tablesOf(site, { signal })
  const statement: Statement<{ count: string }> = {
    text: `
      WITH ${tables.map((table, index) => `d${index} AS (DELETE FROM ${site.object(table)} WHERE tenant_id = $1 RETURNING 1)`).join(', ')}
      SELECT (${tables.map((_, index) => `(SELECT count(*) FROM d${index})`).join(' + ')})::text AS count`,
    values: [tenant],
  }
  const before = site.description.components.flatMap(({ beforeDelete }) =>
    beforeDelete ? { text: beforeDelete(site.schema, tenant) } : [],
  )
  for (let pass = 1, total = 0; pass <= MAX_PASSES; pass++) {
    const { rows } = await site.transact(
      (transaction) => {
        for (const each of before) transaction.queue(each)
        return transaction.queue(statement)
      },
      { signal },
    )
    const count = Number(rows[0]?.count)
    if (count === 0) return total
    total += count
  }
  throw new ErmineError(
    'TRANSACTION_CONFLICT',
    `The tenant ${show(tenant)} is still being written. Stop its writers, and delete it again.`,
    { tenant },
  )
}
