import { qualify } from '@ermine/migrations'
import { deferredGateway } from '../commit/deferred-gateway.ts'
import type { Gateway } from '../commit/gateway.ts'
import { type Database, DEFAULT_TENANT, NO_TENANT, type Route } from '../databases/database.ts'
import type { Site } from '../databases/site.ts'
import { messageOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { checkId } from '../values/check-text.ts'
import type { Limits } from '../values/limits.ts'
import { type Directory, hasTables, type Placement, unknownTenant } from './directory.ts'
import { customDirectory, databasesDirectory, sharedDirectory } from './listed-directories.ts'
import { PlacementCache } from './placement-cache.ts'
import { Sites, type SitesSettings } from './sites.ts'
import { hasOneSite } from './tenancy.ts'
import { BEING_REMOVED, TenantRegistry } from './tenant-registry.ts'

export interface RouterSettings extends SitesSettings {
  readonly limits: Limits
  /** Called whenever a session is led to a site. */
  onUse(site: Site): void
}

/** Decides which site holds a tenant. It never falls back to another tenant. */
export class TenantRouter {
  readonly sites: Sites
  readonly directory: Directory
  /** Set where tenants are added and removed at run time. */
  readonly registry: TenantRegistry | undefined
  /** Where global documents are. */
  readonly global: Route
  readonly hasOneSite: boolean
  readonly #settings: RouterSettings
  readonly #cache: PlacementCache

  constructor(settings: RouterSettings) {
    const { tenancy } = settings
    this.#settings = settings
    this.hasOneSite = hasOneSite(tenancy)
    this.sites = new Sites(
      settings,
      async (tenant, options) => (await this.directory.find(tenant, options))?.site,
    )
    this.global = { tenant: NO_TENANT, database: this.sites.home }
    if (!tenancy || tenancy.strategy === 'shared') this.directory = sharedDirectory(this.sites)
    else if (tenancy.strategy === 'databases')
      this.directory = databasesDirectory(this.sites, tenancy.databases)
    else if (tenancy.strategy === 'custom') this.directory = customDirectory(this.sites, tenancy)
    else this.directory = this.registry = new TenantRegistry(this.sites, tenancy)
    this.#cache = new PlacementCache(async (tenant) => {
      const found = await this.directory.find(tenant, {})
      return (!found || found.state === 'adding') && this.directory.admit
        ? this.directory.admit(tenant)
        : found
    })
  }

  /** Where facts about a store with several sites are kept, if it has such a place. */
  get anchor(): Site | undefined {
    return this.registry && this.sites.home
  }

  /** The name that a call gave, or in a store without tenancy the default. It looks nothing up. */
  check(tenant: string | undefined): string {
    const { tenancy, limits } = this.#settings
    if (!tenancy) {
      if (tenant === undefined || tenant === DEFAULT_TENANT) return DEFAULT_TENANT
      throw new ErmineError(
        'UNKNOWN_TENANT',
        `The call names the tenant ${show(tenant)}, but the store has no tenancy. Add tenancy: { strategy: 'shared' } to the config, or leave the tenant out.`,
        { tenant },
      )
    }
    if (tenant === undefined)
      throw new ErmineError(
        'UNKNOWN_TENANT',
        'This store has tenancy, so the call must name its tenant: pass { tenant }.',
      )
    try {
      checkId('tenant name', tenant, limits.idBytes)
    } catch (cause) {
      throw new ErmineError('UNKNOWN_TENANT', messageOf(cause), { cause })
    }
    return tenant
  }

  /** For a session. Where the tenant has to be looked up, each of its calls does that, and fails if it is unknown. */
  route(given: string | undefined): Route {
    const tenant = this.check(given)
    const site = this.directory.fixed?.(tenant)
    if (site) this.#settings.onUse(site)
    return { tenant, database: site ?? this.#lookedUp(tenant) }
  }

  /** For an operator: it finds a disabled tenant too, and creates nothing. */
  async siteOf(given: string | undefined, options: Abortable): Promise<Site> {
    const tenant = this.check(given)
    const placement = await this.directory.find(tenant, options)
    if (placement && hasTables(placement)) return placement.site
    throw this.#refusal(tenant, undefined)
  }

  /** Every site that holds tenants, each once. */
  async allSites(options: Abortable): Promise<Site[]> {
    if (this.hasOneSite) return [this.sites.home]
    const placements = await this.directory.list(options)
    return [...new Set(placements.filter(hasTables).map(({ site }) => site))]
  }

  /** Makes this process notice a change to a tenant at once. */
  forget(tenant: string): void {
    this.#cache.forget(tenant)
  }

  #lookedUp(tenant: string): Database {
    const schema = this.directory.schemaOf(tenant)
    const siteIn = (placement: Placement | undefined) => {
      if (placement?.state !== 'active') throw this.#refusal(tenant, placement)
      this.#settings.onUse(placement.site)
      return placement.site
    }
    const locate = ({ signal }: Abortable = {}) => {
      const found = this.#cache.get(tenant, signal)
      return found instanceof Promise ? found.then(siteIn) : siteIn(found)
    }
    return {
      ...deferredGateway(true, (signal) => locate({ signal })),
      schema,
      rowSecurity: this.#settings.tenancy?.rowLevelSecurity ?? false,
      object: (name) => qualify(schema, name),
      locate,
      inside(transaction) {
        let gateway: Gateway | undefined
        return deferredGateway(false, async (signal) => {
          const site = await locate({ signal })
          gateway ??= site.inside(transaction)
          return gateway
        })
      },
    }
  }

  #refusal(tenant: string, placement: Placement | undefined): ErmineError {
    if (placement?.state === 'disabled')
      return unknownTenant(tenant, 'is disabled. Enable it with `erminedb tenants enable`.')
    if (placement?.state === 'removing') return unknownTenant(tenant, BEING_REMOVED)
    const remedy = this.registry ? 'add it with `erminedb tenants add`' : 'add it to the tenancy'
    return unknownTenant(tenant, `is unknown. Check its spelling and case, or ${remedy}.`)
  }
}
