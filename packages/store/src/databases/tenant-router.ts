import { messageOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkOptions, rules } from '../options/check-options.ts'
import { checkId } from '../values/check-text.ts'
import type { Limits } from '../values/limits.ts'
import type { Database } from './database.ts'

/** How tenants are kept apart. With `shared` they share tables, and each row names its tenant. */
export interface Tenancy {
  readonly strategy: 'shared'
}

/** The tenant of every row in a store without tenancy. */
export const DEFAULT_TENANT = 'default'

export interface Route {
  readonly tenant: string
  readonly database: Database
}

/** Decides which database holds a tenant. It never falls back to another tenant. */
export class TenantRouter {
  readonly #database: Database
  readonly #tenancy: Tenancy | undefined
  readonly #limits: Limits

  constructor(database: Database, tenancy: Tenancy | undefined, limits: Limits) {
    if (tenancy !== undefined) {
      checkOptions('tenancy', tenancy, { strategy: rules.required(rules.oneOf('shared')) }, 'INVALID_CONFIG')
    }
    this.#database = database
    this.#tenancy = tenancy
    this.#limits = limits
  }

  route(tenant: string | undefined): Route {
    if (!this.#tenancy) {
      if (tenant === undefined || tenant === DEFAULT_TENANT)
        return { tenant: DEFAULT_TENANT, database: this.#database }
      throw new ErmineError(
        'UNKNOWN_TENANT',
        `The call names the tenant ${show(tenant)}, but the store has no tenancy. Add tenancy: { strategy: 'shared' } to the config, or leave the tenant out.`,
        { tenant },
      )
    }
    if (tenant === undefined) {
      throw new ErmineError(
        'UNKNOWN_TENANT',
        'This store has tenancy, so the call must name its tenant: pass { tenant }.',
      )
    }
    try {
      checkId('tenant name', tenant, this.#limits.idBytes)
    } catch (cause) {
      throw new ErmineError('UNKNOWN_TENANT', messageOf(cause), { cause })
    }
    return { tenant, database: this.#database }
  }
}
