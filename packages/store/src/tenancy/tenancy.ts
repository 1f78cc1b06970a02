import type { Address } from '../connections/address.ts'
import type { ConnectionSource } from '../connections/connection-pool.ts'
import { checkOptions, isRecord, type Rule, rules } from '../options/check-options.ts'

type Awaitable<T> = T | Promise<T>

/** How tenants are kept apart. Every row names its tenant, whatever the strategy. */
export type Tenancy = {
  /** Makes PostgreSQL itself keep each session to its tenant's rows, as a second barrier. */
  readonly rowLevelSecurity?: boolean | undefined
} & (
  | {
      /** `shared`: one set of tables. `schema`: a schema each. `server`: a database each, on the server of `connection`. */
      readonly strategy: 'shared' | 'schema' | 'server'
    }
  | {
      readonly strategy: 'databases'
      /** Each tenant's database. Several may share one. */
      readonly databases: Readonly<Record<string, ConnectionSource>>
    }
  | {
      /** A table in the database of `connection` says where each tenant is. Change it through `store.tenants`. */
      readonly strategy: 'registry'
      /** Where new tenants go, by names that must stay the same. By default, the database of `connection`. */
      readonly servers?: Readonly<Record<string, ConnectionSource>> | undefined
      /** Gives each new tenant a database of its own on its server. By default the tenants of a server share one. */
      readonly dedicated?: boolean | undefined
    }
  | {
      readonly strategy: 'custom'
      /** A tenant's database, or nothing for an unknown tenant. An answer is kept for two seconds. */
      route(tenant: string): Awaitable<ConnectionSource | null | undefined>
      /** Every tenant, for daemons and migrations. */
      list(): Awaitable<Iterable<string>>
    }
)

/** The read replicas of the store's database, or a function that gives those of each. */
export type ReplicaSource =
  | ConnectionSource
  | readonly ConnectionSource[]
  | ((primary: Address) => ConnectionSource | readonly ConnectionSource[] | undefined)

export const isConnection = (value: unknown) => (typeof value === 'string' && value !== '') || isRecord(value)

const connections: Rule = {
  expected: "an object with a URL, pg's pool settings or a pg.Pool under each name, and at least one",
  test: (value) =>
    isRecord(value) && Object.keys(value).length > 0 && Object.values(value).every(isConnection),
}

const OPTIONS = {
  shared: {},
  schema: {},
  server: {},
  databases: { databases: rules.required(connections) },
  registry: { servers: connections, dedicated: rules.boolean },
  custom: { route: rules.required(rules.function), list: rules.required(rules.function) },
}

export function checkTenancy(tenancy: Tenancy): void {
  const strategy = rules.required(rules.oneOf(...Object.keys(OPTIONS)))
  checkOptions('tenancy', { strategy: tenancy.strategy }, { strategy }, 'INVALID_CONFIG')
  const known = { strategy, rowLevelSecurity: rules.boolean, ...OPTIONS[tenancy.strategy] }
  checkOptions(`the tenancy '${tenancy.strategy}'`, tenancy, known, 'INVALID_CONFIG')
}

/** Whether all tenants share one log. */
export const hasOneSite = (tenancy: Tenancy | undefined) => !tenancy || tenancy.strategy === 'shared'

export const hasOneDatabase = (tenancy: Tenancy | undefined) =>
  hasOneSite(tenancy) || tenancy?.strategy === 'schema'

/** The same tenants, all on one connection, so that a test or a local run never reaches the config's own databases. */
export function tenancyOn(tenancy: Tenancy | undefined, connection: ConnectionSource): Tenancy | undefined {
  const moved = (named: Readonly<Record<string, unknown>>) =>
    Object.fromEntries(Object.keys(named).map((name) => [name, connection]))
  if (tenancy?.strategy === 'databases') return { ...tenancy, databases: moved(tenancy.databases ?? {}) }
  if (tenancy?.strategy === 'registry' && tenancy.servers)
    return { ...tenancy, servers: moved(tenancy.servers) }
  if (tenancy?.strategy === 'custom')
    return { ...tenancy, route: async (tenant) => (await tenancy.route(tenant)) && connection }
  return tenancy
}
