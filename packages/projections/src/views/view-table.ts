import { fingerprintedName, objectName, quoteIdentifier, type Table } from '@ermine/migrations'
import type { Database, Statement } from '@ermine/store'
import type { Part } from './view.ts'

/** Readers see the live table. A rebuild fills the next one. */
export type Side = 'live' | 'next'

/** Both tables are made by migrations, so a rebuild needs no right to change the schema. */
export interface ViewTable extends Record<Side, Table> {
  readonly holds: 'documents' | 'columns'
}

/** A view's rows are updated again and again. With room on its page, an update need not touch any index. */
const FILL_FACTOR = 60

/** The next table keeps the unique indexes, so that a rebuild refuses what the live view would. */
export function viewTable(table: Table, holds: ViewTable['holds'], { isQueried = false } = {}): ViewTable {
  const live = { ...table, fillFactor: FILL_FACTOR }
  const indexes = (live.indexes ?? [])
    .filter(({ unique }) => unique || isQueried)
    .map((index) => ({
      ...index,
      name: nextIndexName(index.name),
    }))
  return { live, holds, next: { ...live, name: objectName('next', live.name), indexes } }
}

export const nextIndexName = (name: string) => fingerprintedName('next', name.replace(/^em_|\$.*/g, ''), name)

export const hasUniqueIndex = (table: Table) => table.indexes?.some(({ unique }) => unique) ?? false

/** These tell of a row's history, and not of the view. */
const HISTORY_COLUMNS = ['revision', 'created_at', 'updated_at']

/**
 * Makes a part of the live table equal to the next one, by changing only the rows that differ. So the table keeps
 * its identity, its grants and its dependants, and a reader sees all of the change or none, however old its snapshot.
 */
export function mergeNext(database: Database, { live, next, holds }: ViewTable, part: Part): Statement[] {
  const isDocuments = holds === 'documents'
  const [target, source] = [`${database.object(live.name)} d`, `${database.object(next.name)} n`]
  const key = live.primaryKey.map(quoteIdentifier)
  const content = live.columns
    .map(({ name }) => name)
    .filter((name) => !live.primaryKey.includes(name) && !(isDocuments && HISTORY_COLUMNS.includes(name)))
    .map(quoteIdentifier)
  const of = (alias: string, columns: string[]) => columns.map((column) => `${alias}.${column}`).join(', ')
  const same = `(${of('d', key)}) = (${of('n', key)})`
  const differs = `${same} AND (${of('d', content)}) IS DISTINCT FROM (${of('n', content)})`
  const bounds = [part.tenant, part.stream].filter((value) => value !== undefined)
  const inPart = bounds.map((_, index) => `AND d.${key[index]} = $${index + 1}`).join(' ')

  const statements: Statement[] = [
    {
      text: `DELETE FROM ${target} WHERE NOT EXISTS (SELECT FROM ${source} WHERE ${same}) ${inPart}`,
      values: bounds,
    },
  ]
  if (content.length > 0) {
    // Rows that trade their unique values must first leave the index, which is checked row by row.
    if (hasUniqueIndex(live)) {
      const text = isDocuments
        ? `UPDATE ${target} SET deleted_at = '-infinity' FROM ${source} WHERE ${differs}`
        : `DELETE FROM ${target} USING ${source} WHERE ${differs}`
      statements.push({ text })
    }
    const changes = content.map((column) => `${column} = n.${column}`)
    if (isDocuments) changes.push('revision = d.revision + 1', 'updated_at = clock_timestamp()')
    statements.push({ text: `UPDATE ${target} SET ${changes.join(', ')} FROM ${source} WHERE ${differs}` })
  }
  const columns = [...key, ...content]
  const text = `
    INSERT INTO ${database.object(live.name)} (${columns.join(', ')})
    SELECT ${of('n', columns)} FROM ${source} WHERE NOT EXISTS (SELECT FROM ${target} WHERE ${same})`
  return [...statements, { text }]
}

export function emptyNext(database: Database, { next }: ViewTable): Statement {
  return { text: `SELECT ${database.object('em_empty')}($1)::text`, values: [database.object(next.name)] }
}
