import type { EventCodec } from '@ermine/events'
import { type Column, quoteIdentifier } from '@ermine/migrations'
import { arrayOf, type Statement, TENANT_COLUMN } from '@ermine/store'
import type { View } from '../view.ts'
import { COLUMN_TYPES } from './column-types.ts'
import type { FlatTableDefinition } from './flat-table.ts'
import { type MergedRow, mergeChanges } from './merge-changes.ts'

/** A batch of any size and mix takes at most three statements: create and lock the rows, update, delete. */
export function flatTableView(definition: FlatTableDefinition, codec: EventCodec): View {
  const { name, lifecycle, handlers } = definition
  const key: Column[] = [
    TENANT_COLUMN,
    ...Array.from(definition.key, ([name, type]) => ({ name, type: COLUMN_TYPES[type].sql, notNull: true })),
  ]
  const columns: Column[] = Array.from(definition.columns, ([name, type]) => ({
    name,
    type: COLUMN_TYPES[type].sql,
  }))

  return {
    name,
    lifecycle,
    types: codec.types.storedTypes(handlers.keys()),
    table: {
      name,
      writer: `${lifecycle} flatTable`,
      primaryKey: key.map((column) => column.name),
      columns: [...key, ...columns],
    },
    prepare:
      (events, { transaction, database }) =>
      () => {
        const table = database.object(name)
        const rows = mergeChanges(definition, events, codec)
        const updated = rows.filter((row) => !row.deleted && row.cells.size > 0)
        const deleted = rows.filter((row) => row.deleted)
        if (rows.length > 0) transaction.queue(createAndLock(table, new RowSource(key, rows)))
        if (updated.length > 0) transaction.queue(update(table, new RowSource(key, updated), columns))
        if (deleted.length > 0) transaction.queue(remove(table, new RowSource(key, deleted)))
      },
  }
}

function createAndLock(table: string, source: RowSource): Statement {
  return {
    text: `
      INSERT INTO ${table} AS t (${source.keyColumns.join(', ')})
      SELECT * FROM ${source.from()}
      ON CONFLICT (${source.keyColumns.join(', ')}) DO UPDATE SET tenant_id = t.tenant_id WHERE false`,
    values: source.values,
  }
}

function update(table: string, source: RowSource, columns: readonly Column[]): Statement {
  const touched = columns.filter(({ name }) => source.rows.some((row) => row.cells.has(name)))
  const assignments = touched.map(({ name, type }) => {
    const isSet = source.add('boolean', (row) => row.cells.get(name)?.set !== undefined)
    const value = source.add(type, (row) => row.cells.get(name)?.set ?? null)
    const column = quoteIdentifier(name)
    const base = `CASE WHEN ${isSet} THEN ${value} ELSE t.${column} END`
    if (!source.rows.some((row) => row.cells.get(name)?.increments.length)) return `${column} = ${base}`
    // `sum` passes over a null base, and adds the rest in order.
    const increments = source.add('text', (row) => arrayOf(row.cells.get(name)?.increments ?? []))
    return `${column} = (SELECT sum(term) FROM unnest(array_prepend(${base}, ${increments}::${type}[])) AS term)`
  })
  return {
    text: `UPDATE ${table} t SET ${assignments.join(', ')} FROM ${source.from()} WHERE ${source.matches()}`,
    values: source.values,
  }
}

function remove(table: string, source: RowSource): Statement {
  return {
    text: `DELETE FROM ${table} t USING ${source.from()} WHERE ${source.matches()}`,
    values: source.values,
  }
}

/** Rows as a table expression `w`, with one array parameter for each column. The key comes first. */
class RowSource {
  readonly rows: readonly MergedRow[]
  readonly keyColumns: readonly string[]
  readonly values: string[] = []
  readonly #types: string[] = []

  constructor(key: readonly Column[], rows: readonly MergedRow[]) {
    this.rows = rows
    this.keyColumns = key.map((column) => quoteIdentifier(column.name))
    for (const [index, column] of key.entries()) this.add(column.type, (row) => row.key[index] as string)
  }

  /** Adds a column, and returns its name in SQL. */
  add(type: string, pick: (row: MergedRow) => string | boolean | null): string {
    this.values.push(arrayOf(this.rows, pick))
    return `w.c${this.#types.push(type)}`
  }

  from(): string {
    const arrays = this.#types.map((type, index) => `$${index + 1}::${type}[]`)
    return `unnest(${arrays.join(', ')}) AS w (${arrays.map((_, index) => `c${index + 1}`).join(', ')})`
  }

  matches(): string {
    return this.keyColumns.map((column, index) => `t.${column} = w.c${index + 1}`).join(' AND ')
  }
}
