/**
 * The strategies whose tenants are recorded in the home: `schema`, `server` and `registry`.
 *
 * - A tenant is recorded as `adding`, gets its database and tables, and only then becomes `active`. Anybody may finish that.
 * - It is removed in the opposite order, after it has been `disabled` for longer than any process remembers it.
 * - So a crash at any point leaves no data that the list does not know of, and the same call finishes the work.
 */
import { digest, MAX_IDENTIFIER_BYTES, quoteIdentifier, quoteLiteral } from '@ermine/migrations'
import { PoolGateway } from '../commit/pool-gateway.ts'
import { addressText } from '../connections/address.ts'
import type { ConnectionSource } from '../connections/connection-pool.ts'
import type { Site } from '../databases/site.ts'
import { show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { pause } from '../time/pause.ts'
import { type Directory, type Placement, unknownTenant } from './directory.ts'
import { selectTenants, TENANTS_TABLE, type TenantRow } from './registry-table.ts'
import type { Sites } from './sites.ts'
import type { Tenancy } from './tenancy.ts'

export interface AddTenantOptions extends Abortable {
  /** A name among `tenancy.servers`. By default, the one with the fewest tenants. */
  readonly server?: string | undefined
  /** The URL of a database that the config does not list. It is stored as it is, with any password. */
  readonly connection?: string | undefined
  /** By default, `tenancy.dedicated`. */
  readonly dedicated?: boolean | undefined
}

/** Readable, and different for any two names, whatever their case, script or length. */
function nameFor(prefix: string, tenant: string, ...context: string[]): string {
  const suffix = `_${digest(JSON.stringify([prefix, tenant, ...context]), 16)}`
  return (
    `${prefix}_${tenant}`
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '_')
      .replace(/^pg_/, 'pg')
      .slice(0, MAX_IDENTIFIER_BYTES - suffix.length) + suffix
  )
}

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

  /** A tenant on a server that this config lacks is left out, so that a new server can be rolled out process by process. */
  async list({ signal }: Abortable): Promise<Placement[]> {
    const rows = await this.#rows(undefined, { signal })
    return rows
      .filter(({ server }) => server === null || this.#servers.has(server))
      .map((row) => this.#placementOf(row))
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
      await this.#onServer({ server: null, url: connection }, 'SELECT', { signal })
    await this.#sites.home.migrator.migrate({ signal })
    const row = await this.#record(tenant, options)
    if (row.state === 'adding') return this.#provide(row, { signal })
    if (this.admit && row.state === 'active') return this.#placementOf(row)
    const remedy =
      row.state === 'disabled' ? 'It is disabled: enable it, or remove it first.' : 'Choose another name.'
    throw new ErmineError('ALREADY_EXISTS', `The tenant ${show(tenant)} exists. ${remedy}`, { tenant })
  }

  async setState(tenant: string, state: 'active' | 'disabled', options: Abortable): Promise<TenantRow> {
    const row = await this.#row(tenant, options)
    if (!row)
      throw unknownTenant(tenant, 'does not exist. Check its spelling and case with `erminedb tenants list`.')
    // Its tables may be gone, or never have been made.
    if (state === 'active') await this.#provide(row, options)
    else await this.#change(`UPDATE $table SET state = 'disabled' WHERE generation = $1`, row, options)
    return row
  }

  /** `deleteRows` is for a tenant that shares its tables. It must first wait until no process takes the tenant for active. */
  async remove(tenant: string, options: Abortable, deleteRows: (site: Site) => Promise<void>): Promise<void> {
    const row = await this.setState(tenant, 'disabled', options)
    const { site } = this.#placementOf(row)
    if (row.database !== null)
      await this.#onServer(
        row,
        `DROP DATABASE IF EXISTS ${quoteIdentifier(row.database)} WITH (FORCE)`,
        options,
      )
    else if (this.#tenancy.strategy === 'schema')
      await this.#onServer(row, `DROP SCHEMA IF EXISTS ${quoteIdentifier(site.schema)} CASCADE`, options)
    else if (row.state !== 'adding') await deleteRows(site)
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

  async #provide(row: TenantRow, options: Abortable): Promise<Placement> {
    const placement = this.#placementOf(row)
    if (row.database !== null) await this.#createDatabase(row, row.database, options)
    await placement.site.migrator.migrate(options)
    await this.#change(
      `UPDATE $table SET state = 'active' WHERE generation = $1 AND state = '${row.state}'`,
      row,
      options,
    )
    return { ...placement, state: 'active' }
  }

  async #createDatabase(row: TenantRow, database: string, options: Abortable): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        const found = await this.#onServer(
          row,
          `SELECT FROM pg_database WHERE datname = ${quoteLiteral(database)}`,
          options,
        )
        if (found.length === 0)
          await this.#onServer(row, `CREATE DATABASE ${quoteIdentifier(database)}`, options)
        return
      } catch (error) {
        // Somebody else has just created it, or is connected to the template.
        const isRace =
          hasCode(error, 'DATABASE_ERROR') && ['42P04', '23505', '55006'].includes(error.sqlState ?? '')
        if (!isRace || attempt === 3) throw error
        await pause(100, options.signal)
      }
    }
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

  /** Runs a statement outside any transaction, in the database through which a tenant's server is known. */
  async #onServer(
    row: Pick<TenantRow, 'server' | 'url'>,
    text: string,
    { signal }: Abortable,
  ): Promise<unknown[]> {
    const { pools, settings } = this.#sites
    return (
      await new PoolGateway(pools.get(this.#sourceOf(row)), settings.idleTimeout).read([{ text }], { signal })
    )[0]
  }

  #sourceOf({ server, url }: Pick<TenantRow, 'server' | 'url'>): ConnectionSource | undefined {
    if (server === null) return url ?? this.#sites.settings.connection
    const source = this.#servers.get(server)
    if (source) return source
    throw new ErmineError(
      'INVALID_CONFIG',
      `The tenant is on the server ${show(server)}, which tenancy.servers lacks. Add it to the config.`,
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
      site: this.#sites.open(label, pool, { schema, generation: isOwn ? generation : '' }),
    }
  }
}
