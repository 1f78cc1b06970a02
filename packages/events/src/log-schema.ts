import { type Component, qualify } from '@ermine/migrations'
import { createAppendFunction } from './append-statement.ts'
import { createAnnounceFunction } from './safe-position.ts'

export const logComponent: Component = {
  name: 'events',
  // The sequence goes on, so that no position is ever given twice to a daemon that is running.
  dataTables: ['em_streams', 'em_events'],
  steps: [
    {
      description: 'create the event log',
      statements: (schema) => [
        `CREATE TABLE ${qualify(schema, 'em_streams')} (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  PRIMARY KEY (tenant_id, id)
)`,
        `CREATE TABLE ${qualify(schema, 'em_events')} (
  position bigint NOT NULL UNIQUE,
  version bigint NOT NULL,
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  tenant_id text COLLATE "C" NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  PRIMARY KEY (tenant_id, stream_id, version)
)`,
        // A larger cache would let a connection draw a position below the bound that it announced.
        `CREATE SEQUENCE ${qualify(schema, 'em_positions')} CACHE 1 MAXVALUE ${Number.MAX_SAFE_INTEGER}`,
        createAnnounceFunction(schema),
        createAppendFunction(schema),
      ],
    },
  ],
}
