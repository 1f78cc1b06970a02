import { type Daemon, type DaemonOptions, runDaemon } from '@ermine/daemon'
import { type BulkAppendResult, type BulkEvent, checkFilter, exportEvents } from '@ermine/events'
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
  type CommitStep,
  checkId,
  checkIterable,
  checkOptions,
  type DocumentType,
  ErmineError,
  isKeyUsed,
  isRecord,
  kindOf,
  type MigrateResult,
  rules,
  type StreamOptions,
  storeClosed,
  UnitOfWork,
  upgradeDocuments,
} from '@ermine/store'
import { type Composition, compose } from './compose.ts'
import type { Config } from './config.ts'
import { HOOKS, type ResolvedConfig, resolveConfig } from './resolve-config.ts'
import { compact, mask } from './retire.ts'
import { AppSession, type CommitResult, type Session } from './session.ts'
import type {
  BulkInsertOptions,
  CompactOptions,
  ExecuteOptions,
  MigrateOptions,
  ResetOptions,
  SessionOptions,
  Store,
  TailOptions,
  TenantOption,
} from './store.ts'
import { StoreOperations } from './store-operations.ts'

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
 * Runs the store's async projections and subscriptions in this process. Any number of daemons may run at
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
    this.#config = config
    this.#parts = parts
  }

  static startDaemon(store: ErmineStore, options: DaemonOptions & Abortable): Promise<Daemon> {
    if (store.#closing) throw storeClosed()
    const { database, consumers, logger } = store.#parts
    const starting = runDaemon(database, consumers, logger, { ...store.#config.daemon, ...options })
    store.#daemons.add(starting)
    return starting
  }

  session(options: SessionOptions = {}): Session {
    checkOptions('session', options, SESSION_OPTIONS)
    const { tenant, transaction, tracking, metadata, hooks = [] } = options
    const route = this.#parts.router.route(tenant)
    this.#parts.upkeep.begin()
    const gateway = transaction === undefined ? undefined : route.database.inside(transaction)
    const unit = new UnitOfWork(route, { gateway, activity: this.#activity })
    return new AppSession(unit, this.#parts, { tracking, metadata, hooks: this.#config.hooks.concat(hooks) })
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
      return executeCommand(command, projection, stream, decide, options).finally(() => unit.discard())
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
      options,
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
    const { codec, router, tails } = this.#parts
    if (this.#closing) throw storeClosed()
    checkOptions(
      'tail',
      { after },
      { after: rules.either(rules.integer(0), rules.oneOf('now')) },
      'INVALID_QUERY',
    )
    const filter = checkFilter('tail', options, codec, CALL_OPTIONS)
    const reader = { label: 'The tail', tenant: router.route(options.tenant).tenant, filter, batchSize: 500 }
    return tails.follow(reader, after, options) as AsyncGenerator<Event, void, undefined>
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
    return this.#withUnit(options, (unit) =>
      upgradeDocuments(unit, collections.writable(type), limits, { signal: options.signal }),
    )
  }

  async migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
    checkOptions('migrate', options, { ...ABORTABLE, dryRun: rules.boolean, allowDestructive: rules.boolean })
    const { migrator } = this.#parts.database
    return this.#activity.run(() => (options.dryRun ? migrator.pending(options) : migrator.migrate(options)))
  }

  async reset(options: ResetOptions = {}): Promise<void> {
    checkOptions('reset', options, { ...ABORTABLE, force: rules.boolean })
    if (process.env.NODE_ENV === 'production' && !options.force) {
      const message =
        'reset() deletes all data, and NODE_ENV is production. If you mean it, pass { force: true }.'
      throw new ErmineError('INVALID_ARGUMENT', message)
    }
    await this.#activity.run(() => this.#parts.database.migrator.reset(options))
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
    await Promise.all([this.#activity.close(), this.#parts.tails.close(), this.#parts.upkeep.close()])
    await this.#parts.notifier.drain()
    await this.#parts.database.pool.close()
  }

  /** Runs a call that takes several reads and commits, and counts it as one. */
  #withUnit<T>({ tenant }: TenantOption, call: (unit: UnitOfWork) => Promise<T>): Promise<T> {
    this.#parts.upkeep.begin()
    return this.#activity.run(() => call(new UnitOfWork(this.#parts.router.route(tenant))))
  }

  #copy<Write, Result>(
    step: CommitStep<Write, Result>,
    write: (tenant: string) => Write,
    options: TenantOption & Abortable,
  ): Promise<Result> {
    return this.#withUnit(options, (unit) =>
      unit.commitOne(step, write(unit.tenant), { signal: options.signal, copy: true }),
    )
  }
}
