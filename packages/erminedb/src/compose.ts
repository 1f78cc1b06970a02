import {
  type Consumer,
  DEFAULT_LEASE_TIME,
  DEFAULT_POLL_INTERVAL,
  daemonComponent,
  InlineUpkeep,
  registerViews,
  type Surroundings,
  subscribedEvents,
  subscriptionConsumer,
  Tails,
  viewConsumer,
} from '@ermine/daemon'
import {
  type BulkAppendStep,
  createAppendStep,
  createBulkAppendStep,
  EventCodec,
  EventTypes,
  logComponent,
  Notifier,
} from '@ermine/events'
import type { SchemaDescription } from '@ermine/migrations'
import {
  type Archiver,
  createView,
  eventsOf,
  inlineViews,
  type ProjectionKit,
  projectionsComponent,
  type SingleStreamDefinition,
  type View,
} from '@ermine/projections'
import {
  Collections,
  ConnectionPool,
  Database,
  documentCollections,
  documentConstraints,
  storeComponent,
  TenantRouter,
  type UnitOfWork,
} from '@ermine/store'
import type { ResolvedConfig } from './resolve-config.ts'
import { GuestSession, type SessionParts } from './session.ts'

/** The parts of the lower packages, joined as one config asks. */
export interface Composition extends SessionParts {
  readonly description: SchemaDescription
  readonly database: Database
  readonly router: TenantRouter
  readonly notifier: Notifier
  readonly bulkAppendStep: BulkAppendStep
  readonly views: readonly View[]
  readonly singleStreams: readonly SingleStreamDefinition[]
  readonly archiver: Archiver
  readonly tails: Tails
  readonly consumers: readonly Consumer[]
  readonly surroundings: Surroundings
  readonly upkeep: InlineUpkeep
}

export function compose(config: ResolvedConfig): Composition {
  const { limits, logger, hooks } = config
  const handled = [
    ...config.projections.map((each) => ({ name: each.name, events: eventsOf(each) })),
    ...config.subscriptions.map((each) => ({ name: each.name, events: subscribedEvents(each) })),
  ]
  const codec = new EventCodec(
    new EventTypes([...config.events, ...handled.flatMap(({ events }) => events)]),
    limits,
  )
  for (const { name, events } of handled) codec.types.checkHandled(name, events)
  const kit: ProjectionKit = {
    codec,
    sessionOn: (unit, adapt) =>
      new GuestSession(unit, adapt ? { ...parts, collections: adapt(parts.collections) } : parts),
  }
  const documents = documentCollections(config.documents)
  const views = config.projections.flatMap((projection) => createView(projection, kit) ?? [])
  const viewCollections = views.flatMap((view) => view.collections)
  const notifier = new Notifier()
  const writer = {
    codec,
    notifier,
    observer: inlineViews(views, () => upkeep.nudge()),
    requireStreamType: config.requireStreamType,
  }
  const parts: SessionParts = {
    limits,
    logger,
    collections: new Collections([...documents, ...viewCollections]),
    kit,
    appendStep: createAppendStep(writer),
    codec,
    keyRetention: config.keyRetention,
  }
  const description = {
    components: [storeComponent, logComponent, projectionsComponent, daemonComponent],
    tables: [
      ...documents.map(({ table }) => table),
      ...views.flatMap((view) => view.tables).flatMap(({ live, next }) => [live, next]),
    ],
    entries: [registerViews(views)],
  }
  const seeds = new Map(
    Array.from(config.seeds, ([tenant, functions]) => [
      tenant,
      async (unit: UnitOfWork) => {
        const session = new GuestSession(unit, parts)
        for (const { seed } of functions) await seed(session)
      },
    ]),
  )
  const pool = new ConnectionPool(config.connection, config.connectTimeout)
  const database = new Database(pool, {
    ...config,
    description,
    seeds,
    constraints: documentConstraints([
      ...config.documents,
      ...viewCollections.map((each) => ({ ...each, references: [] })),
    ]),
  })
  const router = new TenantRouter(database, config.tenancy, limits)
  for (const tenant of seeds.keys()) router.route(tenant)
  for (const { rollUpTo } of views) if (rollUpTo !== undefined) router.route(rollUpTo)
  const consumers = [
    ...views.map((view) => viewConsumer(view)),
    ...config.subscriptions.map((each) =>
      subscriptionConsumer(each, codec, (unit) => new GuestSession(unit, parts, { hooks })),
    ),
  ]
  const surroundings = { database, logger, leaseTime: config.daemon?.leaseTime ?? DEFAULT_LEASE_TIME }
  const upkeep: InlineUpkeep = new InlineUpkeep(consumers, surroundings)

  return {
    ...parts,
    description,
    database,
    router,
    notifier,
    bulkAppendStep: createBulkAppendStep(writer),
    views,
    singleStreams: config.projections.filter(
      ({ kind }) => kind === 'singleStream',
    ) as SingleStreamDefinition[],
    archiver: config.archiver,
    tails: new Tails(database, codec, logger, config.daemon?.pollInterval ?? DEFAULT_POLL_INTERVAL),
    consumers,
    surroundings,
    upkeep,
  }
}
