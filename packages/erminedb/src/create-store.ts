import { type Daemon, type DaemonOptions, runDaemon } from '@ermine/daemon'
import { type BulkAppendResult, type BulkEvent, checkFilter, exportEvents } from '@ermine/events'
import { keepInternals, observeGauges } from '@ermine/internals'
import { type NewMessage, noMessaging } from '@ermine/messaging'
import {
  type CompactionResult,
  type Decide,
  executeCommand,
  FETCH_OPTIONS,
  type MaskResult,
  type SingleStreamSource,
} from '@ermine/projections'
import {
  ABORTABLE,
  type Abortable,
  Activity,
  type BulkInsertResult,
  bulkInsertStep,
  type Collection,
  type CommitStep,
  checkId,
  checkIterable,
  checkOptions,
  type DocumentSource,
  type DocumentType,
  ErmineError,
  isKeyUsed,
  isRecord,
  kindOf,
  type MigrateResult,
  onDatabase,
  type Query,
  type QueryResults,
  rules,
  type StreamOptions,
  storeClosed,
  traced,
  UnitOfWork,
  untraced,
  upgradeDocuments,
} from '@ermine/store'
import { type Composition, compose } from './compose.ts'
import type { Config } from './config.ts'
import { queryTenants } from './query-tenants.ts'
import { HOOKS, type ResolvedConfig, resolveConfig } from './resolve-config.ts'
import { compact, mask } from './retire.ts'
import { migrateSites, migrationScript, resetSites } from './schema-operations.ts'
import { AppSession, type CommitResult, type Session } from './session.ts'
import type {
  BulkInsertOptions,
  CompactOptions,
  ExecuteOptions,
  InvokeOptions,
  MigrateOptions,
  QueryTenantsOptions,
  ResetOptions,
  SessionOptions,
  Store,
  TailOptions,
  TenantOption,
} from './store.ts'
import { StoreOperations } from './store-operations.ts'
import { createTenants, type Tenants } from './tenants.ts'

/** A call on a global collection needs no tenant. */
type Target = TenantOption & { readonly collection?: Collection }

const CHOICE_OPTIONS = {
  ...ABORTABLE,
  tenant: rules.anything,
  database: rules.anything,
  allowDestructive: rules.boolean,
}
const MIGRATE_OPTIONS = {
  ...CHOICE_OPTIONS,
  dryRun: rules.boolean,
  concurrency: rules.integer(1),
  onResult: rules.function,
}
const CALL_OPTIONS = { tenant: rules.anything, ...ABORTABLE }
const SESSION_OPTIONS = {
  tenant: rules.anything,
  transaction: rules.anything,
  tracking: rules.oneOf('identity', 'changes'),
  hooks: HOOKS,
  metadata: rules.object,
}
const EXECUTE_OPTIONS = {
  ...CALL_OPTIONS,
  ...FETCH_OPTIONS,
  retries: rules.integer(0),
  metadata: rules.object,
  idempotencyKey: rules.anything,
}

/**
 * Creates a store. It checks the config at once, and connects on first use.
 *
 * @example
 * const store = createStore({ connection: process.env.DATABASE_URL, documents: [User] })
 */
export function createStore(config: Config = {}): Store {
  return new ErmineStore(resolveConfig(config))
}

/**
 * Runs the store's async projections, subscriptions and handlers in this process. Any number of daemons may run at
 * once, here or as `erminedb daemon`: each piece of work has one owner at a time.
 *
 * @example
 * const daemon = await startDaemon(store)
 * await daemon.stop()
 */
export async function startDaemon(store: Store, options: DaemonOptions & Abortable = {}): Promise<Daemon> {
  if (store instanceof ErmineStore) return ErmineStore.startDaemon(store, options)
  throw new ErmineError(
    'INVALID_ARGUMENT',
    `startDaemon takes the result of createStore(), not ${kindOf(store)}.`,
  )
}

class ErmineStore extends StoreOperations implements Store {
  readonly schema: string
  readonly tenants: Tenants
  readonly #config: ResolvedConfig
  readonly #parts: Composition
  readonly #activity: Activity
  readonly #ending: AbortController
  readonly #daemons = new Set<Promise<Daemon>>()
  #closing: Promise<void> | undefined

  constructor(config: ResolvedConfig) {
    const [parts, activity, ending] = [compose(config), new Activity(), new AbortController()]
    super(parts, activity, ending.signal)
    this.#activity = activity
    this.#ending = ending
    this.schema = config.schema
    this.tenants = createTenants(parts.router, activity)
    this.#config = config
    this.#parts = parts
    const { router, collections, singleStreams, messaging } = parts
    keepInternals(this, {
      router,
      collections,
      singleStreams,
      messaging,
      codec: parts.codec,
      logger: config.logger,
      hasTenancy: config.tenancy !== undefined,
    })
  }

  static startDaemon(store: ErmineStore, options: DaemonOptions & Abortable): Promise<Daemon> {
    if (store.#closing) throw storeClosed()
    const { router, consumers, logger, messaging } = store.#parts
    const territory = {
      only: router.hasOneSite ? router.sites.home : undefined,
      anchor: router.anchor,
      sites: router.allSites.bind(router),
    }
    const work = {
      consumers,
      chores: messaging?.chores ?? [],
      errands: [...(messaging?.errands ?? []), (signal: AbortSignal) => observeGauges(store, signal)],
    }
    const starting = untraced(() =>
      runDaemon(territory, work, logger, { ...store.#config.daemon, ...options }),
    )
    store.#daemons.add(starting)
    return starting
  }

  session(options: SessionOptions = {}): Session {
    checkOptions('session', options, SESSION_OPTIONS)
    const { tenant, transaction, tracking, metadata, hooks = [] } = options
    const route = this.#parts.router.route(tenant)
    const gateway = transaction === undefined ? undefined : route.database.inside(transaction)
    const unit = new UnitOfWork(route, { gateway, activity: this.#activity })
    return new AppSession(unit, this.#parts, { tracking, metadata, hooks: this.#config.hooks.concat(hooks) })
  }

  queryTenants<T, Row>(
    source: DocumentSource<T>,
    build: (query: Query<T>) => QueryResults<Row>,
    options: QueryTenantsOptions = {},
  ) {
    return this.#activity.run(() => queryTenants(this.#parts, source, build, options))
  }

  async invoke<Result>(message: NewMessage<unknown, Result>, options: InvokeOptions = {}): Promise<Result> {
    const { messaging, router } = this.#parts
    checkOptions('invoke', options, { ...CALL_OPTIONS, metadata: rules.object })
    if (!messaging) throw noMessaging()
    return this.#activity.run(
      () => messaging.invoke(router.route(options.tenant), message, options) as Promise<Result>,
    )
  }

  async execute<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    decide: Decide<State>,
    options: ExecuteOptions = {},
  ): Promise<CommitResult> {
    checkOptions('execute', options, EXECUTE_OPTIONS)
    if (typeof decide !== 'function') {
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `execute takes a function from the state to events, not ${kindOf(decide)}.`,
      )
    }
    const { metadata, idempotencyKey, signal } = options
    if (idempotencyKey !== undefined) checkId('idempotency key', idempotencyKey, this.#parts.limits.idBytes)
    return this.#withUnit(options, (unit) => {
      const session = new AppSession(unit, this.#parts, { metadata, hooks: this.#config.hooks })
      const command = {
        events: session.events,
        isRepeat: async () => idempotencyKey !== undefined && isKeyUsed(unit, idempotencyKey, { signal }),
        commit: () => session.commit({ idempotencyKey, signal }),
      }
      const describe = () => ({ 'ermine.tenant': unit.tenant, 'ermine.projection': projection?.name })
      return traced('ermine execute', describe, () =>
        executeCommand(command, projection, stream, decide, options),
      ).finally(() => unit.discard())
    })
  }

  async bulkInsert<T>(
    type: DocumentType<T>,
    documents: Iterable<unknown> | AsyncIterable<unknown>,
    options: BulkInsertOptions & { readonly withMetadata?: boolean } = {},
  ): Promise<BulkInsertResult> {
    const { collections, limits } = this.#parts
    const collection = collections.writable(type)
    checkOptions('bulkInsert', options, {
      ...CALL_OPTIONS,
      withMetadata: rules.boolean,
      onDuplicate: rules.oneOf('fail', 'skip', 'overwrite'),
    })
    checkIterable('bulkInsert', documents)
    const { onDuplicate = 'fail', withMetadata = false } = options
    return this.#copy(
      bulkInsertStep,
      (tenant) => ({ collection, limits, tenant, documents, onDuplicate, withMetadata }),
      { ...options, collection },
    )
  }

  async bulkAppend(
    events: Iterable<BulkEvent> | AsyncIterable<BulkEvent>,
    options: TenantOption & Abortable = {},
  ): Promise<BulkAppendResult> {
    checkOptions('bulkAppend', options, CALL_OPTIONS)
    checkIterable('bulkAppend', events)
    return this.#copy(this.#parts.bulkAppendStep, (tenant) => ({ tenant, events }), options)
  }

  exportEvents(options: TenantOption & StreamOptions = {}): AsyncGenerator<BulkEvent, void, undefined> {
    const filter = checkFilter('exportEvents', options, this.#parts.codec, {
      ...CALL_OPTIONS,
      idleTimeout: rules.milliseconds(1),
    })
    const unit = new UnitOfWork(this.#parts.router.route(options.tenant), { activity: this.#activity })
    return exportEvents(unit, filter, { signal: options.signal, idleTimeout: options.idleTimeout })
  }

  tail<Event>({
    after = 0,
    ...options
  }: Pick<TailOptions, 'after' | 'tenant' | 'signal'> = {}): AsyncGenerator<Event, void, undefined> {
    const { codec, router, services } = this.#parts
    if (this.#closing) throw storeClosed()
    checkOptions(
      'tail',
      { after },
      { after: rules.either(rules.integer(0), rules.oneOf('now')) },
      'INVALID_QUERY',
    )
    const filter = checkFilter('tail', options, codec, CALL_OPTIONS)
    const { tenant, database } = router.route(options.tenant)
    const reader = { label: 'The tail', tenant, filter, batchSize: 500 }
    const follow = async function* () {
      yield* services.of(await database.locate(options)).tails.follow(reader, after, options)
    }
    return follow() as AsyncGenerator<Event, void, undefined>
  }

  async compact(
    projection: unknown,
    stream: string,
    options: CompactOptions = {},
  ): Promise<CompactionResult> {
    return this.#withUnit(options, (unit) => compact(this.#parts, unit, projection, stream, options))
  }

  async mask(options: object): Promise<MaskResult> {
    if (!isRecord(options))
      throw new ErmineError(
        'INVALID_ARGUMENT',
        'mask takes the events to mask, such as { stream }. Pass {} for all.',
      )
    return this.#withUnit(options, (unit) => mask(this.#parts, unit, options))
  }

  async upgradeDocuments<T>(type: DocumentType<T>, options: TenantOption & Abortable = {}): Promise<number> {
    const { collections, limits } = this.#parts
    checkOptions('upgradeDocuments', options, CALL_OPTIONS)
    const collection = collections.writable(type)
    return this.#withUnit({ ...options, collection }, (unit) =>
      upgradeDocuments(unit, collection, limits, { signal: options.signal }),
    )
  }

  async migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
    checkOptions('migrate', options, MIGRATE_OPTIONS)
    return this.#activity.run(() => migrateSites(this.#parts, options))
  }

  async migrationScript(options: MigrateOptions = {}): Promise<string> {
    checkOptions('migrationScript', options, CHOICE_OPTIONS)
    return this.#activity.run(() => migrationScript(this.#parts, options))
  }

  async reset(options: ResetOptions = {}): Promise<void> {
    checkOptions('reset', options, { ...ABORTABLE, force: rules.boolean })
    if (process.env.NODE_ENV === 'production' && !options.force) {
      const message =
        'reset() deletes all data, and NODE_ENV is production. If you mean it, pass { force: true }.'
      throw new ErmineError('INVALID_ARGUMENT', message)
    }
    await this.#activity.run(() => resetSites(this.#parts, options))
  }

  close(): Promise<void> {
    this.#closing ??= this.#close()
    return this.#closing
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #close(): Promise<void> {
    this.#ending.abort()
    // Daemons go first, since a handler may use the store to finish its batch.
    if (this.#daemons.size > 0)
      await Promise.allSettled([...this.#daemons].map(async (daemon) => (await daemon).stop()))
    await Promise.all([this.#activity.close(), this.#parts.services.close()])
    await Promise.all([this.#parts.notifier.drain(), this.#parts.messaging?.close()])
    await this.#parts.router.sites.close()
  }

  /** Runs a call that takes several reads and commits, and counts it as one. */
  #withUnit<T>({ tenant, collection }: Target, call: (unit: UnitOfWork) => Promise<T>): Promise<T> {
    const { router } = this.#parts
    return this.#activity.run(() =>
      call(new UnitOfWork(collection?.table.global ? router.global : router.route(tenant))),
    )
  }

  #copy<Write, Result>(
    step: CommitStep<Write, Result>,
    write: (tenant: string) => Write,
    options: Target & Abortable,
  ): Promise<Result> {
    return this.#withUnit(options, (unit) =>
      traced(
        'ermine bulk',
        () => onDatabase(unit),
        () => unit.commitOne(step, write(unit.tenant), { signal: options.signal, copy: true }),
      ),
    )
  }
}
