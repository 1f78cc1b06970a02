import { type Component, qualify } from '@ermine/migrations'
import { createKeysTable, KEYS_TABLE } from '../commit/commit-keys.ts'
import { createRaiseFunction } from '../errors/conflicts.ts'
import { createPatchFunctions } from '../patches/patch-function.ts'

export const SEEDS_TABLE = 'em_seeds'

export const storeComponent: Component = {
  name: 'store',
  dataTables: [SEEDS_TABLE, KEYS_TABLE],
  steps: [
    {
      description: 'create the functions for conflicts and patches, and the records of seeds and commit keys',
      statements: (schema) => [
        createRaiseFunction(schema),
        ...createPatchFunctions(schema),
        ...createKeysTable(schema),
        `CREATE TABLE ${qualify(schema, SEEDS_TABLE)} (tenant_id text COLLATE "C" PRIMARY KEY)`,
      ],
    },
  ],
}
