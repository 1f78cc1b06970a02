/**
 * The server's half of an append. Both functions lock the streams in sorted order, announce, and only then draw positions.
 * For each event they return a text of its position, version and milliseconds. The one for a single event takes no arrays,
 * which halves its cost.
 */
import { qualify, quoteBody } from '@ermine/migrations'
import { epochMilliseconds, raiseConflict, rowsOf } from '@ermine/store'
import { STORED_COLUMNS } from '../event-row.ts'
import { announce, drawPosition } from '../safe-position.ts'

/** An SQL condition, and an expression that aborts the transaction. */
type Refusal = readonly [when: string, abort: string]

type Write = Record<'isNew' | 'mustBeOpen' | 'type' | 'needsType', string>

function stateRefusals(schema: string, stream: string, write: Write): Refusal[] {
  const facts = { tenant: `${stream}.tenant_id`, stream: `${stream}.id` }
  return [
    [`${stream}.archived AND ${write.mustBeOpen}`, raiseConflict(schema, 'STREAM_ARCHIVED', facts)],
    [
      `${stream}.type <> ${write.type} OR ${write.needsType} AND ${write.isNew} AND ${stream}.type IS NULL`,
      raiseConflict(schema, 'WRONG_STREAM_TYPE', { ...facts, reason: `${stream}.type` }),
    ],
  ]
}

const firstOf = (refusals: readonly Refusal[]) =>
  `CASE${refusals.map(([when, abort]) => `\n        WHEN ${when}\n          THEN ${abort}`).join('')}\n      END`

/**
 * An SQL expression that aborts the transaction if the stream refuses a write. `stream` names the locked row,
 * and each fact of the write is SQL too.
 */
export const streamRefusal = (schema: string, stream: string, write: Write) =>
  firstOf(stateRefusals(schema, stream, write))

/** What an upsert of the row `s` sets. A stream gets its type with its first event. */
export const ADVANCE_STREAM =
  'version = s.version + excluded.version, type = CASE s.version WHEN 0 THEN excluded.type ELSE s.type END'

type Change = Record<'base' | 'added' | 'expected' | 'offset' | 'mustExist' | 'mustBeOpen' | 'type', string>

/**
 * Aborts unless the row `locked`, which had the version `base`, takes the change. Each fact is SQL. PL/pgSQL compiles an
 * expression in each transaction that reaches it, so the long ones stand behind a short one.
 */
function checkStream(schema: string, change: Change): string {
  const { base, added, expected, offset, mustExist } = change
  const facts = { tenant: 'locked.tenant_id', stream: 'locked.id' }
  const actual = `${base} + ${offset}`
  const write = { ...change, isNew: `${base} = 0 AND ${added} > 0`, needsType: 'needs_type' }
  const refusals: Refusal[] = [
    ...stateRefusals(schema, 'locked', write),
    [`${expected} <> ${actual}`, raiseConflict(schema, 'VERSION_CONFLICT', { ...facts, expected, actual })],
    [`${mustExist} AND ${base} = 0`, raiseConflict(schema, 'NOT_FOUND', facts)],
  ]
  return `IF ${refusals.map(([when]) => when).join('\n      OR ')} THEN
      PERFORM ${firstOf(refusals)};
    END IF;`
}

/** An event's timestamp, for a writer that has locked its stream. */
export const NOW = "date_trunc('milliseconds', clock_timestamp())"

const PLACED = `concat(e.position, ' ', e.version, ' ', ${epochMilliseconds('e.timestamp')})`

/**
 * The changes come in lock order, and an event names its change by place. It repeats that one's tenant and stream, since
 * a query that looks into an array of texts may walk it from the start for each row.
 */
function appendMany(schema: string): string {
  const streams = qualify(schema, 'em_streams')
  const change = {
    base: 'base',
    added: 'change_counts[place]',
    expected: 'change_expected[place]',
    offset: 'coalesce(change_offsets[place], 0)',
    mustExist: 'change_must_exist[place]',
    mustBeOpen: 'change_may_be_archived[place] IS NULL',
    type: 'change_types[place]',
  }
  const events = rowsOf({
    change: 'event_changes',
    own_place: 'event_offsets',
    tenant: 'event_tenants',
    stream: 'event_streams',
    id: 'event_ids',
    type: 'event_types',
    data: 'event_data',
    metadata: 'event_metadata',
    dates: 'event_dates',
    tags: 'event_tags',
  })
  const itself = '(s.tenant_id, s.id) = (locked.tenant_id, locked.id)'
  return `CREATE FUNCTION ${qualify(schema, 'em_append_many')}(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  change_must_exist boolean[], change_may_be_archived boolean[], change_archived boolean[], change_types text[],
  needs_type boolean, event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[], event_tags jsonb[]
) RETURNS SETOF text
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  locked ${streams};
  place int := 0;
  base bigint;
  bases bigint[];
  stamp timestamptz;
BEGIN
  FOR locked IN
    INSERT INTO ${streams} AS s (tenant_id, id, version, type)
    ${rowsOf({ tenant: 'change_tenants', stream: 'change_streams', added: 'change_counts', type: 'change_types' })}
    ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}
    RETURNING s.*
  LOOP
    place := place + 1;
    ASSERT locked.id = change_streams[place] AND locked.tenant_id = change_tenants[place];
    base := locked.version - change_counts[place];
    bases[place] := base;
    ${checkStream(schema, change)}
    IF locked.version = 0 THEN
      -- A stream that was only checked is not created.
      DELETE FROM ${streams} s WHERE ${itself};
    ELSIF change_archived[place] <> locked.archived THEN
      UPDATE ${streams} s SET archived = NOT archived WHERE ${itself};
    END IF;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  ${announce(schema)}
  stamp := ${NOW};
  RETURN QUERY
  INSERT INTO ${qualify(schema, 'em_events')} AS e (${STORED_COLUMNS})
  SELECT ${drawPosition(schema)}, bases[n.change] + n.own_place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates, n.tags
  FROM (${events}) n
  RETURNING ${PLACED};
END`)}`
}

function appendOne(schema: string): string {
  const change = {
    base: 'locked.version - 1',
    added: '1',
    expected: 'expected',
    offset: '0',
    mustExist: 'must_exist',
    mustBeOpen: 'true',
    type: 'stream_type',
  }
  return `CREATE FUNCTION ${qualify(schema, 'em_append_one')}(
  tenant text, stream text, expected bigint, must_exist boolean, stream_type text, needs_type boolean,
  event_id uuid, event_type text, event_data jsonb, event_metadata jsonb, event_dates jsonb, event_tags jsonb,
  OUT placed text
) LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  locked ${qualify(schema, 'em_streams')};
BEGIN
  INSERT INTO ${qualify(schema, 'em_streams')} AS s (tenant_id, id, version, type) VALUES (tenant, stream, 1, stream_type)
  ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}
  RETURNING s.* INTO locked;
  ${checkStream(schema, change)}
  ${announce(schema)}
  INSERT INTO ${qualify(schema, 'em_events')} AS e (${STORED_COLUMNS})
  VALUES (${drawPosition(schema)}, locked.version, ${NOW},
    event_id, tenant, stream, event_type, event_data, event_metadata, event_dates, event_tags)
  RETURNING ${PLACED} INTO placed;
END`)}`
}

export const createAppendFunctions = (schema: string) => [appendMany(schema), appendOne(schema)]
