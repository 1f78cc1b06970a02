import { qualify, quoteBody } from '@ermine/migrations'
import { arrayOf, type Database, epochMilliseconds, raiseConflict, type Statement } from '@ermine/store'
import type { EncodedEvent } from './encode-event.ts'
import { drawPosition } from './safe-position.ts'

/** All that one commit adds to one stream. */
export interface StreamChange {
  readonly tenant: string
  readonly stream: string
  /** Its place among the commit's streams, from 1. */
  readonly place: number
  count: number
  /** The version that the stream must have after `offset` of the commit's own events. */
  check: { readonly version: number; readonly offset: number } | undefined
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

/** Locks the streams in sorted order, announces, and only then draws positions. */
export function createAppendFunction(schema: string): string {
  const conflict = raiseConflict(schema, 'VERSION_CONFLICT', {
    tenant: 'change.tenant',
    stream: 'change.stream',
    expected: 'change.expected',
    actual: 'base + change.checked_after',
  })
  return `CREATE FUNCTION ${qualify(schema, 'em_append')}(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[]
) RETURNS TABLE (new_position bigint, new_version bigint, new_timestamp timestamptz)
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  change record;
  base bigint;
  bases bigint[] := array_fill(0, ARRAY[cardinality(change_streams)]);
  stamp timestamptz;
BEGIN
  FOR change IN
    SELECT *
    FROM unnest(change_tenants, change_streams, change_counts, change_expected, change_offsets)
      WITH ORDINALITY AS c (tenant, stream, added, expected, checked_after, place)
    ORDER BY c.tenant COLLATE "C", c.stream COLLATE "C"
  LOOP
    INSERT INTO ${qualify(schema, 'em_streams')} AS s (tenant_id, id, version)
    VALUES (change.tenant, change.stream, change.added)
    ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version + excluded.version
    RETURNING s.version - change.added INTO base;

    IF change.expected <> base + change.checked_after THEN
      PERFORM ${conflict};
    END IF;
    -- A stream that was only checked is not created.
    IF base + change.added = 0 THEN
      DELETE FROM ${qualify(schema, 'em_streams')} s WHERE (s.tenant_id, s.id) = (change.tenant, change.stream);
    END IF;
    bases[change.place] := base;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  PERFORM ${qualify(schema, 'em_announce')}();
  stamp := date_trunc('milliseconds', clock_timestamp());

  RETURN QUERY
  INSERT INTO ${qualify(schema, 'em_events')} AS e
    (position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates)
  SELECT ${drawPosition(schema)}, bases[n.change_place] + n.place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates
  FROM unnest(event_changes, event_offsets, event_tenants, event_streams,
      event_ids, event_types, event_data, event_metadata, event_dates)
    AS n (change_place, place, tenant, stream, id, type, data, metadata, dates)
  RETURNING e.position, e.version, e.timestamp;
END`)}`
}

/** Returns a row for each event, in the order given. */
export function appendStatement(
  database: Database,
  changes: readonly StreamChange[],
  events: readonly PlacedEvent[],
): Statement<AppendedRow> {
  return {
    text: `
      SELECT new_position::text AS position, new_version::text AS version,
        ${epochMilliseconds('new_timestamp')} AS timestamp
      FROM ${database.object('em_append')}($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)`,
    values: [
      arrayOf(changes, (change) => change.tenant),
      arrayOf(changes, (change) => change.stream),
      arrayOf(changes, (change) => change.count),
      arrayOf(changes, (change) => change.check?.version ?? null),
      arrayOf(changes, (change) => change.check?.offset ?? 0),
      arrayOf(events, ({ change }) => change.place),
      arrayOf(events, ({ offset }) => offset),
      arrayOf(events, ({ change }) => change.tenant),
      arrayOf(events, ({ change }) => change.stream),
      arrayOf(events, ({ event }) => event.id),
      arrayOf(events, ({ event }) => event.type),
      arrayOf(events, ({ event }) => event.data),
      arrayOf(events, ({ event }) => event.metadata),
      arrayOf(events, ({ event }) => event.dates),
    ],
  }
}
