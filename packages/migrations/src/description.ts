import type { Planning } from './plan.ts'

/** Everything that a store needs in its PostgreSQL schema. */
export interface SchemaDescription {
  readonly components: readonly Component[]
  readonly tables: readonly Table[]
  readonly entries: readonly Entry[]
}

/** A package's own objects. Steps are numbered by their place, so they are only ever added at the end. */
export interface Component {
  readonly name: string
  readonly steps: readonly ComponentStep[]
  /** Its tables that a reset empties. */
  readonly dataTables?: readonly string[]
  /** A statement that a reset runs first. */
  beforeReset?(schema: string): string
}

export interface ComponentStep {
  readonly description: string
  statements(schema: string): readonly string[]
}

/** A table that follows from the user's config, and changes by comparison with the catalog. */
export interface Table {
  readonly name: string
  /** What fills it, such as `documents`. Its rows would be wrong for anything else, so it may not change. */
  readonly writer: string
  readonly columns: readonly Column[]
  readonly primaryKey: readonly string[]
  readonly indexes?: readonly Index[]
  readonly foreignKeys?: readonly ForeignKey[]
}

/** Rows of a component's own tables that follow from the user's config. They are planned after the tables. */
export interface Entry {
  plan(planning: Planning): Promise<void>
}

/** Its name holds a fingerprint of its definition, so a changed index is a new one. */
export interface Index {
  readonly name: string
  readonly method: 'btree' | 'gin'
  /** SQL for each key, with any direction or built-in operator class. */
  readonly keys: readonly string[]
  readonly unique?: boolean
  /** An SQL predicate. */
  readonly where?: string | undefined
  /** An operator class for every key, and the extension that it comes from. */
  readonly operatorClass?: { readonly name: string; readonly extension: string }
}

/** Checked at the end of a transaction. It is named like an index, and refers to the target's primary key. */
export interface ForeignKey {
  readonly name: string
  readonly columns: readonly string[]
  readonly target: Pick<Table, 'name' | 'primaryKey'>
  readonly cascade: boolean
}

export interface Column {
  readonly name: string
  /** Spelled as `format_type` spells it, such as `timestamp with time zone`. */
  readonly type: string
  readonly notNull?: boolean
  /** Compare bytes instead of following the database's collation. */
  readonly bytewise?: boolean
  /** An SQL expression. */
  readonly default?: string
  /** An SQL expression over other columns. Adding such a column rewrites the table. */
  readonly generated?: string
}

/** Runs one statement. Every selected column is cast to text. */
export type RunSql = <Row>(text: string, values?: readonly string[]) => Promise<Row[]>
