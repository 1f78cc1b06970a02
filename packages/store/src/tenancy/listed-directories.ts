/** The strategies whose tenants Ermine does not record: they are in the config, in the user's code, or simply in the data. */
import { readTenantTables } from '@ermine/migrations'
import { addressOf, addressText } from '../connections/address.ts'
import { type ConnectionPool, type ConnectionSource, isPool } from '../connections/connection-pool.ts'
import { runAlone } from '../databases/run-sql.ts'
import type { Site } from '../databases/site.ts'
import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { throwIfAborted, untilAborted } from '../time/abort.ts'
import { byTenant, type Directory, type Placement, unknownTenant } from './directory.ts'
import type { Sites } from './sites.ts'
import { isConnection, type Tenancy } from './tenancy.ts'

const active = (tenant: string, site: Site): Placement => ({ tenant, site, state: 'active' })

export function sharedDirectory({ home }: Sites): Directory {
  return {
    fixed: () => home,
    schemaOf: () => home.schema,
    find: async (tenant) => active(tenant, home),
    async list(options) {
      const run = runAlone(home, options)
      // Each step jumps to the next tenant in the table's key, so the time follows the tenants and not the rows.
      const distinct = (table: string) => `(
        WITH RECURSIVE found AS (
          SELECT min(tenant_id) AS tenant FROM ${home.object(table)}
          UNION ALL SELECT (SELECT min(tenant_id) FROM ${home.object(table)} WHERE tenant_id > tenant) FROM found WHERE tenant IS NOT NULL
        ) SELECT tenant FROM found WHERE tenant <> '')`
      const tables = await readTenantTables(run, home.schema, home.description)
      const rows = await run<{ tenant: string }>(tables.map(distinct).join(' UNION '))
      return rows.map(({ tenant }) => active(tenant, home)).sort(byTenant)
    },
  }
}

export function databasesDirectory(
  sites: Sites,
  databases: Readonly<Record<string, ConnectionSource>>,
): Directory {
  // A site is known by its first tenant, since processes may reach it under different addresses.
  const labels = new Map<ConnectionPool, string>()
  const placements = new Map<string, Placement>()
  for (const tenant of Object.keys(databases).sort()) {
    const pool = sites.pools.get(databases[tenant])
    if (!labels.has(pool)) labels.set(pool, tenant)
    placements.set(tenant, active(tenant, sites.open(labels.get(pool) as string, pool)))
  }
  return {
    fixed(tenant) {
      const site = placements.get(tenant)?.site
      if (site) return site
      throw unknownTenant(
        tenant,
        'is not among tenancy.databases. Add it to the config, or check its spelling and case.',
      )
    },
    schemaOf: () => sites.settings.schema,
    find: async (tenant) => placements.get(tenant),
    list: async () => [...placements.values()],
  }
}

export function customDirectory(sites: Sites, tenancy: Extract<Tenancy, { strategy: 'custom' }>): Directory {
  // A route may make a new function for its socket with each answer, and that must not look like a move.
  const tunnelled = new Map<string, ConnectionPool>()
  const poolFor = (tenant: string, source: ConnectionSource) => {
    if (typeof source === 'string' || isPool(source) || !source.stream) return sites.pools.get(source)
    const key = JSON.stringify([tenant, addressOf(source)])
    const pool = tunnelled.get(key) ?? sites.pools.get(source)
    tunnelled.set(key, pool)
    return pool
  }
  const find: Directory['find'] = async (tenant, { signal }) => {
    const source = await untilAborted(Promise.resolve(tenancy.route(tenant)), signal)
    if (source === undefined || source === null) return undefined
    if (!isConnection(source))
      throw new ErmineError(
        'INVALID_CONFIG',
        `tenancy.route must give a URL, pg's pool settings, a pg.Pool or nothing, not ${kindOf(source)}.`,
      )
    const pool = poolFor(tenant, source)
    return active(tenant, sites.open(addressText(pool.address), pool))
  }
  return {
    schemaOf: () => sites.settings.schema,
    find,
    async list(options) {
      const tenants = new Set(await untilAborted(Promise.resolve(tenancy.list()), options.signal))
      const place = (tenant: string) =>
        find(tenant, options).catch((error: unknown) => {
          throwIfAborted(options.signal)
          return active(tenant, sites.unplaced(tenant, error))
        })
      const found = await Promise.all(Array.from(tenants, place))
      return found.filter((placement) => placement !== undefined).sort(byTenant)
    },
  }
}
