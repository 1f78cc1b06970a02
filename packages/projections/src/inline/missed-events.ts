/**
 * While old and new code run side by side, a writer may not know an inline view, or know another version of it.
 *
 * - Such a writer leaves the view alone, and notes its events in `em_missed`, in the same commit.
 * - While any are noted, writers that do know a view of several streams note theirs too, which keeps the order.
 *   A single-stream view needs no such care, since each of its rows is folded from the log.
 * - A process that knows the view applies the noted events behind closed gates.
 * - If none does for a million positions, the view counts as incomplete, and nothing more is noted.
 */
import { type Appended, EVENT_COLUMNS, type EventRow, lastDrawnPosition } from '@ermine/events'
import { qualify, quoteBody } from '@ermine/migrations'
import { arrayOf, type Database, perSchema, type Statement } from '@ermine/store'
import type { View } from '../views/view.ts'

const LONGEST_NEGLECT = 1_000_000

export function createInlineFunction(schema: string): string {
  const [projections, missed] = [qualify(schema, 'em_projections'), qualify(schema, 'em_missed')]
  return `CREATE FUNCTION ${qualify(schema, 'em_inline')}(
  known jsonb, event_types text[], event_tenants text[], event_ids uuid[]
) RETURNS TABLE (view_name text, applies boolean)
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  v ${projections};
  oldest bigint;
  handled jsonb;
BEGIN
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    PERFORM FROM ${qualify(schema, 'em_switches')} FOR SHARE;
  END IF;
  FOR v IN
    SELECT * FROM ${projections}
    WHERE lifecycle = 'inline' AND (types IS NULL OR types && event_types OR known ? name)
  LOOP
    view_name := v.name;
    oldest := (SELECT min(position) FROM ${missed} WHERE name = v.name);
    handled := nullif(known -> v.name -> 'types', 'null');
    applies := (v.version = (known -> v.name -> 'version')::int) IS TRUE
      AND (v.kind = 'singleStream' OR (v.complete AND oldest IS NULL));
    -- Code of the same version that lacks a handler must not pass over an event of that type.
    IF applies AND NOT handled @> coalesce(to_jsonb(v.types), '[null]') THEN
      applies := oldest IS NULL
        AND NOT EXISTS (SELECT FROM unnest(event_types) t WHERE NOT handled ? t AND (v.types IS NULL OR t = ANY (v.types)));
    END IF;
    RETURN NEXT;
    CONTINUE WHEN applies OR NOT v.complete OR cardinality(event_ids) = 0;

    INSERT INTO ${missed}
    SELECT v.name, e.position
    FROM unnest(event_tenants, event_ids) AS w (tenant_id, id),
      LATERAL (SELECT position, type FROM ${qualify(schema, 'em_events')} WHERE (tenant_id, id) = (w.tenant_id, w.id) LIMIT 1) e
    WHERE v.types IS NULL OR e.type = ANY (v.types) OR known ? v.name;
    IF oldest < ${lastDrawnPosition(schema)} - ${LONGEST_NEGLECT} THEN
      UPDATE ${projections} SET complete = false
      WHERE name = (SELECT name FROM ${projections} WHERE name = v.name FOR UPDATE SKIP LOCKED);
    END IF;
  END LOOP;
END`)}`
}

// Most logs have no inline view, and then the function is not called, nor are its long arguments parsed.
const SETTLE = perSchema(
  (schema) => `
    SELECT view_name AS name, applies::text AS applies FROM ${qualify(schema, 'em_inline')}($1, $2, $3::text::text[], $4::text::uuid[])
    WHERE EXISTS (SELECT FROM ${qualify(schema, 'em_projections')} WHERE lifecycle = 'inline')
      OR current_setting('transaction_isolation') <> 'read committed'`,
)

const describe = ({ definition: { name, version }, scope }: View) =>
  `${JSON.stringify(name)}:${JSON.stringify({ version, types: scope.types })}`

/** Says of each inline view that these types concern whether the writer applies them, and notes them for the others. */
export function settleInline(
  database: Database,
  known: readonly View[],
  types: readonly string[],
  events: Appended['drafts'],
): Statement<{ name: string; applies: string }> {
  return {
    text: SETTLE(database.schema),
    values: [
      `{${known.map(describe).join(',')}}`,
      arrayOf(types),
      arrayOf(events, ({ tenant }) => tenant),
      arrayOf(events, ({ id }) => id),
    ],
    prepared: true,
  }
}

/** Takes the oldest notes away, and returns their events. A row's columns are null if its event is gone. */
export function takeMissed(database: Database, name: string, limit: number): Statement<EventRow> {
  const missed = database.object('em_missed')
  return {
    text: `
      WITH taken AS (
        DELETE FROM ${missed}
        WHERE name = $1 AND position <= (SELECT max(position) FROM (SELECT position FROM ${missed} WHERE name = $1 ORDER BY 1 LIMIT ${limit}) m)
        RETURNING position
      )
      SELECT ${EVENT_COLUMNS} FROM taken LEFT JOIN ${database.object('em_history')} e USING (position) ORDER BY taken.position`,
    values: [name],
  }
}
