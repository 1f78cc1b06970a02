/**
 * A message is one row, from its send to its acknowledgement, which deletes it.
 *
 *   scheduled → ready → claimed → (deleted)
 *                 ↑        ├→ dead
 *                 └── retrying
 *
 * - Messages that must not overlap share a lane: a tenant's group, or a whole ordered queue. Only the first of a lane, by
 *   `turn`, can be claimed, and only while none of it is claimed or retrying. A scheduled one has no place yet.
 * - One that is put off is scheduled again, with its `error` set, and so goes to the back.
 * - A claim is good while its owner's lease is. Safety rests on `claim` alone, which every acknowledgement must match.
 */
import { type Component, qualify } from '@ermine/migrations'

export const MESSAGES = 'em_messages'
export const MESSAGE_IDS = 'em_message_ids'
export const PAUSES = 'em_queue_pauses'
export const SCHEDULES = 'em_schedules'
export const TURNS = 'em_message_turns'

/** The conditions of the partial indexes. A statement states one of them, so that only that index can serve it. */
export const IS = {
  loose: "lane IS NULL AND state = 'ready'",
  inLane: "lane IS NOT NULL AND state = 'ready'",
  holding: "lane IS NOT NULL AND state IN ('claimed', 'retrying')",
  timed: "state IN ('scheduled', 'retrying')",
  claimed: 'owner IS NOT NULL',
  /** It was in hand when two processes died. */
  suspect: "crashes >= 2 AND state = 'ready'",
  dead: 'letter IS NOT NULL',
}

/** An SQL condition for a row that will be tried again. */
export const AWAITS_RETRY = "(state = 'retrying' OR state = 'scheduled' AND error IS NOT NULL)"

/** An SQL condition, for a row under that alias: nothing holds its lane. */
export const isLaneFree = (table: string, alias: string) =>
  `(SELECT true FROM ${table} WHERE queue = ${alias}.queue AND ${IS.holding} AND lane = ${alias}.lane LIMIT 1) IS NULL`

export const messagingComponent: Component = {
  name: 'messaging',
  dataTables: [MESSAGES, MESSAGE_IDS, PAUSES],
  tenantTables: [MESSAGES, MESSAGE_IDS, SCHEDULES],
  steps: [
    {
      description: 'create the tables of messages, their ids, paused queues and schedules',
      statements(schema) {
        const [messages, ids] = [qualify(schema, MESSAGES), qualify(schema, MESSAGE_IDS)]
        return [
          `CREATE SEQUENCE ${qualify(schema, TURNS)}`,
          // A table that is vacuumed down to nothing gets plans that are ruinous once a backlog comes.
          `CREATE TABLE ${messages} (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  queue text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  is_event boolean NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  group_key text COLLATE "C",
  lane text COLLATE "C",
  turn bigint NOT NULL,
  state text NOT NULL,
  sent_at timestamptz NOT NULL,
  due_at timestamptz NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  crashes integer NOT NULL DEFAULT 0,
  owner text,
  claim uuid,
  error text,
  letter bigint,
  PRIMARY KEY (tenant_id, id)
) WITH (vacuum_truncate = false, autovacuum_vacuum_scale_factor = 0.02)`,
          `CREATE INDEX em_messages_loose ON ${messages} (queue, turn) WHERE ${IS.loose}`,
          `CREATE INDEX em_messages_in_lane ON ${messages} (queue, lane, turn) WHERE ${IS.inLane}`,
          `CREATE INDEX em_messages_holding ON ${messages} (queue, lane) WHERE ${IS.holding}`,
          `CREATE INDEX em_messages_timed ON ${messages} (queue, due_at, turn) WHERE ${IS.timed}`,
          `CREATE INDEX em_messages_claimed ON ${messages} (queue) WHERE ${IS.claimed}`,
          `CREATE INDEX em_messages_suspect ON ${messages} (queue, turn) WHERE ${IS.suspect}`,
          `CREATE INDEX em_messages_dead ON ${messages} (letter) WHERE ${IS.dead}`,
          `CREATE TABLE ${ids} (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, id)
)`,
          `CREATE INDEX em_message_ids_expiry ON ${ids} (expires_at)`,
          `CREATE TABLE ${qualify(schema, PAUSES)} (
  queue text COLLATE "C" PRIMARY KEY,
  ends_at timestamptz NOT NULL,
  reason text NOT NULL,
  by_breaker boolean NOT NULL
)`,
          `CREATE TABLE ${qualify(schema, SCHEDULES)} (
  tenant_id text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  settled_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, name)
)`,
        ]
      },
    },
  ],
}
