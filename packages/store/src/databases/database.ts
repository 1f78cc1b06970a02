import { TENANTS_SETTING } from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import type { CallerTransaction } from '../connections/caller-connection.ts'
import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'
import type { Site } from './site.ts'

/** Where a tenant's data is. The schema is known at once, but the site may have to be looked up at each call. */
export interface Database extends Gateway {
  readonly schema: string
  readonly rowSecurity: boolean
  /** The quoted, qualified name of an object in this schema. */
  object(name: string): string
  locate(options?: Abortable): Site | Promise<Site>
  /** This database, reached through a transaction of the caller's. */
  inside(transaction: CallerTransaction): Gateway
}

export interface Route {
  readonly tenant: string
  readonly database: Database
}

/** The tenant of every row in a store without tenancy. */
export const DEFAULT_TENANT = 'default'

/** The tenant of global documents. No real one has this name. */
export const NO_TENANT = ''

/** Names the tenants whose rows the rest of a transaction may reach. By default, all. */
export function admitTenants(tenants?: readonly string[]): Statement {
  return {
    text: `SELECT set_config('${TENANTS_SETTING}', $1, true) AS tenants`,
    values: [tenants ? arrayOf(tenants) : '*'],
    prepared: true,
  }
}
