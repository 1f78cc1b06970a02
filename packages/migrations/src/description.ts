/** Everything that a store needs in its PostgreSQL schema. */
export interface SchemaDescription {
  readonly components: readonly Component[]
  readonly tables: readonly Table[]
}

/** A package's own objects. Steps are numbered by their place, so they are only ever added at the end. */
export interface Component {
  readonly name: string
  readonly steps: readonly ComponentStep[]
}

export interface ComponentStep {
  readonly description: string
  statements(schema: string): readonly string[]
}

/** A table that follows from the user's config, and changes by comparison with the catalog. */
export interface Table {
  readonly name: string
  readonly columns: readonly Column[]
  readonly primaryKey: readonly string[]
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
}

/** Runs one statement. Every selected column is cast to text. */
export type RunSql = <Row>(text: string, values?: readonly string[]) => Promise<Row[]>
