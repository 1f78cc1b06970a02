import { type Component, qualify } from '@ermine/migrations'
import type { Statement } from '../connections/statement.ts'
import type { Site } from '../databases/site.ts'
import type { Placement } from './directory.ts'

export const TENANTS_TABLE = 'em_tenants'

export const tenantsComponent: Component = {
  name: 'tenants',
  steps: [
    {
      description: 'create the list of tenants',
      statements: (schema) => [
        `CREATE TABLE ${qualify(schema, TENANTS_TABLE)} (
  name text COLLATE "C" PRIMARY KEY,
  generation uuid NOT NULL DEFAULT gen_random_uuid(),
  state text NOT NULL DEFAULT 'adding',
  server text,
  url text,
  database text,
  added_at timestamptz NOT NULL DEFAULT now()
)`,
      ],
    },
  ],
}

export interface TenantRow {
  readonly name: string
  /** Tells a tenant from an earlier one of that name. */
  readonly generation: string
  readonly state: Placement['state']
  /** A name among the config's servers. With neither this nor a URL, the tenant is on the home's server. */
  readonly server: string | null
  readonly url: string | null
  /** Set where Ermine created a database for this tenant alone. */
  readonly database: string | null
}

/** One tenant's row, or all. */
export function selectTenants(home: Site, name?: string): Statement<TenantRow> {
  return {
    text: `
      SELECT name, generation::text AS generation, state, server, url, database FROM ${home.object(TENANTS_TABLE)}
      ${name === undefined ? 'ORDER BY name' : 'WHERE name = $1'}`,
    values: name === undefined ? [] : [name],
  }
}
