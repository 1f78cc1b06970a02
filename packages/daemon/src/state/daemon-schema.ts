import { type Component, qualify, quoteLiteral } from '@ermine/migrations'

export const CHECKPOINTS = 'em_checkpoints'
export const LEASES = 'em_leases'
export const DEAD_LETTERS = 'em_dead_letters'

export const daemonComponent: Component = {
  name: 'daemon',
  dataTables: [DEAD_LETTERS],
  tenantTables: [DEAD_LETTERS],
  // Fences the batches of events that are about to vanish. Later events get later positions, so none is missed.
  beforeDelete: (schema, tenant) =>
    `UPDATE ${qualify(schema, CHECKPOINTS)} SET epoch = DEFAULT${tenant === undefined ? ", last_error = NULL, paused = nullif(paused, 'error')" : ''}`,
  steps: [
    {
      description: 'create the tables of checkpoints, leases and dead letters',
      statements: (schema) => [
        // No epoch is given twice, not even to a checkpoint that was deleted and made again.
        `CREATE SEQUENCE ${qualify(schema, 'em_epochs')}`,
        `CREATE TABLE ${qualify(schema, CHECKPOINTS)} (
  key text COLLATE "C" NOT NULL,
  partition integer NOT NULL DEFAULT 0,
  position bigint NOT NULL,
  epoch bigint NOT NULL DEFAULT nextval(${quoteLiteral(qualify(schema, 'em_epochs'))}),
  marks jsonb NOT NULL DEFAULT '[]',
  owner text,
  paused text,
  last_error text,
  build jsonb,
  PRIMARY KEY (key, partition)
)`,
        `CREATE TABLE ${qualify(schema, LEASES)} (
  owner text PRIMARY KEY,
  expires_at timestamptz NOT NULL,
  offers text[] NOT NULL,
  resting boolean NOT NULL
)`,
        `CREATE TABLE ${qualify(schema, DEAD_LETTERS)} (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  key text COLLATE "C" NOT NULL,
  tenant_id text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  type text NOT NULL,
  error text NOT NULL,
  failed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  owes_effects boolean NOT NULL,
  discarded boolean NOT NULL DEFAULT false,
  UNIQUE (key, position)
)`,
      ],
    },
  ],
}
