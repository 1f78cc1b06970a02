/**
 * The strategies whose tenants are recorded in the home: `schema`, `server` and `registry`.
 *
 * - A tenant is recorded as `adding`, gets its database and tables, and only then becomes `active`. Anybody may finish that.
 * - It is removed in the opposite order, after it has been `removing` for longer than a process remembers it.
 * - So a crash at any point leaves no data that the list does not know of, and the same call finishes the work.
 */
import { quoteLiteral } from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import { PoolGateway } from '../commit/pool-gateway.ts'
import { addressText } from '../connections/address.ts'
import type { ConnectionSource } from '../connections/connection-pool.ts'
import type { Site } from '../databases/site.ts'
import { show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { type Abortable, throwIfAborted } from '../time/abort.ts'
import { pause } from '../time/pause.ts'
import { type Directory, type Placement, unknownTenant } from './directory.ts'
import { createDatabase, dropDatabase, dropSchema, nameFor, refuseDependants } from './own-places.ts'
import { PLACEMENT_LIFE, REFRESH_PATIENCE } from './placement-cache.ts'
import { selectTenants, TENANTS_TABLE, type TenantRow } from './registry-table.ts'
import { addResident, evictResident } from './residents.ts'
import type { Sites } from './sites.ts'
import type { Tenancy } from './tenancy.ts'
import { deleteTenant } from './tenant-data.ts'

export interface AddTenantOptions extends Abortable {
  /** A name among `tenancy.servers`. By default, the one with the fewest tenants. */
  readonly server?: string | undefined
  /** The URL of a database that the config does not list. It is stored as it is, with any password. */
  readonly connection?: string | undefined
  /** By default, `tenancy.dedicated`. */
  readonly dedicated?: boolean | undefined
}

export const BEING_REMOVED = 'is being removed. If that was cut off, remove it again to finish.'

export class TenantRegistry implements Directory {
  readonly admit?: (tenant: string) => Promise<Placement>
  readonly #sites: Sites
  readonly #tenancy: Tenancy
  readonly #servers: ReadonlyMap<string, ConnectionSource>

  constructor(sites: Sites, tenancy: Tenancy) {
    this.#sites = sites
    this.#tenancy = tenancy
    this.#servers = new Map(Object.entries((tenancy.strategy === 'registry' && tenancy.servers) || {}))
    if (tenancy.strategy !== 'registry') this.admit = (tenant) => this.#admit(tenant)
  }

  schemaOf(tenant: string): string {
    const { schema } = this.#sites.settings
    return this.#tenancy.strategy === 'schema' ? nameFor(schema, tenant) : schema
  }

  async find(tenant: string, options: Abortable): Promise<Placement | undefined> {
    const row = await this.#row(tenant, options)
    return row && this.#placementOf(row)
  }

  async list({ signal }: Abortable): Promise<Placement[]> {
    return (await this.#rows(undefined, { signal })).map((row) => {
      try {
        return this.#placementOf(row)
      } catch (error) {
        const { name: tenant, state, server } = row
        return { tenant, state, server: server ?? undefined, site: this.#sites.unplaced(tenant, error) }
      }
    })
  }

  /** Where any name is accepted, adding it twice does no harm. */
  async add(tenant: string, options: AddTenantOptions): Promise<Placement> {
    const { signal, server, connection, dedicated } = options
    if (this.admit && (server ?? connection ?? dedicated) !== undefined)
      throw new ErmineError(
        'INVALID_ARGUMENT',
        "Only the strategy 'registry' lets you choose a tenant's place.",
      )
    if (server !== undefined && (connection !== undefined || !this.#servers.has(server))) {
      const known = Array.from(this.#servers.keys(), show).join(', ') || 'none'
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `Give either a connection, or the name of a server in tenancy.servers, which has: ${known}.`,
      )
    }
    // A place that cannot be reached is not recorded.
    if (connection !== undefined)
      await this.#serverOf({ server: null, url: connection }).read([{ text: 'SELECT' }], { signal })
    await this.#sites.home.migrator.migrate({ signal })
    const row = await this.#record(tenant, options)
    const isAsAsked =
      (server ?? row.server) === row.server &&
      (connection ?? row.url) === row.url &&
      (dedicated ?? row.database !== null) === (row.database !== null)
    if (row.state === 'adding' && isAsAsked) return this.#provide(row, { signal })
    if (this.admit && row.state === 'active') return this.#placementOf(row)
    const remedy = {
      active: 'Choose another name.',
      adding: 'An earlier attempt gave it another place: add it with the same options, or remove it first.',
      disabled: 'It is disabled: enable it, or remove it first.',
      removing: `It ${BEING_REMOVED}`,
    }[row.state]
    throw new ErmineError('ALREADY_EXISTS', `The tenant ${show(tenant)} exists. ${remedy}`, { tenant })
  }

  async setState(tenant: string, state: 'active' | 'disabled', options: Abortable): Promise<void> {
    const row = await this.#existing(tenant, options)
    if (row.state === 'removing') throw unknownTenant(tenant, BEING_REMOVED)
    if (row.state === 'adding')
      throw unknownTenant(tenant, 'has no tables yet. Add it again to finish, or remove it.')
    await this.#change(
      `UPDATE $table SET state = '${state}' WHERE generation = $1 AND state <> 'removing'`,
      row,
      options,
    )
  }

  async remove(tenant: string, options: Abortable): Promise<void> {
    const row = await this.#existing(tenant, options)
    const [{ site }, server] = [this.#placementOf(row), this.#serverOf(row)]
    if (this.#tenancy.strategy === 'schema') await refuseDependants(server, site.schema, options)
    if (row.state !== 'adding') {
      await this.#change(`UPDATE $table SET state = 'removing' WHERE generation = $1`, row, options)
      // Other processes get the time to learn of it, and so to answer with UNKNOWN_TENANT.
      await pause(PLACEMENT_LIFE + REFRESH_PATIENCE, options.signal)
      throwIfAborted(options.signal)
    }
    if (row.database !== null) await dropDatabase(server, row.database, options)
    else if (this.#tenancy.strategy === 'schema') await dropSchema(server, site.schema, options)
    else if (row.state !== 'adding') {
      await evictResident(site, tenant, options)
      await deleteTenant(site, tenant, options)
    }
    await this.#change('DELETE FROM $table WHERE generation = $1', row, options)
  }

  async #admit(tenant: string): Promise<Placement> {
    if (this.#sites.settings.migrate !== 'auto') {
      throw unknownTenant(
        tenant,
        `has no ${this.#tenancy.strategy === 'schema' ? 'schema' : 'database'} yet, and this store may not create one. Run \`erminedb tenants add\`, or set migrate: 'auto'.`,
      )
    }
    const row = await this.#record(tenant, {})
    return row.state === 'adding' ? this.#provide(row, {}) : this.#placementOf(row)
  }

  /** Returns the tenant's row, new or not. Additions take turns, so that each counts those before it. */
  async #record(
    tenant: string,
    { server, connection, dedicated, signal }: AddTenantOptions,
  ): Promise<TenantRow> {
    const { home, settings } = this.#sites
    const tenancy = this.#tenancy
    const isDedicated =
      dedicated ?? (tenancy.strategy === 'registry' ? tenancy.dedicated : tenancy.strategy === 'server')
    const candidates =
      server === undefined ? (connection === undefined ? [...this.#servers.keys()] : []) : [server]
    const table = home.object(TENANTS_TABLE)
    const { rows } = await home.transact(
      (transaction) => {
        transaction.queue({
          text: `SELECT pg_advisory_xact_lock(${quoteLiteral(table)}::regclass::oid::int, 0)::text`,
        })
        transaction.queue({
          text: `
            INSERT INTO ${table} (name, url, database, server) VALUES ($1, $2, $3, (
              SELECT candidate FROM json_array_elements_text($4) WITH ORDINALITY AS c (candidate, place)
              ORDER BY (SELECT count(*) FROM ${table} WHERE server = candidate), place LIMIT 1))
            ON CONFLICT DO NOTHING`,
          values: [
            tenant,
            connection ?? null,
            isDedicated ? nameFor(settings.schema, tenant, home.pool.address.database) : null,
            JSON.stringify(candidates),
          ],
        })
        return transaction.queue(selectTenants(home, tenant))
      },
      { signal },
    )
    return rows[0] as TenantRow
  }

  /** Tables that are made from nothing hold nothing to consent for. Those of other tenants follow the store's mode. */
  async #provide(row: TenantRow, { signal }: Abortable): Promise<Placement> {
    const placement = this.#placementOf(row)
    const { site } = placement
    if (row.database !== null) await createDatabase(this.#serverOf(row), row.database, { signal })
    if (await this.#isEmpty(site, { signal })) await site.migrator.migrate({ allowDestructive: true, signal })
    if (site.hasResidents) await addResident(site, row.name, { signal })
    if (!site.migrator.ready) await site.migrator.prepare(site, signal)
    await site.migrator.seed({ signal })
    await this.#change(`UPDATE $table SET state = 'active' WHERE generation = $1 AND state = 'adding'`, row, {
      signal,
    })
    return { ...placement, state: 'active' }
  }

  /** The home's own tables may be in the same schema. */
  async #isEmpty(site: Site, { signal }: Abortable): Promise<boolean> {
    const { home, settings } = this.#sites
    const [table] = site.description.components
      .filter((component) => !home.description.components.includes(component))
      .flatMap(({ tenantTables = [] }) => tenantTables)
    const statement = { text: 'SELECT WHERE to_regclass($1) IS NULL', values: [site.object(table as string)] }
    return (
      (await new PoolGateway(site.pool, settings.idleTimeout).read([statement], { signal }))[0].length > 0
    )
  }

  async #existing(tenant: string, options: Abortable): Promise<TenantRow> {
    const row = await this.#row(tenant, options)
    if (row) return row
    throw unknownTenant(tenant, 'does not exist. Check its spelling and case with `erminedb tenants list`.')
  }

  async #row(tenant: string, options: Abortable): Promise<TenantRow | undefined> {
    return (await this.#rows(tenant, options))[0]
  }

  /** Looking never migrates the home. Before that has happened, there are no tenants. */
  async #rows(tenant: string | undefined, { signal }: Abortable): Promise<TenantRow[]> {
    const { home, settings } = this.#sites
    try {
      return (
        await new PoolGateway(home.pool, settings.idleTimeout).read([selectTenants(home, tenant)], { signal })
      )[0]
    } catch (error) {
      if (hasCode(error, 'SCHEMA_OUT_OF_DATE') && ['3F000', '42P01'].includes(error.sqlState ?? '')) return []
      throw error
    }
  }

  async #change(text: string, { generation }: TenantRow, { signal }: Abortable): Promise<void> {
    const { home } = this.#sites
    const statement = { text: text.replace('$table', () => home.object(TENANTS_TABLE)), values: [generation] }
    await home.transact((transaction) => transaction.queue(statement), { signal })
  }

  /** The database through which a tenant's server is known. */
  #serverOf(row: Pick<TenantRow, 'server' | 'url'>): Gateway {
    const { pools, settings } = this.#sites
    return new PoolGateway(pools.get(this.#sourceOf(row)), settings.idleTimeout)
  }

  #sourceOf({ server, url }: Pick<TenantRow, 'server' | 'url'>): ConnectionSource | undefined {
    if (server === null) return url ?? this.#sites.settings.connection
    const source = this.#servers.get(server)
    if (source) return source
    throw new ErmineError(
      'INVALID_CONFIG',
      `The server ${show(server)} is missing from tenancy.servers. Add it to the config.`,
    )
  }

  #placementOf(row: TenantRow): Placement {
    const { name: tenant, state, server, url, database, generation } = row
    const pool = this.#sites.pools.get(this.#sourceOf(row), database ?? undefined)
    const schema = this.schemaOf(tenant)
    const isOwn = database !== null || this.#tenancy.strategy === 'schema'
    const label = isOwn
      ? `tenant ${tenant}`
      : url === null
        ? `server ${server ?? ''}`
        : addressText(pool.address)
    return {
      tenant,
      state,
      server: server ?? undefined,
      site: this.#sites.open(label, pool, {
        schema,
        generation: isOwn ? generation : '',
        hasResidents: !isOwn,
      }),
    }
  }
}
