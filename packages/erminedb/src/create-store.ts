import {
  type Consumer,
  checkpointsComponent,
  consumedTable,
  type Daemon,
  type DaemonOptions,
  readStatus,
  runDaemon,
  type StoreStatus,
  subscriptionConsumer,
  viewConsumer,
  waitForConsumers,
} from '@ermine/daemon'
import {
  type BulkAppendResult,
  type BulkAppendStep,
  type BulkEvent,
  createAppendStep,
  createBulkAppendStep,
  logComponent,
  Notifier,
} from '@ermine/events'
import {
  createView,
  type Decide,
  executeCommand,
  inlineViews,
  type SingleStreamProjection,
} from '@ermine/projections'
import {
  ABORTABLE,
  type Abortable,
  Activity,
  Collections,
  ConnectionPool,
  checkIterable,
  checkOptions,
  conflictsComponent,
  Database,
  documentCollection,
  ErmineError,
  kindOf,
  rules,
  show,
  storeClosed,
  TenantRouter,
  UnitOfWork,
} from '@ermine/store'
import type { Config } from './config.ts'
import { type ResolvedConfig, resolveConfig } from './resolve-config.ts'
import { AppSession, type CommitResult, DaemonSession, type Session, type SessionParts } from './session.ts'
import type {
  ExecuteOptions,
  MigrateOptions,
  MigrateResult,
  SessionOptions,
  Store,
  TenantOption,
  WaitOptions,
} from './store.ts'

const TENANT = { tenant: rules.anything }
const SESSION_OPTIONS = { ...TENANT, transaction: rules.anything }
const EXECUTE_OPTIONS = { ...TENANT, ...ABORTABLE, retries: rules.integer(0) }
const WAIT_OPTIONS = {
  ...TENANT,
  ...ABORTABLE,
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
  readonly #database: Database
  readonly #router: TenantRouter
  readonly #parts: SessionParts
  readonly #bulkAppendStep: BulkAppendStep
  readonly #consumers: readonly Consumer[]
  readonly #notifier = new Notifier()
  readonly #activity = new Activity()
  readonly #daemons = new Set<Promise<Daemon>>()
  #closing: Promise<void> | undefined

  constructor(config: ResolvedConfig) {
    const { limits } = config
    const documents = config.documents.map(documentCollection)
    const views = config.projections.flatMap((projection) => createView(projection, limits) ?? [])
    const inline = inlineViews(views)
    const description = {
      components: [conflictsComponent, logComponent, checkpointsComponent],
      tables: [
        ...documents.map(({ table }) => table),
        ...views.map((view) => (view.lifecycle === 'async' ? consumedTable(view) : view.table)),
      ],
    }
    this.schema = config.schema
    this.#config = config
    this.#database = new Database(new ConnectionPool(config.connection, config.connectTimeout), {
      ...config,
      description,
    })
    this.#router = new TenantRouter(this.#database, config.tenancy, limits)
    this.#bulkAppendStep = createBulkAppendStep(inline, this.#notifier, limits)
    this.#parts = {
      limits,
      collections: new Collections([...documents, ...views.flatMap((view) => view.collection ?? [])]),
      appendStep: createAppendStep(inline, this.#notifier),
    }
    this.#consumers = [
      ...views.filter((view) => view.lifecycle === 'async').map(viewConsumer),
      ...config.subscriptions.map((each) =>
        subscriptionConsumer(each, (unit) => new DaemonSession(unit, this.#parts)),
      ),
    ]
  }

  static startDaemon(store: ErmineStore, options: DaemonOptions & Abortable): Promise<Daemon> {
    if (store.#closing) throw storeClosed()
    const { daemon: defaults, logger } = store.#config
    const starting = runDaemon(store.#database, store.#consumers, logger, { ...defaults, ...options })
    store.#daemons.add(starting)
    return starting
  }

  session(options: SessionOptions = {}): Session {
    checkOptions('session', options, SESSION_OPTIONS)
    const { tenant, transaction } = options
    const unit = new UnitOfWork(this.#router.route(tenant), { transaction, activity: this.#activity })
    return new AppSession(unit, this.#parts)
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
    const session = new AppSession(new UnitOfWork(this.#router.route(options.tenant)), this.#parts)
    return this.#activity.run(() => executeCommand(session, projection, stream, decide, options))
  }

  async bulkAppend(
    events: Iterable<BulkEvent> | AsyncIterable<BulkEvent>,
    options: TenantOption & Abortable = {},
  ): Promise<BulkAppendResult> {
    checkOptions('bulkAppend', options, { ...TENANT, ...ABORTABLE })
    checkIterable('bulkAppend', events)
    const unit = new UnitOfWork(this.#router.route(options.tenant), { activity: this.#activity })
    unit.enqueue(this.#bulkAppendStep, { tenant: unit.tenant, events })
    const outcomeOf = await unit.commit({ signal: options.signal, copy: true })
    return outcomeOf(this.#bulkAppendStep) as BulkAppendResult
  }

  async waitForProjections(options: WaitOptions = {}): Promise<void> {
    checkOptions('waitForProjections', options, WAIT_OPTIONS)
    const database =
      options.tenant === undefined ? this.#database : this.#router.route(options.tenant).database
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
    await waitForConsumers(
      database,
      this.#consumers.filter(({ name }) => names?.includes(name) ?? true),
      options,
    )
  }

  async status(options?: Abortable): Promise<StoreStatus> {
    checkOptions('status', options, ABORTABLE)
    return this.#activity.run(() => readStatus(this.#database, this.#consumers, options))
  }

  async migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
    checkOptions('migrate', options, { ...ABORTABLE, dryRun: rules.boolean })
    const { migrator } = this.#database
    return {
      changes: await this.#activity.run(() =>
        options.dryRun ? migrator.pending(options) : migrator.migrate(options),
      ),
    }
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
    await this.#notifier.drain()
    await this.#database.pool.close()
  }
}
