import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import { patchCall } from '../patches/patch-function.ts'
import { SelectCompiler } from '../queries/compile-select.ts'
import { Run, statementOf, Translator } from '../queries/translator.ts'
import { type Action, type FilterWrite, removesRow, type Target } from './document-write.ts'
import { keyParameters, type RowKey, WRITTEN_COLUMNS, type WrittenRow } from './write-statements.ts'

/** One statement for each action, whether ids or a filter choose its rows. They come as `w`, already locked. */
function act(database: Database, target: Target & Pick<Action, 'kind'>, rows: string): string {
  const table = `${database.object(target.collection.table.name)} d`
  const chosen = '(d.tenant_id, d.id) = (w.tenant_id, w.id)'
  if (removesRow(target)) return `DELETE FROM ${table} USING ${rows} WHERE ${chosen}`
  const change = {
    patch: `(data, dates) = (${patchCall(database, target, 'w.operations')})`,
    delete: 'deleted_at = clock_timestamp()',
    restore: 'deleted_at = NULL',
  }[target.kind as 'patch' | 'delete' | 'restore']
  return `
    UPDATE ${table} SET ${change}, revision = d.revision + 1, updated_at = clock_timestamp()
    FROM ${rows}
    WHERE ${chosen} AND d.deleted_at IS ${target.kind === 'restore' ? 'NOT NULL' : 'NULL'}`
}

/** Returns a row for each document that changed. */
export function actOnIds(
  database: Database,
  target: Target & Pick<Action, 'kind'>,
  keys: readonly (RowKey & { readonly operations?: string })[],
): Statement<WrittenRow> {
  const rows = 'unnest($1::text[], $2::text[], $3::jsonb[]) AS w (tenant_id, id, operations)'
  return {
    text: `${act(database, target, rows)} RETURNING ${WRITTEN_COLUMNS}`,
    values: [...keyParameters(keys), arrayOf(keys, (key) => key.operations ?? null)],
  }
}

export function actOnMatches(database: Database, write: FilterWrite): Statement<{ count: string }> {
  return withMatches(database, write, (sql) => {
    const operations =
      'operations' in write ? `, ${sql.bind(() => write.operations)}::jsonb AS operations` : ''
    return `, changed AS (${act(database, write, `(SELECT * ${operations} FROM matched) w`)} RETURNING 1)
      SELECT count(*)::text AS count FROM changed`
  })
}

export function lockMatches(database: Database, write: FilterWrite): Statement<RowKey> {
  return withMatches(database, write, () => 'SELECT tenant_id AS tenant, id FROM matched')
}

/** After a wait for a row's lock, PostgreSQL tests the filter again on the row's new content. */
function withMatches<Row>(
  database: Database,
  write: FilterWrite,
  rest: (sql: Translator) => string,
): Statement<Row> {
  const run = new Run(write.tenant)
  const sql = new Translator(run)
  const conditions = new SelectCompiler(sql, database.schema, write.query).conditions()
  if (write.query.includeDeleted) conditions.push('d.deleted_at IS NOT NULL')
  const text = `
    WITH matched AS MATERIALIZED (
      SELECT d.tenant_id, d.id FROM ${database.object(write.collection.table.name)} d
      WHERE ${conditions.join(' AND ')}
      ORDER BY d.id COLLATE "C"
      FOR NO KEY UPDATE
    ) ${rest(sql)}`
  return statementOf(sql.finish(text), run)
}
