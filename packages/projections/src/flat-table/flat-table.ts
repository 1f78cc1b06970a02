import type { EventType, RecordedEvent } from '@ermine/events'
import { MAX_IDENTIFIER_BYTES, RESERVED_PREFIX } from '@ermine/migrations'
import { checkName, checkOptions, ErmineError, rules, show, TENANT_COLUMN } from '@ermine/store'
import { addHandler, type Handling, NO_HANDLERS } from '../handlers.ts'
import {
  COLUMN_TYPES,
  type ColumnType,
  type ColumnValues,
  type KeyType,
  type NumberType,
} from './column-types.ts'

type Columns<Type extends ColumnType = ColumnType> = Readonly<Record<string, Type>>

export interface FlatTableOptions<Key extends Columns<KeyType>, Values extends Columns> {
  /** The columns that identify a row. `tenant_id` is added to them. */
  readonly key: Key
  /** The other columns. Each is null until it is set or incremented. */
  readonly columns: Values
  /** `async`, the default, leaves the table to the daemon. `inline` writes it in the commit of its events. */
  readonly lifecycle?: 'async' | 'inline' | undefined
}

/** What an event does to one row: creates or changes it, or deletes it. */
export type RowChange<Key extends Columns, Values extends Columns> = {
  readonly key: { readonly [Name in keyof Key]: ColumnValues[Key[Name]] }
} & (
  | {
      readonly set?: { readonly [Name in keyof Values]?: ColumnValues[Values[Name]] | null }
      /** Adds to a column, after any `set`. Null counts as 0. */
      readonly increment?: {
        readonly [Name in keyof Values]?: Values[Name] extends NumberType ? ColumnValues[Values[Name]] : never
      }
      readonly delete?: never
    }
  | { readonly delete: true; readonly set?: never; readonly increment?: never }
)

/** A projection into a real table, named as the projection is, in the store's schema. */
export interface FlatTableProjection<Key extends Columns = Columns, Values extends Columns = Columns> {
  readonly kind: 'flatTable'
  readonly name: string
  readonly lifecycle: 'async' | 'inline'
  /** Returns a projection that also handles this event, with one change, several, or null for none. */
  on<Data>(
    event: EventType<Data>,
    change: (event: RecordedEvent<Data>) => RowChange<Key, Values> | readonly RowChange<Key, Values>[] | null,
  ): FlatTableProjection<Key, Values>
}

type Change = (event: RecordedEvent<never>) => unknown

export interface FlatTableDefinition extends FlatTableProjection, Handling<Change> {
  readonly key: ReadonlyMap<string, ColumnType>
  readonly columns: ReadonlyMap<string, ColumnType>
}

/**
 * Describes a table with typed columns, for reports in plain SQL.
 *
 * @example
 * const Daily = flatTable('daily_sales', { key: { day: 'date' }, columns: { sold: 'integer' } })
 *   .on(ItemAdded, (event) => ({ key: { day: event.timestamp }, increment: { sold: event.data.qty } }))
 */
export function flatTable<const Key extends Columns<KeyType>, const Values extends Columns>(
  name: string,
  options: FlatTableOptions<Key, Values>,
): FlatTableProjection<Key, Values> {
  checkName('flatTable', name)
  const owner = `the flat table ${show(name)}`
  const columnList = rules.required(rules.object)
  checkOptions(
    owner,
    options,
    { key: columnList, columns: columnList, lifecycle: rules.oneOf('async', 'inline') },
    'INVALID_CONFIG',
  )
  const key = new Map<string, ColumnType>(Object.entries(options.key))
  const columns = new Map<string, ColumnType>(Object.entries(options.columns))
  const fault = layoutFault(name, key, columns)
  if (fault) throw new ErmineError('INVALID_CONFIG', `Cannot define ${owner}: ${fault}.`)

  const { lifecycle = 'async' } = options
  const define = (handling: Handling<Change>): FlatTableDefinition =>
    Object.freeze<FlatTableDefinition>({
      kind: 'flatTable',
      name,
      lifecycle,
      key,
      columns,
      ...handling,
      on: (event, change) => define(addHandler(name, handling, event, change, [change])),
    })
  return define(NO_HANDLERS) as unknown as FlatTableProjection<Key, Values>
}

function layoutFault(name: string, key: FlatTableDefinition['key'], columns: FlatTableDefinition['columns']) {
  for (const identifier of [name, ...key.keys(), ...columns.keys()]) {
    if (!/^[\p{L}\p{N}_-]+$/u.test(identifier) || Buffer.byteLength(identifier) > MAX_IDENTIFIER_BYTES) {
      return `the name ${show(identifier)} must be letters, digits, _ and -, in at most ${MAX_IDENTIFIER_BYTES} bytes`
    }
  }
  if (name.startsWith(RESERVED_PREFIX))
    return `names that start with ${RESERVED_PREFIX} are Ermine's own. Choose another`
  if (key.size === 0) return 'its key needs at least one column'
  for (const [column, type] of [...key, ...columns]) {
    if (column === TENANT_COLUMN.name) return `Ermine adds the column ${column} itself. Leave it out`
    if (key.has(column) && columns.has(column))
      return `${show(column)} is in both "key" and "columns". Keep one`
    const allowed = Object.entries(COLUMN_TYPES).filter(([, codec]) => codec.key || !key.has(column))
    if (!allowed.some(([known]) => known === type)) {
      return `${show(column)} has the type ${show(type)}. Use one of: ${allowed.map(([known]) => known).join(', ')}`
    }
  }
  return undefined
}
