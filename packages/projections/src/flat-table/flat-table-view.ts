import type { EventRow } from '@ermine/events'
import { type Column, fingerprintedName, type Index, quoteIdentifier } from '@ermine/migrations'
import { arrayOf, type Statement, TENANT_COLUMN } from '@ermine/store'
import { handledTypes } from '../definitions/handlers.ts'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import { applyPlan, type Pass, type Plan, type View } from '../views/view.ts'
import { viewTable } from '../views/view-table.ts'
import { COLUMN_TYPES } from './column-types.ts'
import type { FlatTableDefinition } from './flat-table.ts'
import { type MergedRow, mergeChanges } from './merge-changes.ts'

/** A batch of any size and mix takes a fixed number of statements: create and lock the rows, delete, update. */
export function flatTableView(definition: FlatTableDefinition, kit: ProjectionKit): View {
  const { name } = definition
  const key: Column[] = [
    TENANT_COLUMN,
    ...Array.from(definition.key, ([name, type]) => ({ name, type: COLUMN_TYPES[type].sql, notNull: true })),
  ]
  const columns: Column[] = Array.from(definition.columns, ([name, type]) => ({
    name,
    type: COLUMN_TYPES[type].sql,
  }))

  const indexes = definition.indexes.map(({ on, unique = false }): Index => {
    const keys = [TENANT_COLUMN.name, ...on].map(quoteIdentifier)
    return {
      name: fingerprintedName('index', `${name}_${on.join('_')}`, [name, keys, unique]),
      method: 'btree',
      keys,
      unique,
    }
  })
  const tables = viewTable(
    {
      name,
      writer: 'a flat table',
      derived: true,
      primaryKey: key.map((column) => column.name),
      columns: [...key, ...columns],
      indexes,
    },
    'columns',
  )

  const uniqueColumns = columns.filter((column) =>
    definition.indexes.some(({ on, unique }) => unique && on.includes(column.name)),
  )

  const plan = (events: readonly EventRow[], { database, side, fold }: Pass): Plan => ({
    reads: [],
    async writes() {
      const table = database.object(tables[side].name)
      const rows = mergeChanges(definition, events, kit.codec, fold)
      const updated = rows.filter((row) => !row.deleted && row.cells.size > 0)
      const deleted = rows.filter((row) => row.deleted)
      return [
        ...(rows.length > 0 ? [createAndLock(table, new RowSource(key, rows))] : []),
        ...(deleted.length > 0 ? [remove(table, new RowSource(key, deleted))] : []),
        ...(updated.length > 1 && uniqueColumns.length > 0
          ? [release(table, new RowSource(key, updated), uniqueColumns)]
          : []),
        ...(updated.length > 0 ? [update(table, new RowSource(key, updated), columns)] : []),
      ]
    },
  })

  return {
    definition,
    scope: { types: handledTypes(definition, kit.codec) },
    tables: [tables],
    collections: [],
    constraints: new Map(
      definition.indexes.map(({ on }, place) => [
        indexes[place]?.name as string,
        { document: name, holds: 'rows', index: on.join('_'), paths: on },
      ]),
    ),
    plan,
    apply: (rows, run) => applyPlan(definition, kit, plan, rows, run),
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

/** Rows that trade their unique values must first leave the index, which is checked row by row. */
function release(table: string, source: RowSource, columns: readonly Column[]): Statement {
  const assignments = columns.map(({ name }) => {
    const column = quoteIdentifier(name)
    return `${column} = CASE WHEN NOT ${source.add('boolean', (row) => row.cells.get(name)?.set !== undefined)} THEN t.${column} END`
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
