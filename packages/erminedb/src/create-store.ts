import {
  type Daemon,
  type DaemonOptions,
  readStatus,
  runDaemon,
  type StoreStatus,
  waitForConsumers,
} from '@ermine/daemon'
import type { BulkAppendResult, BulkEvent } from '@ermine/events'
import { type Decide, executeCommand, type SingleStreamProjection } from '@ermine/projections'
import {
  ABORTABLE,
  type Abortable,
  Activity,
  type BulkInsertResult,
  bulkInsertStep,
  type CommitStep,
  checkIterable,
  checkOptions,
  type DocumentType,
  ErmineError,
  kindOf,
  type MigrateResult,
  rules,
  show,
  storeClosed,
  UnitOfWork,
  upgradeDocuments,
} from '@ermine/store'
import { type Composition, compose } from './compose.ts'
import type { Config } from './config.ts'
import { HOOKS, type ResolvedConfig, resolveConfig } from './resolve-config.ts'
import { AppSession, type CommitResult, type Session } from './session.ts'
import type {
  BulkInsertOptions,
  ExecuteOptions,
  MigrateOptions,
  ResetOptions,
  SessionOptions,
  Store,
  TenantOption,
  WaitOptions,
} from './store.ts'

const CALL_OPTIONS = { tenant: rules.anything, ...ABORTABLE }
const SESSION_OPTIONS = {
  tenant: rules.anything,
  transaction: rules.anything,
  tracking: rules.oneOf('identity', 'changes'),
  hooks: HOOKS,
}
const EXECUTE_OPTIONS = { ...CALL_OPTIONS, retries: rules.integer(0) }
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
    const { tenant, transaction, tracking = 'none', hooks = [] } = options
    const route = this.#parts.router.route(tenant)
    const gateway = transaction === undefined ? undefined : route.database.inside(transaction)
    const unit = new UnitOfWork(route, { gateway, activity: this.#activity })
    return new AppSession(unit, this.#parts, tracking, this.#config.hooks.concat(hooks))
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
    return this.#withUnit(options, (unit) => {
      const session = new AppSession(unit, this.#parts, 'none', this.#config.hooks)
      return executeCommand(session, projection, stream, decide, options)
    })
  }

  async bulkInsert<T>(
    type: DocumentType<T>,
    documents: Iterable<unknown> | AsyncIterable<unknown>,
    options: BulkInsertOptions = {},
  ): Promise<BulkInsertResult> {
    const { collections, limits } = this.#parts
    const collection = collections.writable(type)
    checkOptions('bulkInsert', options, {
      ...CALL_OPTIONS,
      onDuplicate: rules.oneOf('fail', 'skip', 'overwrite'),
    })
    checkIterable('bulkInsert', documents)
    const { onDuplicate = 'fail' } = options
    return this.#copy(
      bulkInsertStep,
      (tenant) => ({ collection, limits, tenant, documents, onDuplicate }),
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
    await this.#activity.close()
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
    return this.#withUnit(options, async (unit) => {
      unit.enqueue(step, write(unit.tenant))
      return (await unit.commit({ signal: options.signal, copy: true }))(step) as Result
    })
  }
}
