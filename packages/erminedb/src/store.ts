import type {
  BulkAppendResult,
  BulkEvent,
  DataOf,
  EventExtras,
  EventFilter,
  EventMetadata,
  EventName,
  MaskRules,
  RecordedEvent,
} from '@ermine/events'
import type { NewMessage } from '@ermine/messaging'
import type {
  Archiver,
  AsOf,
  CompactionResult,
  Decide,
  FetchOptions,
  MaskResult,
  SingleStreamSource,
} from '@ermine/projections'
import type {
  Abortable,
  BulkInsertResult,
  CallerTransaction,
  DocumentMetadata,
  DocumentSource,
  DocumentType,
  MigrateResult,
  NewDocument,
  Query,
  QueryResults,
  SiteMigration,
  StreamOptions,
} from '@ermine/store'
import type { CommitHooks } from './hooks.ts'
import type { Operations } from './operations.ts'
import type { CommitOptions, CommitResult, Session } from './session.ts'
import type { Tenants } from './tenants.ts'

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
  /** For every event that the session appends, such as `correlationId` and `user`. */
  readonly metadata?: EventExtras['metadata']
  /** Hooks for this session alone. They run after the config's. */
  readonly hooks?: CommitHooks | readonly CommitHooks[] | undefined
}

export interface ExecuteOptions
  extends TenantOption,
    FetchOptions,
    CommitOptions,
    Pick<SessionOptions, 'metadata'> {
  /** How many times to start again after a conflict. Default 10. */
  readonly retries?: number | undefined
}

export interface InvokeOptions extends TenantOption, Abortable, Pick<SessionOptions, 'metadata'> {}

export interface BulkInsertOptions extends TenantOption, Abortable {
  /** What to do with an id that is stored, or came earlier in the source. Default `fail`. */
  readonly onDuplicate?: 'fail' | 'skip' | 'overwrite' | undefined
}

export interface TailOptions<Type extends EventName | string = EventName | string>
  extends Omit<EventFilter<Type>, 'after' | 'through'>,
    TenantOption,
    Abortable {
  /** The position to start after, or `'now'`. By default, the beginning. */
  readonly after?: number | 'now' | undefined
}

export interface CompactOptions extends AsOf, TenantOption, Abortable {
  /** By default, the config's. */
  readonly archiver?: Archiver | undefined
}

export interface MaskOptions<Type extends EventName | string = EventName | string>
  extends EventFilter<Type>,
    TenantOption,
    Abortable {
  /** What to replace in the metadata of every event that matches, such as `{ user: null }`. */
  readonly metadata?: MaskRules<EventMetadata> | undefined
}

/** By default, every database. Given both, those of either. */
export interface DatabaseChoice {
  /** The databases of these tenants. */
  readonly tenant?: string | readonly string[] | undefined
  /** By the name that results give, by PostgreSQL's name alone, or by a name in `tenancy.servers`. */
  readonly database?: string | readonly string[] | undefined
}

/** What a migration did in one database, or why it failed there. */
export interface DatabaseMigration extends SiteMigration {
  readonly database: string
  readonly schema: string
  readonly error?: unknown
}

export interface QueryTenantsOptions extends Abortable {
  /** By default, all that are active. */
  readonly tenants?: readonly string[] | undefined
}

export interface MigrateOptions extends DatabaseChoice, Abortable {
  /** How many databases to work on at once. Default 8. */
  readonly concurrency?: number | undefined
  /** Called as each database is done. The call itself rejects at the end, if any failed. */
  readonly onResult?: ((result: DatabaseMigration) => void) | undefined
  /** Only say what would be done to the schema. */
  readonly dryRun?: boolean | undefined
  /** Consent to the steps that drop or rewrite. */
  readonly allowDestructive?: boolean | undefined
}

export interface ResetOptions extends Abortable {
  /** Needed when `NODE_ENV` is `production`. */
  readonly force?: boolean | undefined
}

interface WithMetadata<T> {
  readonly document: NewDocument<T>
  readonly metadata?: DocumentMetadata | undefined
}

/** The entry to a database. Create one for the life of the process. */
export interface Store extends Operations, AsyncDisposable {
  /** The PostgreSQL schema that holds the store's tables. */
  readonly schema: string

  readonly tenants: Tenants

  session(options?: SessionOptions): Session

  /**
   * Runs a query for each tenant, and says whose each result is. A sort or a limit applies within a tenant.
   *
   * @example
   * const late = await store.queryTenants(Invoice, (invoices) => invoices.where('due', '<', new Date()))
   */
  queryTenants<T, Row>(
    source: DocumentSource<T>,
    build: (query: Query<T>) => QueryResults<Row>,
    options?: QueryTenantsOptions,
  ): Promise<{ readonly tenant: string; readonly value: Row }[]>

  /**
   * Runs a message's handler now and in this process, commits what it wrote and sent, and returns its result.
   *
   * @example
   * const invoice = await store.invoke(IssueInvoice({ order: 'o-1' }))
   */
  invoke<Result>(message: NewMessage<unknown, Result>, options?: InvokeOptions): Promise<Result>

  /**
   * Runs a command: fetches the stream's state, decides, appends and commits, and starts again on a conflict.
   * The state is null for a new stream. Deciding on no events writes nothing.
   *
   * @example
   * await store.execute(Cart, 'cart-1', (cart) => (cart?.items === 10 ? [] : [ItemAdded({ sku: 'a', qty: 1 })]))
   */
  execute<State>(
    projection: SingleStreamSource<State>,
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
  /** The same for `{ document, metadata }`, which keeps each document's revision, times and soft delete. */
  bulkInsert<T>(
    type: DocumentType<T>,
    documents: NoInfer<Iterable<WithMetadata<T>> | AsyncIterable<WithMetadata<T>>>,
    options: BulkInsertOptions & { readonly withMetadata: true },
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

  /** A tenant's events as they are stored, from one snapshot, in the form that `bulkAppend` takes. */
  exportEvents<Type extends EventName | string = string>(
    options?: EventFilter<Type> & TenantOption & StreamOptions,
  ): AsyncGenerator<BulkEvent, void, undefined>

  /**
   * A tenant's events from a position on, and then each new one, in order and with none skipped. It ends when
   * the loop does, when the signal fires, or when the store closes.
   *
   * @example
   * for await (const event of store.tail({ after: 'now', types: [ItemAdded], signal })) send(event)
   */
  tail<Type extends EventName | string = string>(
    options?: TailOptions<Type>,
  ): AsyncGenerator<RecordedEvent<DataOf<Type>>, void, undefined>

  /**
   * Replaces a stream's events, all or up to a point, with a snapshot that the projection starts from.
   *
   * @example
   * await store.compact(Account, 'account-1', { timestamp: startOfYear })
   */
  compact<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options?: CompactOptions,
  ): Promise<CompactionResult>

  /**
   * Applies the event types' masking rules, for good, to the events that match and to their snapshots.
   *
   * @example
   * const { viewsToRebuild } = await store.mask({ stream: 'customer-7', metadata: { user: null } })
   */
  mask<Type extends EventName | string = string>(options: MaskOptions<Type>): Promise<MaskResult>

  /** Brings every schema up to date, whatever the config's `migrate` says. Without consent it only adds. */
  migrate(options?: MigrateOptions): Promise<MigrateResult>

  /** What `migrate` would do, as a script for psql. It leaves out seeds. */
  migrationScript(
    options?: DatabaseChoice & Abortable & Pick<MigrateOptions, 'allowDestructive'>,
  ): Promise<string>

  /** For tests: deletes all documents, events and views of all tenants, and runs the config's seeds again. */
  reset(options?: ResetOptions): Promise<void>

  /** Stops this store's daemons and rebuilds, waits for work under way, and closes its own connections. */
  close(): Promise<void>
}
