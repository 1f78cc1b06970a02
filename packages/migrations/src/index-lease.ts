/**
 * Concurrent index builds run outside any transaction, so the schema's lock cannot cover them, and two on one table
 * would deadlock. A lease decides who builds. It needs no renewal during a build, which may have the only connection:
 * it holds for as long as the server shows one in that schema.
 */
import { LEASE_TABLE } from './bookkeeping.ts'
import type { RunSql } from './description.ts'
import { qualify } from './sql-text.ts'

/** Takes or renews the lease. Call it before each change. */
export async function claimIndexLease(run: RunSql, schema: string, owner: string): Promise<boolean> {
  const rows = await run(
    `INSERT INTO ${qualify(schema, LEASE_TABLE)} AS l (owner, expires_at)
    SELECT $1, clock_timestamp() + interval '10 seconds'
    WHERE NOT EXISTS (
      SELECT FROM pg_stat_progress_create_index JOIN pg_locks USING (pid) JOIN pg_class c ON c.oid = relation
        JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE datname = current_database() AND mode = 'ShareUpdateExclusiveLock' AND n.nspname = $2)
    ON CONFLICT (id) DO UPDATE SET owner = $1, expires_at = excluded.expires_at
    WHERE l.owner = $1 OR l.expires_at <= clock_timestamp()
    RETURNING owner`,
    [owner, schema],
  )
  return rows.length > 0
}

export async function endIndexLease(run: RunSql, schema: string, owner: string): Promise<void> {
  await run(`DELETE FROM ${qualify(schema, LEASE_TABLE)} WHERE owner = $1`, [owner])
}
