import { type Component, qualify } from '@ermine/migrations'
import { createKeysTable, KEYS_TABLE } from '../commit/commit-keys.ts'
import { createReceiptsTable } from '../commit/receipts.ts'
import { createRaiseFunction } from '../errors/conflicts.ts'
import { createPatchFunctions } from '../patches/patch-function.ts'
import { createResidents } from '../tenancy/residents.ts'

export const SEEDS_TABLE = 'em_seeds'

/** When each subscription first ran. It gives all of a store's logs one meaning of "now". */
export const STARTS_TABLE = 'em_starts'

export const storeComponent: Component = {
  name: 'store',
  dataTables: [SEEDS_TABLE, KEYS_TABLE],
  tenantTables: [SEEDS_TABLE, KEYS_TABLE],
  steps: [
    {
      description:
        'create the functions for conflicts and patches, and the records of seeds, commit keys, receipts, residents and first starts',
      statements: (schema) => [
        createRaiseFunction(schema),
        ...createPatchFunctions(schema),
        ...createKeysTable(schema),
        ...createReceiptsTable(schema),
        ...createResidents(schema),
        `CREATE TABLE ${qualify(schema, SEEDS_TABLE)} (tenant_id text COLLATE "C" PRIMARY KEY)`,
        `CREATE TABLE ${qualify(schema, STARTS_TABLE)} (name text COLLATE "C" PRIMARY KEY, started_at timestamptz NOT NULL)`,
      ],
    },
  ],
}
