import type { EventType, RecordedEvent } from '@ermine/events'
import { MAX_IDENTIFIER_BYTES, RESERVED_PREFIX } from '@ermine/migrations'
import { checkOptions, ErmineError, rules, show, TENANT_COLUMN } from '@ermine/store'
import type { Enrich, HandlerContext } from '../definitions/handler-context.ts'
import { addEnrich, addHandler, type Handling, methodOf, NO_HANDLERS } from '../definitions/handlers.ts'
import {
  defineProjection,
  type ProjectionDefinition,
  type ProjectionOptions,
} from '../definitions/projection.ts'
import {
  COLUMN_TYPES,
  type ColumnType,
  type ColumnValues,
  type KeyType,
  type NumberType,
  type ReadValues,
} from './column-types.ts'

type Columns<Type extends ColumnType = ColumnType> = Readonly<Record<string, Type>>

export interface FlatTableOptions<Key extends Columns<KeyType>, Values extends Columns>
  extends ProjectionOptions {
  /** The columns that identify a row. `tenant_id` is added to them. */
  readonly key: Key
  /** The other columns. Each is null until it is set or incremented. */
  readonly columns: Values
  /** `async`, the default, leaves the table to the daemon. `inline` writes it in the commit of its events. */
  readonly lifecycle?: 'async' | 'inline' | undefined
  readonly indexes?: readonly NoInfer<FlatIndex<(keyof Key | keyof Values) & string>>[] | undefined
}

/** Its columns follow `tenant_id`, so `unique` holds within a tenant. */
export interface FlatIndex<Column extends string = string> {
  readonly on: readonly Column[]
  readonly unique?: boolean | undefined
}

/**
 * A flat table's row, as Kysely reads it.
 *
 * @example
 * session.kysely<{ 'ermine.daily_sales': FlatRow<typeof Daily> }>().selectFrom('ermine.daily_sales')
 */
export type FlatRow<Table> = Table extends {
  readonly '~columns'?: [infer Key extends Columns, infer Values extends Columns]
}
  ? { tenant_id: string } & { -readonly [Name in keyof Key]: ReadValues[Key[Name]] } & {
      -readonly [Name in keyof Values]: ReadValues[Values[Name]] | null
    }
  : never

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
export interface FlatTableProjection<
  Key extends Columns = Columns,
  Values extends Columns = Columns,
  Loaded = undefined,
> {
  readonly kind: 'flatTable'
  readonly name: string
  readonly lifecycle: 'async' | 'inline'
  /** Carries the columns for the compiler. It is never set. */
  readonly '~columns'?: [Key, Values]
  /** Returns a projection that also handles this event, with one change, several, or null for none. */
  on<Data>(
    event: EventType<Data>,
    change: (
      event: RecordedEvent<Data>,
      context: HandlerContext<Loaded>,
    ) => RowChange<Key, Values> | readonly RowChange<Key, Values>[] | null,
  ): FlatTableProjection<Key, Values, Loaded>
  /** Loads reference data once for each batch. Handlers that are added after it get it as `loaded`. */
  enrich<Data>(load: Enrich<Data>): FlatTableProjection<Key, Values, Data>
}

type Change = (event: RecordedEvent<never>, context: HandlerContext<never>) => unknown

export interface FlatTableDefinition extends ProjectionDefinition, Handling<Change> {
  readonly key: ReadonlyMap<string, ColumnType>
  readonly columns: ReadonlyMap<string, ColumnType>
  readonly indexes: readonly FlatIndex[]
}

const OPTIONS = {
  key: rules.required(rules.object),
  columns: rules.required(rules.object),
  indexes: rules.array,
}
const INDEX_OPTIONS = { on: rules.required(rules.array), unique: rules.boolean }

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
  const base = defineProjection('flatTable', name, options, ['async', 'inline'], OPTIONS)
  const owner = `the flat table ${show(name)}`
  const key = new Map<string, ColumnType>(Object.entries(options.key))
  const columns = new Map<string, ColumnType>(Object.entries(options.columns))
  const indexes = Array.from(options.indexes ?? [], (index): FlatIndex => {
    checkOptions(`an index of ${owner}`, index ?? null, INDEX_OPTIONS, 'INVALID_CONFIG')
    return { on: [...index.on], unique: index.unique ?? false }
  })
  const fault = layoutFault(name, key, columns) ?? indexFault(indexes, [...key.keys(), ...columns.keys()])
  if (fault) throw new ErmineError('INVALID_CONFIG', `Cannot define ${owner}: ${fault}.`)

  const define = (handling: Handling<Change>): FlatTableDefinition => {
    const methods = {
      on: (event: unknown, change: Change) =>
        define(addHandler(methodOf(name, 'on'), handling, event, change, [change])),
      enrich: (load: Enrich<unknown>) => define(addEnrich(base, handling, load)),
    }
    return Object.freeze({ ...base, key, columns, indexes, ...handling, ...methods })
  }
  return define(NO_HANDLERS) as unknown as FlatTableProjection<Key, Values>
}

function indexFault(indexes: readonly FlatIndex[], columns: readonly string[]): string | undefined {
  if (indexes.some(({ on }) => on.length === 0 || on.some((column) => !columns.includes(column))))
    return `an index must be on one or more of the columns ${columns.join(', ')}`
  const isRepeated = new Set(indexes.map((index) => JSON.stringify(index))).size < indexes.length
  return isRepeated ? 'an index is listed twice. Keep one' : undefined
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
