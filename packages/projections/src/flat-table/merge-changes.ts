import type { EventCodec, EventRow } from '@ermine/events'
import { checkOptions, inLockOrder, rules, show } from '@ermine/store'
import { handlersFor } from '../definitions/handlers.ts'
import type { Fold } from '../folding/fold.ts'
import { COLUMN_TYPES, type ColumnType } from './column-types.ts'
import type { FlatTableDefinition } from './flat-table.ts'

/** What a batch does to one cell: perhaps sets it, and then adds to it. */
export interface CellChange {
  /** Undefined keeps the stored value. */
  readonly set: string | null | undefined
  /** Added by the database, one by one, so that the size of a batch cannot change a rounding. */
  readonly increments: string[]
}

/** The net effect of a batch on one row. */
export interface MergedRow {
  /** The tenant, then the key's values. */
  readonly key: readonly string[]
  deleted: boolean
  readonly cells: Map<string, CellChange>
}

interface GivenChange {
  readonly key: Record<string, unknown>
  readonly set?: Record<string, unknown>
  readonly increment?: Record<string, unknown>
  readonly delete?: boolean
}

const CHANGE = {
  key: rules.required(rules.object),
  set: rules.object,
  increment: rules.object,
  delete: rules.boolean,
}

/** Runs the handlers, and merges their changes in order into one for each row. Rows come in lock order. */
export function mergeChanges(
  table: FlatTableDefinition,
  events: readonly EventRow[],
  codec: EventCodec,
  fold: Fold,
): MergedRow[] {
  const rows = new Map<string, MergedRow>()

  const encode = (columns: ReadonlyMap<string, ColumnType>, name: string, value: unknown): string => {
    const { encode, expected } = codecOf(columns, name)
    const text = encode(value, codec.limits)
    if (text === undefined) throw new Error(`the column ${show(name)} takes ${expected}, not ${show(value)}`)
    return text
  }

  const merge = (tenant: string, change: GivenChange) => {
    checkOptions('a row change', change ?? null, CHANGE)
    for (const name of Object.keys(change.key)) codecOf(table.key, name)
    const key = [tenant, ...Array.from(table.key.keys(), (name) => encode(table.key, name, change.key[name]))]
    const identity = key.join('\0')
    const row = rows.get(identity) ?? { key, deleted: false, cells: new Map() }
    rows.set(identity, row)

    row.deleted = change.delete === true
    if (row.deleted) {
      if (change.set || change.increment)
        throw new Error('a change that deletes a row cannot also set or increment')
      // A later change in the batch must start from an empty row.
      for (const name of table.columns.keys()) row.cells.set(name, { set: null, increments: [] })
    }
    for (const [name, value] of Object.entries(change.set ?? {})) {
      codecOf(table.columns, name)
      if (value === undefined) continue
      row.cells.set(name, { set: value === null ? null : encode(table.columns, name, value), increments: [] })
    }
    for (const [name, value] of Object.entries(change.increment ?? {})) {
      if (!codecOf(table.columns, name).number)
        throw new Error(`the column ${show(name)} is no number to increment`)
      if (value === undefined) continue
      const cell = row.cells.get(name) ?? { set: undefined, increments: [] }
      cell.increments.push(encode(table.columns, name, value))
      row.cells.set(name, cell)
    }
  }

  for (const stored of events) {
    for (const handler of handlersFor(table, codec.types.currentType(stored.type))) {
      const event = codec.decode(stored)
      const result = fold.run(event, handler)
      fold.run(event, () => {
        if (result === undefined)
          throw new Error('the handler returned nothing. It must return a change, several, or null')
        for (const change of result === null ? [] : [result].flat())
          merge(stored.tenant, change as GivenChange)
      })
    }
  }
  return inLockOrder(rows)
}

function codecOf(columns: ReadonlyMap<string, ColumnType>, name: string) {
  const type = columns.get(name)
  if (!type) throw new Error(`${show(name)} is not among the columns ${[...columns.keys()].join(', ')}`)
  return COLUMN_TYPES[type]
}
