/**
 * The server's idle timeout does not run while it waits for the rest of a request, for COPY data, or for its answer to be
 * taken. A process that freezes or is cut off then would keep its locks. So each of Ermine's own transactions shows itself
 * and its timeout by a shared advisory lock, and others end it.
 */
import { OWN_ROLE } from '../connections/silence-watch.ts'
import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'
import type { Gateway } from './gateway.ts'

/** Processes of different releases must agree on it. */
const MARK = 1_701_997_929

/** An SQL expression, for one that gives the transaction's idle timeout. */
export const markOwn = (timeout: string) => `pg_advisory_xact_lock_shared(${MARK}, ${timeout})`

const END_STALLED = `
  SELECT stall, CASE WHEN stall = ANY ($1::text[]) AND is_overdue THEN pg_terminate_backend(pid)::text END AS ended FROM (
    SELECT pid, concat_ws(' ', pid, date_part('epoch', query_start)) AS stall,
      query_start < now() - objid::bigint * interval '1 millisecond' AS is_overdue
    FROM pg_stat_activity a JOIN pg_locks USING (pid)
    WHERE datname = current_database() AND state = 'active' AND wait_event_type = 'Client' AND a.backend_xid IS NOT NULL
      AND (locktype, classid, objsubid) = ('advisory', ${MARK}, 2)
    OFFSET 0
  ) stalled`

/** Returns the transactions that have written and are waiting for their client. It ends those that the last call returned. */
export async function endStalledTransactions(
  database: Pick<Gateway, 'read'>,
  earlier: readonly string[],
  options: Abortable,
): Promise<string[]> {
  const statement: Statement<{ stall: string }> = { text: END_STALLED, values: [arrayOf(earlier)] }
  return (await database.read([OWN_ROLE, statement], options))[1].map(({ stall }) => stall)
}
