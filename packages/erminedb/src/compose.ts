import {
  type Consumer,
  daemonComponent,
  registerViews,
  subscribedEvents,
  subscriptionConsumer,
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
import { Messaging, messagingComponent } from '@ermine/messaging'
import type { SchemaDescription, Table } from '@ermine/migrations'
import {
  type Archiver,
  createView,
  eventsOf,
  inlineViews,
  type ProjectionKit,
  projectionsComponent,
  type SingleStreamDefinition,
  type View,
  viewConstraints,
} from '@ermine/projections'
import {
  Collections,
  documentCollections,
  documentConstraints,
  ErmineError,
  hasOneSite,
  type Route,
  show,
  storeComponent,
  TenantRouter,
  tenantsComponent,
  type UnitOfWork,
} from '@ermine/store'
import { type ResolvedConfig, refuseSharedNames } from './resolve-config.ts'
import { GuestSession, type SessionParts } from './session.ts'
import { SiteServices } from './site-services.ts'

/** The parts of the lower packages, joined as one config asks. */
export interface Composition extends SessionParts {
  readonly notifier: Notifier
  readonly bulkAppendStep: BulkAppendStep
  readonly views: readonly View[]
  readonly singleStreams: readonly SingleStreamDefinition[]
  readonly archiver: Archiver
  readonly consumers: readonly Consumer[]
  readonly services: SiteServices
  readonly messaging: Messaging | undefined
  /** Whether there is a home beside the tenants' sites, with tables of its own. */
  readonly hasSeparateHome: boolean
  readonly seededTenants: readonly string[]
}

export function compose(config: ResolvedConfig): Composition {
  const { limits, logger, hooks } = config
  const handled = [
    ...config.projections.map((each) => ({ name: each.name, events: eventsOf(each) })),
    ...config.subscriptions.map((each) => ({ name: each.name, events: subscribedEvents(each) })),
    { name: 'handlers', events: config.messaging?.events ?? [] },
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
  const notifier = new Notifier()
  const host = {
    codec,
    logger,
    hasTenancy: config.tenancy !== undefined,
    route: (tenant: string | undefined): Route => router.route(tenant),
    sessionOn: (unit: UnitOfWork, metadata: object | undefined) =>
      new GuestSession(unit, parts, { hooks, metadata }),
  }
  const messaging =
    config.messaging &&
    new Messaging(config.messaging, host, { notifier, retention: config.messageIdRetention })
  const consumers = [
    ...views.map((view) => viewConsumer(view)),
    ...config.subscriptions.map((each) =>
      subscriptionConsumer(each, codec, (unit) => new GuestSession(unit, parts, { hooks })),
    ),
    ...(messaging?.consumers ?? []),
  ]
  refuseSharedNames([...consumers, ...(messaging?.kit.catalog.queues.values() ?? [])])
  if (!hasOneSite(config.tenancy)) checkForSeveralLogs(consumers)

  const services = new SiteServices(config, codec, consumers)
  const seeds = new Map(
    Array.from(config.seeds, ([tenant, functions]) => [
      tenant,
      async (unit: UnitOfWork) => {
        const session = new GuestSession(unit, parts)
        for (const { seed } of functions) await seed(session)
      },
    ]),
  )
  const router = new TenantRouter({
    ...config,
    seeds,
    constraints: new Map([...documentConstraints(config.documents), ...viewConstraints(views)]),
    describe: (holds) =>
      describe(
        config,
        documents.map(({ table }) => table),
        views,
        holds,
      ),
    onUse: (site) => services.of(site).upkeep.begin(),
  })
  for (const tenant of [...seeds.keys(), ...views.flatMap(({ rollUpTo }) => rollUpTo ?? [])])
    router.directory.fixed?.(router.check(tenant))

  const observer = inlineViews(views, (site) => services.of(site).upkeep.nudge())
  const writer = { codec, notifier, observer, requireStreamType: config.requireStreamType }
  const parts: SessionParts = {
    limits,
    logger,
    collections: new Collections([...documents, ...views.flatMap((view) => view.collections)]),
    kit,
    router,
    appendStep: createAppendStep(writer),
    codec,
    keyRetention: config.keyRetention,
    outbox: messaging?.kit.outbox,
  }
  return {
    ...parts,
    notifier,
    bulkAppendStep: createBulkAppendStep(writer),
    views,
    singleStreams: config.projections.filter(
      ({ kind }) => kind === 'singleStream',
    ) as SingleStreamDefinition[],
    archiver: config.archiver,
    consumers,
    services,
    messaging,
    hasSeparateHome:
      !router.hasOneSite && (router.registry !== undefined || config.documents.some(({ global }) => global)),
    seededTenants: [...seeds.keys()],
  }
}

function describe(
  { tenancy, scripts, messaging }: ResolvedConfig,
  documents: readonly Table[],
  views: readonly View[],
  holds: 'tenants' | 'home' | 'both',
): SchemaDescription {
  const rowSecurity = tenancy?.rowLevelSecurity ?? false
  if (holds === 'home') {
    const tables = documents.filter(({ global }) => global)
    return {
      components: [storeComponent, tenantsComponent],
      tables,
      entries: [],
      scripts: [],
      isHome: true,
      rowSecurity,
    }
  }
  return {
    components: [
      storeComponent,
      logComponent,
      projectionsComponent,
      daemonComponent,
      ...(messaging ? [messagingComponent] : []),
    ],
    tables: [
      ...documents.filter(({ global }) => holds === 'both' || !global),
      ...views.flatMap((view) => view.tables).flatMap(({ live, next }) => [live, next]),
    ],
    entries: [registerViews(views)],
    scripts,
    isHome: false,
    rowSecurity,
  }
}

function checkForSeveralLogs(consumers: readonly Consumer[]): void {
  for (const { name, view, from } of consumers) {
    if (view?.rollUpTo !== undefined)
      throw new ErmineError(
        'INVALID_CONFIG',
        `${show(name)} rolls up all tenants, which needs them in one log. Use the strategy 'shared', or store.queryTenants().`,
      )
    if (typeof from === 'number')
      throw new ErmineError(
        'INVALID_CONFIG',
        `${show(name)} starts from a position, but this store has several logs. Start it from a Date.`,
      )
  }
}
