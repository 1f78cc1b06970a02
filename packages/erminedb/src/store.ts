import type { StoreStatus, WaitTarget } from '@ermine/daemon'
import type { BulkAppendResult, BulkEvent } from '@ermine/events'
import type { Decide, SingleStreamProjection } from '@ermine/projections'
import type {
  Abortable,
  BulkInsertResult,
  CallerTransaction,
  DocumentType,
  MigrateResult,
  NewDocument,
} from '@ermine/store'
import type { CommitHooks } from './hooks.ts'
import type { CommitResult, Session } from './session.ts'

export interface TenantOption {
  /** Required when the config has `tenancy`. */
  readonly tenant?: string | undefined
}

export interface SessionOptions extends TenantOption {
  /**
   * Your open pg client or Kysely transaction. The session reads in it, and `commit()` writes into it inside
   * a savepoint. You commit or roll back.
   */
  readonly transaction?: CallerTransaction | undefined
  /**
   * With `identity` the session keeps one object for each document, and loads it only once. With `changes` it
   * also writes, at each commit, those objects that you changed.
   */
  readonly tracking?: 'identity' | 'changes' | undefined
  /** Hooks for this session alone. They run after the config's. */
  readonly hooks?: CommitHooks | readonly CommitHooks[] | undefined
}

export interface ExecuteOptions extends TenantOption, Abortable {
  /** How many times to start again after a conflict. Default 10. */
  readonly retries?: number | undefined
}

export interface WaitOptions extends WaitTarget, TenantOption {
  /** The projections and subscriptions to wait for, or their names. By default, all. */
  readonly projections?: readonly (string | { readonly name: string })[] | undefined
}

export interface BulkInsertOptions extends TenantOption, Abortable {
  /** What to do with an id that is stored, or came earlier in the source. Default `fail`. */
  readonly onDuplicate?: 'fail' | 'skip' | 'overwrite' | undefined
}

export interface MigrateOptions extends Abortable {
  /** Only say what would be done to the schema. */
  readonly dryRun?: boolean | undefined
  /** Consent to dropping indexes and foreign keys that left the config, and to rewriting a table. */
  readonly allowDestructive?: boolean | undefined
}

export interface ResetOptions extends Abortable {
  /** Needed when `NODE_ENV` is `production`. */
  readonly force?: boolean | undefined
}

/** The entry to a database. Create one for the life of the process. */
export interface Store extends AsyncDisposable {
  /** The PostgreSQL schema that holds the store's tables. */
  readonly schema: string

  session(options?: SessionOptions): Session

  /**
   * Runs a command: fetches the stream's state, decides, appends and commits, and starts again on a conflict.
   * The state is null for a new stream. Deciding on no events writes nothing.
   *
   * @example
   * await store.execute(Cart, 'cart-1', (cart) => (cart?.items === 10 ? [] : [ItemAdded({ sku: 'a', qty: 1 })]))
   */
  execute<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    decide: Decide<State>,
    options?: ExecuteOptions,
  ): Promise<CommitResult>

  /**
   * Inserts any number of documents by COPY, all or nothing, without holding them in memory.
   *
   * @example
   * const { inserted, skipped } = await store.bulkInsert(User, users, { onDuplicate: 'skip' })
   */
  bulkInsert<T>(
    type: DocumentType<T>,
    documents: Iterable<NoInfer<NewDocument<T>>> | AsyncIterable<NoInfer<NewDocument<T>>>,
    options?: BulkInsertOptions,
  ): Promise<BulkInsertResult>

  /**
   * Stores the upcast form of every document of an older version, so that filters and indexes see it too, and
   * counts them. It works in short commits, and is safe beside the app and safe to repeat.
   */
  upgradeDocuments<T>(type: DocumentType<T>, options?: TenantOption & Abortable): Promise<number>

  /**
   * Appends any number of events in their order, all or nothing, without holding them in memory.
   *
   * @example
   * await store.bulkAppend([{ stream: 'cart-1', ...ItemAdded({ sku: 'a', qty: 1 }), timestamp }])
   */
  bulkAppend(
    events: Iterable<BulkEvent> | AsyncIterable<BulkEvent>,
    options?: TenantOption & Abortable,
  ): Promise<BulkAppendResult>

  /**
   * Waits until async projections and subscriptions have handled all that is committed so far, whichever
   * process runs the daemon. On `TIMEOUT` it says which is behind, and why.
   */
  waitForProjections(options?: WaitOptions): Promise<void>

  /** How far each async projection and subscription has come, and what holds it back. */
  status(options?: Abortable): Promise<StoreStatus>

  /** Brings the schema up to date, whatever the config's `migrate` says. Without consent it only adds. */
  migrate(options?: MigrateOptions): Promise<MigrateResult>

  /** For tests: deletes all documents, events and views of all tenants, and runs the config's seeds again. */
  reset(options?: ResetOptions): Promise<void>

  /** Stops this store's daemons, waits for work under way, and closes its own connections. */
  close(): Promise<void>
}
