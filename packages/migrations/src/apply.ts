import type { RunSql, SchemaDescription } from './description.ts'
import { digest } from './object-name.ts'
import { type Plan, type PlanOptions, planMigration } from './plan.ts'

/** DDL that waits longer than this for a table gives up, because readers queue behind it. */
export const LOCK_TIMEOUT = '5s'

/**
 * Plans and applies under the schema's lock, inside the caller's READ COMMITTED transaction. A plan with
 * obstacles is returned unapplied. Returns null when another process holds the lock: end the transaction
 * and call again, since a waiter's open transaction would stall the holder's concurrent index builds.
 */
export async function tryMigration(
  run: RunSql,
  schema: string,
  wanted: SchemaDescription,
  options: PlanOptions,
): Promise<Plan | null> {
  const key = BigInt(`0x${digest(`ermine migration ${schema}`, 15)}`)
  const [lock] = await run<{ taken: string }>(
    `SELECT pg_try_advisory_xact_lock($1::bigint)::text AS taken, set_config('lock_timeout', $2, true)`,
    [String(key), LOCK_TIMEOUT],
  )
  if (lock?.taken !== 'true') return null

  const plan = await planMigration(run, schema, wanted, options)
  if (plan.obstacles.length > 0) return plan
  for (const change of plan.changes) for (const statement of change.statements) await run(statement)
  return plan
}
