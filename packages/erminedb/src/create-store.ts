import {
  type Daemon,
  type DaemonOptions,
  readStatus,
  runDaemon,
  type StoreStatus,
  waitForConsumers,
} from '@ermine/daemon'
import { type BulkAppendResult, type BulkEvent, checkFilter, exportEvents } from '@ermine/events'
import {
  type CompactionResult,
  type Decide,
  executeCommand,
  FETCH_OPTIONS,
  type MaskResult,
  type SingleStreamProjection,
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
  show,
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
  WaitOptions,
} from './store.ts'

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
const WAIT_OPTIONS = {
  ...CALL_OPTIONS,
  timeout: rules.milliseconds(0),
  position: rules.integer(0),
  projections: rules.array,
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

class ErmineStore implements Store {
  readonly schema: string
  readonly #config: ResolvedConfig
  readonly #parts: Composition
  readonly #activity = new Activity()
  readonly #daemons = new Set<Promise<Daemon>>()
  #closing: Promise<void> | undefined

  constructor(config: ResolvedConfig) {
    this.schema = config.schema
    this.#config = config
    this.#parts = compose(config)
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
    const gateway = transaction === undefined ? undefined : route.database.inside(transaction)
    const unit = new UnitOfWork(route, { gateway, activity: this.#activity })
    return new AppSession(unit, this.#parts, { tracking, metadata, hooks: this.#config.hooks.concat(hooks) })
  }

  async execute<State>(
    projection: SingleStreamProjection<State>,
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

  async waitForProjections(options: WaitOptions = {}): Promise<void> {
    checkOptions('waitForProjections', options, WAIT_OPTIONS)
    const { router, consumers } = this.#parts
    const { database } = options.tenant === undefined ? this.#parts : router.route(options.tenant)
    const names = options.projections?.map((each) => (typeof each === 'string' ? each : each?.name))
    const known = [...this.#config.projections, ...this.#config.subscriptions].map(({ name }) => name)
    for (const name of names ?? []) {
      if (!known.includes(name)) {
        throw new ErmineError(
          'INVALID_ARGUMENT',
          `The config has no projection or subscription ${show(name)} to wait for.`,
        )
      }
    }
    const wanted = consumers.filter(({ name }) => names?.includes(name) ?? true)
    await waitForConsumers(database, wanted, options)
  }

  async status(options?: Abortable): Promise<StoreStatus> {
    checkOptions('status', options, ABORTABLE)
    return this.#activity.run(() => readStatus(this.#parts.database, this.#parts.consumers, options))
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
    // Daemons go first, since a handler may use the store to finish its batch.
    if (this.#daemons.size > 0)
      await Promise.allSettled([...this.#daemons].map(async (daemon) => (await daemon).stop()))
    await Promise.all([this.#activity.close(), this.#parts.tails.close()])
    await this.#parts.notifier.drain()
    await this.#parts.database.pool.close()
  }

  /** Runs a call that takes several reads and commits, and counts it as one. */
  #withUnit<T>({ tenant }: TenantOption, call: (unit: UnitOfWork) => Promise<T>): Promise<T> {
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
