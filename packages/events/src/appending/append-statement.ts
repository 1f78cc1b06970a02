import { qualify, quoteBody } from '@ermine/migrations'
import { arrayOf, type Database, epochMilliseconds, raiseConflict, type Statement } from '@ermine/store'
import { type EncodedEvent, STORED_COLUMNS } from '../event-row.ts'
import { drawPosition } from '../safe-position.ts'

/** All that one commit does to one stream. */
export interface StreamChange {
  readonly tenant: string
  readonly stream: string
  /** Its place among the commit's streams, from 1. */
  readonly place: number
  count: number
  /** The version that the stream must have after `offset` of the commit's own events. */
  check?: { readonly version: number; readonly offset: number }
  /** The stream must exist before the commit. */
  mustExist?: boolean
  /** The stream must not be archived before the commit. */
  mustBeOpen?: boolean
  /** Whether it is archived afterwards. Undefined leaves that as it is. */
  archived?: boolean
  type?: string | undefined
}

export interface PlacedEvent {
  readonly event: EncodedEvent
  readonly change: StreamChange
  /** Its place among the commit's events for that stream, from 1. */
  readonly offset: number
}

export interface AppendedRow {
  readonly position: string
  readonly version: string
  readonly timestamp: string
}

/**
 * An SQL expression that aborts the transaction if the stream refuses a write. `stream` names the locked row,
 * and each other argument is SQL too.
 */
export function streamRefusal(
  schema: string,
  stream: string,
  write: { isNew: string; mustBeOpen: string; type: string; needsType: string },
): string {
  const facts = { tenant: `${stream}.tenant_id`, stream: `${stream}.id` }
  return `CASE
      WHEN ${stream}.archived AND ${write.mustBeOpen} THEN ${raiseConflict(schema, 'STREAM_ARCHIVED', facts)}
      WHEN ${stream}.type <> ${write.type} OR (${write.needsType} AND ${write.isNew} AND ${stream}.type IS NULL)
        THEN ${raiseConflict(schema, 'WRONG_STREAM_TYPE', { ...facts, reason: `${stream}.type` })}
    END`
}

/** What an upsert of the row `s` sets. A stream gets its type with its first event. */
export const ADVANCE_STREAM =
  'version = s.version + excluded.version, type = CASE s.version WHEN 0 THEN excluded.type ELSE s.type END'

/** Locks the streams in sorted order, announces, and only then draws positions. */
export function createAppendFunction(schema: string): string {
  const streams = qualify(schema, 'em_streams')
  const facts = { tenant: 'change.tenant', stream: 'change.stream' }
  const conflict = raiseConflict(schema, 'VERSION_CONFLICT', {
    ...facts,
    expected: 'change.expected',
    actual: 'base + change.checked_after',
  })
  const refusal = streamRefusal(schema, 'locked', {
    isNew: 'base = 0 AND change.added > 0',
    mustBeOpen: 'change.must_be_open',
    type: 'change.type',
    needsType: 'needs_type',
  })
  return `CREATE FUNCTION ${qualify(schema, 'em_append')}(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  change_must_exist boolean[], change_must_be_open boolean[], change_archived boolean[], change_types text[],
  needs_type boolean,
  event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[], event_tags jsonb[]
) RETURNS TABLE (new_position bigint, new_version bigint, new_timestamp timestamptz)
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  change record;
  locked ${streams};
  refusal text;
  base bigint;
  bases bigint[] := array_fill(0, ARRAY[cardinality(change_streams)]);
  stamp timestamptz;
BEGIN
  FOR change IN
    SELECT *
    FROM unnest(change_tenants, change_streams, change_counts, change_expected, change_offsets,
        change_must_exist, change_must_be_open, change_archived, change_types)
      WITH ORDINALITY AS c (tenant, stream, added, expected, checked_after, must_exist, must_be_open, archived, type, place)
    ORDER BY c.tenant COLLATE "C", c.stream COLLATE "C"
  LOOP
    INSERT INTO ${streams} AS s (tenant_id, id, version, type)
    VALUES (change.tenant, change.stream, change.added, change.type)
    ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}
    RETURNING s.* INTO locked;
    base := locked.version - change.added;

    refusal := ${refusal};
    IF change.expected <> base + change.checked_after THEN
      PERFORM ${conflict};
    ELSIF change.must_exist AND base = 0 THEN
      PERFORM ${raiseConflict(schema, 'NOT_FOUND', facts)};
    ELSIF locked.version = 0 THEN
      -- A stream that was only checked is not created.
      DELETE FROM ${streams} s WHERE (s.tenant_id, s.id) = (change.tenant, change.stream);
    ELSIF change.archived <> locked.archived THEN
      UPDATE ${streams} s SET archived = change.archived WHERE (s.tenant_id, s.id) = (change.tenant, change.stream);
    END IF;
    bases[change.place] := base;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  PERFORM ${qualify(schema, 'em_announce')}();
  stamp := date_trunc('milliseconds', clock_timestamp());

  RETURN QUERY
  INSERT INTO ${qualify(schema, 'em_events')} AS e (${STORED_COLUMNS})
  SELECT ${drawPosition(schema)}, bases[n.change_place] + n.place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates, n.tags
  FROM unnest(event_changes, event_offsets, event_tenants, event_streams,
      event_ids, event_types, event_data, event_metadata, event_dates, event_tags)
    AS n (change_place, place, tenant, stream, id, type, data, metadata, dates, tags)
  RETURNING e.position, e.version, e.timestamp;
END`)}`
}

/** Returns a row for each event, in the order given. */
export function appendStatement(
  database: Database,
  changes: readonly StreamChange[],
  events: readonly PlacedEvent[],
  needsType: boolean,
): Statement<AppendedRow> {
  const values = [
    arrayOf(changes, (change) => change.tenant),
    arrayOf(changes, (change) => change.stream),
    arrayOf(changes, (change) => change.count),
    arrayOf(changes, (change) => change.check?.version ?? null),
    arrayOf(changes, (change) => change.check?.offset ?? 0),
    ...(['mustExist', 'mustBeOpen', 'archived', 'type'] as const).map((field) =>
      arrayOf(changes, (change) => change[field] ?? null),
    ),
    String(needsType),
    arrayOf(events, ({ change }) => change.place),
    arrayOf(events, ({ offset }) => offset),
    arrayOf(events, ({ change }) => change.tenant),
    arrayOf(events, ({ change }) => change.stream),
    ...(['id', 'type', 'data', 'metadata', 'dates', 'tags'] as const).map((field) =>
      arrayOf(events, ({ event }) => event[field]),
    ),
  ]
  return {
    text: `
      SELECT new_position::text AS position, new_version::text AS version, ${epochMilliseconds('new_timestamp')} AS timestamp
      FROM ${database.object('em_append')}(${values.map((_, index) => `$${index + 1}`).join(', ')})`,
    values,
  }
}
