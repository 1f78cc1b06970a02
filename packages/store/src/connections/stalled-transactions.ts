/**
 * The server's idle timeout does not run while it waits for the rest of a request, for COPY data, or for its answer to be
 * taken. A process that freezes or is cut off then would keep its locks. So each of Ermine's own transactions shows itself
 * and its timeout by a shared advisory lock, and others end it.
 *
 * - It need not have written to be in the way: an advisory lock holds up a queue or a migration, and any read holds up DDL.
 * - Only those of the same login are ended. One refusal would fail the whole statement, and at every look.
 * - A long answer that is taken slowly looks like a stall. So one that only reads and sends its answer is spared.
 */
import { COPY_RENEWAL } from './pooled-connection.ts'
import { arrayOf, type Statement } from './statement.ts'

/** Processes of different releases must agree on it. */
const MARK = 1_701_997_929

/** An SQL expression, for one that gives the transaction's idle timeout. */
export const markOwn = (timeout: string) => `pg_advisory_xact_lock_shared(${MARK}, ${timeout})`

/** A role that was taken on with SET ROLE may not see what the login's own backends are doing. */
export const OWN_ROLE: Statement = { text: "SELECT set_config('role', 'none', true) AS role" }

// A request's first message stops the idle timeout, also if it is a Close, which leaves the state "idle in transaction".
const END_STALLED = `
  SELECT stall, CASE WHEN stall = ANY ($1::text[]) AND is_overdue THEN pg_terminate_backend(pid)::text END AS ended FROM (
    SELECT pid, concat_ws(' ', pid, date_part('epoch', state_change)) AS stall,
      state_change < now() - timeout * interval '1 millisecond' AS is_overdue
    FROM pg_stat_activity JOIN (
      SELECT pid, max(objid::bigint) FILTER (WHERE (classid, objsubid) = (${MARK}, 2)) AS timeout, count(*) > 1 AS has_others
      FROM pg_locks WHERE locktype = 'advisory' GROUP BY pid
    ) locks USING (pid)
    WHERE datname = current_database() AND usename = session_user AND timeout IS NOT NULL AND wait_event_type = 'Client'
      AND (wait_event = 'ClientRead' OR backend_xid IS NOT NULL OR has_others)
    OFFSET 0
  ) stalled`

/** Ends the transactions of one database that wait for their client at two looks in a row, at the same point. */
export class StalledTransactions {
  readonly #interval: number
  #seen: readonly string[] = []
  #lookedAt = performance.now()

  constructor(idleTimeout: number) {
    this.#interval = Math.max(idleTimeout, 3 * COPY_RENEWAL)
  }

  /** Does nothing if the last look was recent. It never rejects, since its callers have their own work to go on with. */
  async look(send: (statements: readonly Statement[]) => Promise<readonly unknown[][]>): Promise<void> {
    if (performance.now() - this.#lookedAt < this.#interval) return
    this.#lookedAt = performance.now()
    this.#seen = await send([OWN_ROLE, { text: END_STALLED, values: [arrayOf(this.#seen)] }]).then(
      ([, rows]) => (rows as { stall: string }[]).map(({ stall }) => stall),
      () => this.#seen,
    )
    // It may have waited for a connection.
    this.#lookedAt = performance.now()
  }
}
