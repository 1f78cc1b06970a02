import { type Component, qualify, quoteLiteral } from '@ermine/migrations'
import { createAppendFunctions } from './appending/append-functions.ts'
import { createLockFunction } from './appending/lock-stream.ts'
import { createAnnounceFunction } from './safe-position.ts'

const TEXT = 'text COLLATE "C"'

/** The hot and the cold table are alike, so that compaction only moves rows and one view reads both. */
function eventsTable(schema: string, name: string): string[] {
  return [
    `CREATE TABLE ${qualify(schema, name)} (
  position bigint NOT NULL UNIQUE,
  version bigint NOT NULL,
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  tenant_id ${TEXT} NOT NULL,
  stream_id ${TEXT} NOT NULL,
  type ${TEXT} NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  tags jsonb,
  PRIMARY KEY (tenant_id, stream_id, version),
  CONSTRAINT ${name}_id UNIQUE (id, tenant_id)
)`,
    `CREATE INDEX ${name}_tags ON ${qualify(schema, name)} USING gin (tags jsonb_path_ops) WITH (fastupdate = off) WHERE tags IS NOT NULL`,
  ]
}

const TABLES = ['em_tags', 'em_streams', 'em_events', 'em_cold_events', 'em_snapshots', 'em_removed']

/** A view reads with its owner's rights, and a superuser's would pass every policy. So it repeats the condition. */
function historyView(schema: string, admits?: string): string {
  const [hot, cold] = [qualify(schema, 'em_events'), qualify(schema, 'em_cold_events')]
  const history = `SELECT * FROM ${hot} UNION ALL SELECT * FROM ${cold}`
  const isExempt = `(SELECT NOT row_security_active(${quoteLiteral(hot)}::regclass))`
  const both = admits ? `SELECT * FROM (${history}) e WHERE ${isExempt} OR ${admits}` : history
  return `CREATE OR REPLACE VIEW ${qualify(schema, 'em_history')} AS\n${both}`
}

export const logComponent: Component = {
  name: 'events',
  // The sequence goes on, so that no position is ever given twice to a daemon that is running.
  dataTables: TABLES,
  tenantTables: TABLES,
  secure: (schema, admits) => [historyView(schema, admits)],
  steps: [
    {
      description: 'create the event log',
      statements: (schema) => [
        // A row of version 0 is only a lock, and no stream. `rewrites` counts compactions and maskings.
        `CREATE TABLE ${qualify(schema, 'em_streams')} (
  tenant_id ${TEXT} NOT NULL,
  id ${TEXT} NOT NULL,
  version bigint NOT NULL,
  compacted_through bigint NOT NULL DEFAULT 0,
  rewrites integer NOT NULL DEFAULT 0,
  archived boolean NOT NULL DEFAULT false,
  type ${TEXT},
  PRIMARY KEY (tenant_id, id)
)`,
        ...eventsTable(schema, 'em_events'),
        ...eventsTable(schema, 'em_cold_events'),
        historyView(schema),
        `CREATE TABLE ${qualify(schema, 'em_tags')} (
  tenant_id ${TEXT} NOT NULL,
  tag ${TEXT} NOT NULL,
  version bigint NOT NULL DEFAULT 1,
  PRIMARY KEY (tenant_id, tag)
)`,
        `CREATE TABLE ${qualify(schema, 'em_snapshots')} (
  tenant_id ${TEXT} NOT NULL,
  stream_id ${TEXT} NOT NULL,
  projection ${TEXT} NOT NULL,
  snapshot_version integer NOT NULL,
  version bigint NOT NULL,
  data jsonb NOT NULL,
  dates jsonb,
  deleted_at timestamptz,
  PRIMARY KEY (tenant_id, stream_id, projection, snapshot_version)
)`,
        // For each type, the last event of a stream that is in neither table.
        `CREATE TABLE ${qualify(schema, 'em_removed')} (
  tenant_id ${TEXT} NOT NULL,
  stream_id ${TEXT} NOT NULL,
  type ${TEXT} NOT NULL,
  version bigint NOT NULL,
  position bigint NOT NULL UNIQUE,
  timestamp timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, stream_id, type)
)`,
        // A larger cache would let a connection draw a position below the bound that it announced.
        `CREATE SEQUENCE ${qualify(schema, 'em_positions')} CACHE 1 MAXVALUE ${Number.MAX_SAFE_INTEGER}`,
        createAnnounceFunction(schema),
        ...createAppendFunctions(schema),
        createLockFunction(schema),
      ],
    },
  ],
}
