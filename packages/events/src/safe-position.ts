/**
 * The safe position: the highest position at or below which the log can no longer change.
 *
 * Positions come from a sequence, so a lower one can commit after a higher one. These rules close that gap.
 *
 * 1. Before it draws its first position, a transaction announces the sequence's last value. Every position
 *    that it draws is above that bound.
 * 2. The announcement is a pair of shared advisory locks, one for each half of the bound. Others see them at
 *    once in `pg_locks`, and they go only after the outcome of the transaction, or savepoint, is visible.
 * 3. A reader takes the highest committed position, and then the announcements. A position below that head
 *    was drawn before it, so its writer is either announced or finished.
 * 4. So every event up to the lowest of head and bounds is visible to any snapshot taken *afterwards*.
 *
 * No timer is involved, and no transaction id is stored.
 */
import { qualify, quoteBody, quoteLiteral } from '@ermine/migrations'
import type { Abortable, Database, Statement } from '@ermine/store'

const regclass = (schema: string, name: string) => `${quoteLiteral(qualify(schema, name))}::regclass`

// Object ids make keys that differ between the stores of one database.
const highKey = (schema: string) => `${regclass(schema, 'em_events')}::oid`
const lowKey = (schema: string) => `${regclass(schema, 'em_positions')}::oid`

/** An SQL expression that draws a position. Only a transaction that has announced may use it. */
export function drawPosition(schema: string): string {
  return `nextval(${regclass(schema, 'em_positions')})`
}

/** An SQL expression for the last position that this transaction drew. It must have drawn one. */
export function lastDrawnPosition(schema: string): string {
  return `currval(${regclass(schema, 'em_positions')})`
}

/** A block of PL/pgSQL that announces. It is written in plain expressions, which are evaluated without starting a query. */
export function announce(schema: string): string {
  return `DECLARE
    flag text := 'ermine.announced_' || ${lowKey(schema)}::text;
    bound bigint;
  BEGIN
    -- ROLLBACK TO a savepoint clears the flag together with the locks.
    IF current_setting(flag, true) IS DISTINCT FROM 'on' THEN
      bound := pg_sequence_last_value(${regclass(schema, 'em_positions')});
      IF bound IS NULL THEN
        SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END INTO bound FROM ${qualify(schema, 'em_positions')};
      END IF;
      flag := concat(pg_advisory_xact_lock_shared(${highKey(schema)}::int, (bound >> 32)::int),
        pg_advisory_xact_lock_shared(${lowKey(schema)}::int, bound::bit(32)::int),
        set_config(flag, 'on', true));
    END IF;
  END;`
}

export function createAnnounceFunction(schema: string): string {
  return `CREATE FUNCTION ${qualify(schema, 'em_announce')}() RETURNS void
LANGUAGE plpgsql AS ${quoteBody(`\n  ${announce(schema)}`)}`
}

/** Selects `pid` and `bound`. A writer with one lock of the two has not begun to draw, or has finished. */
function announcements(schema: string): string {
  const half = (key: string) => `min(objid::bigint) FILTER (WHERE classid = ${key})`
  return `
    SELECT min(pid) AS pid, (${half(highKey(schema))} << 32) + ${half(lowKey(schema))} AS bound
    FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 2 AND classid IN (${highKey(schema)}, ${lowKey(schema)})
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    GROUP BY virtualtransaction
    HAVING count(DISTINCT classid::bigint) = 2`
}

/** An SQL expression for the highest committed position. The sequence can repeat unused ones after a crash. */
export function headPosition(database: Pick<Database, 'object'>): string {
  const highest = ['em_events', 'em_cold_events', 'em_removed'].map(
    (table) => `(SELECT max(position) FROM ${database.object(table)})`,
  )
  return `greatest(0, ${highest.join(', ')})`
}

export interface LogPosition {
  /** The highest committed position. */
  readonly head: number
  readonly safe: number
}

/** Read events up to `safe` only in a later round trip, so that they get a later snapshot. */
export async function readLogPosition(database: Database, options?: Abortable): Promise<LogPosition> {
  // The head comes from the statement's snapshot, which is taken before pg_locks is read.
  const statement: Statement<{ head: string; bound: string | null }> = {
    text: `SELECT ${headPosition(database)}::text AS head, min(bound)::text AS bound
      FROM (${announcements(database.schema)}) a`,
    prepared: true,
  }
  const [[row]] = await database.read([statement], options)
  const head = Number(row?.head)
  return { head, safe: Math.min(head, Number(row?.bound ?? head)) }
}

/** An open transaction that has appended, and so keeps readers from later events. */
export interface LogBlocker {
  /** Its backend's process id; null for a prepared transaction. */
  readonly pid: number | null
  /** Milliseconds since it began; null when the role may not see that. */
  readonly age: number | null
  /** Readers cannot pass this position until it ends. */
  readonly position: number
}

export async function readLogBlockers(database: Database, options?: Abortable): Promise<LogBlocker[]> {
  const statement: Statement<{ blocker: string }> = {
    text: `
      SELECT json_build_object(
        'pid', a.pid,
        'age', round(date_part('epoch', clock_timestamp() - s.xact_start) * 1000),
        'position', a.bound)::text AS blocker
      FROM (${announcements(database.schema)}) a LEFT JOIN pg_stat_activity s ON s.pid = a.pid
      WHERE a.bound < ${headPosition(database)}
      ORDER BY a.bound`,
  }
  const [rows] = await database.read([statement], options)
  return rows.map((row) => JSON.parse(row.blocker))
}
