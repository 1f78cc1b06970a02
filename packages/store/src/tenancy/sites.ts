import { digest, type SchemaDescription } from '@ermine/migrations'
import { ConnectionBudget } from '../connections/connection-budget.ts'
import type { ConnectionPool, ConnectionSource } from '../connections/connection-pool.ts'
import { Pools } from '../connections/pools.ts'
import { Site, type SiteSettings } from '../databases/site.ts'
import { messageOf, show } from '../errors/describe.ts'
import type { Abortable } from '../time/abort.ts'
import { hasOneDatabase, hasOneSite, type ReplicaSource, type Tenancy } from './tenancy.ts'

export interface SitesSettings
  extends Pick<
    SiteSettings,
    'schema' | 'migrate' | 'idleTimeout' | 'constraints' | 'logger' | 'seeds' | 'groupCommit'
  > {
  readonly connection: ConnectionSource | undefined
  readonly tenancy: Tenancy | undefined
  readonly replicas: ReplicaSource | undefined
  readonly connectTimeout: number
  readonly silenceTimeout: number
  readonly maxConnections: number | undefined
  /** With one site it has both. Otherwise the home has the global documents and the list of tenants. */
  describe(holds: 'tenants' | 'home' | 'both'): SchemaDescription
}

const DEFAULT_BUDGET = 20

/** Makes each site of a store once, on pools that share one budget. */
export class Sites {
  readonly pools: Pools
  readonly settings: SitesSettings
  /** The site of `connection`. */
  readonly home: Site
  readonly #hub: ConnectionPool | undefined
  readonly #description: SchemaDescription
  readonly #siteOf: (tenant: string, options: Abortable) => Promise<Site | undefined>
  readonly #sites = new Map<ConnectionPool, Map<string, Site>>()

  constructor(
    settings: SitesSettings,
    siteOf: (tenant: string, options: Abortable) => Promise<Site | undefined>,
  ) {
    const { tenancy, connection, schema } = settings
    const isShared = !hasOneDatabase(tenancy)
    const size = settings.maxConnections ?? (isShared ? DEFAULT_BUDGET : undefined)
    this.settings = settings
    this.pools = new Pools(
      { connect: settings.connectTimeout, silence: settings.silenceTimeout, idle: settings.idleTimeout },
      size === undefined ? undefined : new ConnectionBudget(size, isShared),
    )
    this.#siteOf = siteOf
    this.#description = settings.describe('tenants')
    const pool = this.pools.get(connection)
    if (tenancy?.strategy === 'databases')
      this.#hub = this.pools.get(tenancy.databases[Object.keys(tenancy.databases).sort()[0] as string])
    else if (isShared && (connection || tenancy?.strategy !== 'custom')) this.#hub = pool
    this.home = hasOneSite(tenancy)
      ? this.#create(pool, { id: schema, description: settings.describe('both'), hosts: () => true })
      : this.#create(pool, {
          id: schema,
          description: settings.describe('home'),
          suffix: ' (home)',
          seeds: new Map(),
        })
  }

  /** `label` must be the same in every process. A site that is made again under it has another `generation`. */
  open(
    label: string,
    pool: ConnectionPool,
    { schema = this.settings.schema, generation = '', hasResidents = false } = {},
  ): Site {
    const key = `${label}\0${generation}`
    const ofPool = this.#sites.get(pool) ?? new Map<string, Site>()
    const known = ofPool.get(key)
    if (known) return known
    const site: Site = this.#create(pool, {
      id: digest(JSON.stringify([this.settings.schema, label]), 12),
      schema,
      hasResidents,
      suffix: schema === this.settings.schema ? '' : `/${schema}`,
      hosts: async (tenant, options) => (await this.#siteOf(tenant, options)) === site,
    })
    this.#sites.set(pool, ofPool.set(key, site))
    return site
  }

  /** Stands for a tenant whose place cannot be worked out. Every use of it fails, as if its database were down. */
  unplaced(tenant: string, cause: unknown): Site {
    const message = `The tenant ${show(tenant)} has no usable place. ${messageOf(cause)}`
    return this.open(`tenant ${tenant}`, this.pools.refusing(message))
  }

  async close(): Promise<void> {
    await Promise.all(
      [this.home, ...[...this.#sites.values()].flatMap((each) => [...each.values()])].map(({ migrator }) =>
        migrator.close(),
      ),
    )
    await this.pools.close()
  }

  #create(pool: ConnectionPool, own: Pick<SiteSettings, 'id'> & Partial<SiteSettings>): Site {
    return new Site(pool, {
      ...this.settings,
      description: this.#description,
      suffix: '',
      hasResidents: false,
      hosts: () => false,
      hub: this.#hub,
      replicas: () => this.#replicasOf(pool),
      checksCallers: !hasOneDatabase(this.settings.tenancy),
      ...own,
    })
  }

  #replicasOf(pool: ConnectionPool): ConnectionPool[] {
    const { replicas, tenancy } = this.settings
    const sources = [(typeof replicas === 'function' ? replicas(pool.address) : replicas) ?? []].flat()
    const isWholeServer = typeof replicas !== 'function' && tenancy?.strategy === 'server'
    return sources.map((source) => this.pools.get(source, isWholeServer ? pool.address.database : undefined))
  }
}
