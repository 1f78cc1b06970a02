import { type Component, qualify } from '@ermine/migrations'
import { createRaiseFunction } from '../errors/conflicts.ts'
import { createPatchFunctions } from '../patches/patch-function.ts'

export const SEEDS_TABLE = 'em_seeds'

export const storeComponent: Component = {
  name: 'store',
  dataTables: [SEEDS_TABLE],
  steps: [
    {
      description: 'create the functions for conflicts and patches, and the record of seeds',
      statements: (schema) => [
        createRaiseFunction(schema),
        ...createPatchFunctions(schema),
        `CREATE TABLE ${qualify(schema, SEEDS_TABLE)} (tenant_id text COLLATE "C" PRIMARY KEY)`,
      ],
    },
  ],
}
