import type { Planning } from './planning.ts'

/** Everything that a store needs in its PostgreSQL schema. */
export interface SchemaDescription {
  readonly components: readonly Component[]
  readonly tables: readonly Table[]
  readonly entries: readonly Entry[]
  /** The app's own SQL, in order. */
  readonly scripts: readonly Script[]
  /** It holds no tenant's data, though another description in the same schema may. */
  readonly isHome: boolean
  /** Whether each table of tenants' rows admits only the tenants that the transaction names. */
  readonly rowSecurity: boolean
}

/** A package's own objects. Steps are numbered by their place, so they are only ever added at the end. */
export interface Component {
  readonly name: string
  readonly steps: readonly ComponentStep[]
  /** Its tables that a reset empties. */
  readonly dataTables?: readonly string[]
  /** Its tables that have the column `tenant_id`. */
  readonly tenantTables?: readonly string[]
  /** A statement that runs before one tenant's data is deleted, or all data. */
  beforeDelete?(schema: string, tenant?: string): string
  /** Statements for its views, which a policy does not cover. `admits` is a policy's condition, or undefined for none. */
  secure?(schema: string, admits: string | undefined): readonly string[]
}

export interface ComponentStep {
  readonly description: string
  /** Whether releases that lack this step can still use the schema. By default they refuse it. */
  readonly compatible?: boolean
  statements(schema: string): readonly string[]
}

/** SQL of an app's own, which runs once in each schema, after Ermine's tables exist. */
export interface Script {
  /** It is recorded under this name. */
  readonly name: string
  /** One or more statements. A function gets the schema's name, quoted. */
  readonly sql: string | ((schema: string) => string)
  /** It drops or rewrites, and so needs consent. The scripts after it wait for it. */
  readonly destructive?: boolean | undefined
  /** Code that lacks it must refuse the schema. */
  readonly breaking?: boolean | undefined
}

/** A table that follows from the user's config, and changes by comparison with the catalog. */
export interface Table {
  readonly name: string
  /** What fills it, such as `documents`. Its rows would be wrong for anything else, so it may not change. */
  readonly writer: string
  /** Its rows belong to no tenant. */
  readonly global?: boolean
  /** Its rows can be built again from the log. */
  readonly derived?: boolean
  /** The percentage of each page that inserts fill. It counts only when the table is created. */
  readonly fillFactor?: number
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
