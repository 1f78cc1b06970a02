/**
 * The server's half of an append. Both functions lock the streams in sorted order, announce, and only then draw positions.
 * The one for a single event takes no arrays, which halves its cost.
 */
import { qualify, quoteBody } from '@ermine/migrations'
import { raiseConflict } from '@ermine/store'
import { STORED_COLUMNS } from '../event-row.ts'
import { drawPosition } from '../safe-position.ts'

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

type Change = Record<'added' | 'expected' | 'offset' | 'mustExist' | 'mustBeOpen' | 'type', string>

/** Sets `base` to the version that the row `locked` had, and aborts unless it takes the change. Each fact is SQL. */
function checkStream(schema: string, change: Change): string {
  const facts = { tenant: 'locked.tenant_id', stream: 'locked.id' }
  const actual = `base + ${change.offset}`
  const write = { ...change, isNew: `base = 0 AND ${change.added} > 0`, needsType: 'needs_type' }
  return `base := locked.version - ${change.added};
    done := ${streamRefusal(schema, 'locked', write)};
    IF ${change.expected} <> ${actual} THEN
      PERFORM ${raiseConflict(schema, 'VERSION_CONFLICT', { ...facts, expected: change.expected, actual })};
    ELSIF ${change.mustExist} AND base = 0 THEN
      PERFORM ${raiseConflict(schema, 'NOT_FOUND', facts)};
    END IF;`
}

const announce = (schema: string) => `done := ${qualify(schema, 'em_announce')}()::text;
  stamp := date_trunc('milliseconds', clock_timestamp());`

const variables = (schema: string) => `locked ${qualify(schema, 'em_streams')};
  base bigint;
  stamp timestamptz;
  done text;`

function appendMany(schema: string): string {
  const streams = qualify(schema, 'em_streams')
  const change = {
    added: 'change_counts[place]',
    expected: 'change_expected[place]',
    offset: 'change_offsets[place]',
    mustExist: 'change_must_exist[place]',
    mustBeOpen: 'change_must_be_open[place]',
    type: 'change_types[place]',
  }
  const sorted = `FROM unnest(change_tenants, change_streams, change_counts, change_types)
      WITH ORDINALITY AS c (tenant, stream, added, type, given)
    ORDER BY c.tenant COLLATE "C", c.stream COLLATE "C"`
  const itself = '(s.tenant_id, s.id) = (locked.tenant_id, locked.id)'
  return `CREATE FUNCTION ${qualify(schema, 'em_append')}(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  change_must_exist boolean[], change_must_be_open boolean[], change_archived boolean[], change_types text[],
  needs_type boolean,
  event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[], event_tags jsonb[]
) RETURNS TABLE (new_position bigint, new_version bigint, new_timestamp timestamptz)
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  ${variables(schema)}
  places int[] := ARRAY(SELECT c.given ${sorted});
  nth int := 0;
  place int;
  bases bigint[] := array_fill(0, ARRAY[cardinality(change_streams)]);
BEGIN
  FOR locked IN
    INSERT INTO ${streams} AS s (tenant_id, id, version, type)
    SELECT c.tenant, c.stream, c.added, c.type ${sorted}
    ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}
    RETURNING s.*
  LOOP
    nth := nth + 1;
    place := places[nth];
    ASSERT locked.id = change_streams[place] AND locked.tenant_id = change_tenants[place];
    ${checkStream(schema, change)}
    IF locked.version = 0 THEN
      -- A stream that was only checked is not created.
      DELETE FROM ${streams} s WHERE ${itself};
    ELSIF change_archived[place] <> locked.archived THEN
      UPDATE ${streams} s SET archived = NOT archived WHERE ${itself};
    END IF;
    bases[place] := base;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  ${announce(schema)}
  RETURN QUERY
  INSERT INTO ${qualify(schema, 'em_events')} AS e (${STORED_COLUMNS})
  SELECT ${drawPosition(schema)}, bases[n.change_place] + n.own_place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates, n.tags
  FROM unnest(event_changes, event_offsets, event_tenants, event_streams,
      event_ids, event_types, event_data, event_metadata, event_dates, event_tags)
    AS n (change_place, own_place, tenant, stream, id, type, data, metadata, dates, tags)
  RETURNING e.position, e.version, e.timestamp;
END`)}`
}

function appendOne(schema: string): string {
  const change = {
    added: '1',
    expected: 'expected',
    offset: 'checked_after',
    mustExist: 'must_exist',
    mustBeOpen: 'true',
    type: 'stream_type',
  }
  return `CREATE FUNCTION ${qualify(schema, 'em_append_one')}(
  tenant text, stream text, expected bigint, checked_after int, must_exist boolean, stream_type text, needs_type boolean,
  event_id uuid, event_type text, event_data jsonb, event_metadata jsonb, event_dates jsonb, event_tags jsonb,
  OUT new_position bigint, OUT new_version bigint, OUT new_timestamp timestamptz
) LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  ${variables(schema)}
BEGIN
  INSERT INTO ${qualify(schema, 'em_streams')} AS s (tenant_id, id, version, type) VALUES (tenant, stream, 1, stream_type)
  ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}
  RETURNING s.* INTO locked;
  ${checkStream(schema, change)}
  ${announce(schema)}
  new_position := ${drawPosition(schema)};
  new_version := locked.version;
  new_timestamp := stamp;
  INSERT INTO ${qualify(schema, 'em_events')} (${STORED_COLUMNS})
  VALUES (new_position, new_version, stamp, event_id, tenant, stream, event_type, event_data, event_metadata, event_dates, event_tags);
END`)}`
}

export const createAppendFunctions = (schema: string) => [appendMany(schema), appendOne(schema)]
