/**
 * Keys that make a commit happen once. A key's row commits with the writes, so a second commit with that key
 * waits for the first's outcome, and is refused before it looks at anything else if that one succeeded.
 */
import { qualify } from '@ermine/migrations'
import { raiseConflict } from '../errors/conflicts.ts'
import type { Abortable } from '../time/abort.ts'
import { type CommitContext, type CommitStep, Stage } from './commit-step.ts'
import type { AnyStep, StepOutcomes } from './run-steps.ts'
import type { UnitOfWork } from './unit-of-work.ts'

export const KEYS_TABLE = 'em_commit_keys'

export interface CommitKey {
  readonly tenant: string
  readonly key: string
  /** Milliseconds for which it is remembered. */
  readonly retention: number
}

/** What is known of a commit that had the same key and succeeded. */
export interface EarlierCommit {
  readonly position: number
}

export function createKeysTable(schema: string): string[] {
  const table = qualify(schema, KEYS_TABLE)
  return [
    `CREATE TABLE ${table} (
  tenant_id text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  position bigint NOT NULL DEFAULT 0,
  repeats bigint NOT NULL DEFAULT 0,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, key)
)`,
    `CREATE INDEX em_commit_keys_expiry ON ${table} (expires_at)`,
  ]
}

/** Its outcome is set only where it was recovered. */
export const keyStep: CommitStep<CommitKey, EarlierCommit | undefined> = {
  stage: Stage.key,
  needsReceipt: () => true,
  run(keys, { transaction, database, last }) {
    const table = database.object(KEYS_TABLE)
    for (const { tenant, key, retention } of keys) {
      transaction.queue({
        text: `
          WITH claimed AS (
            INSERT INTO ${table} AS k (tenant_id, key, expires_at)
            VALUES ($1, $2, clock_timestamp() + $3 * interval '1 millisecond')
            ON CONFLICT (tenant_id, key) DO UPDATE SET expires_at = excluded.expires_at, position = 0, repeats = 0
            WHERE k.expires_at <= clock_timestamp()
            RETURNING 1
          )
          SELECT ${raiseConflict(database.schema, 'DUPLICATE_COMMIT', {})} AS refusal WHERE NOT EXISTS (SELECT FROM claimed)`,
        values: [tenant, key, String(retention)],
      })
      last.push((position) => ({
        // Each key takes up to two expired ones with it, so the table needs no other housekeeping.
        text: `
          WITH expired AS (
            DELETE FROM ${table} WHERE (tenant_id, key) IN (
              SELECT tenant_id, key FROM ${table} WHERE expires_at < now() ORDER BY expires_at LIMIT 2 FOR UPDATE SKIP LOCKED)
          )
          UPDATE ${table} SET position = ${position} WHERE (tenant_id, key) = ($1, $2) AND ${position} > 0`,
        values: [tenant, key],
      }))
    }
    return () => undefined
  },
  async recover(keys, context) {
    const earlier = await confirm(keys[0] as CommitKey, context)
    return earlier && (() => earlier)
  },
}

/** It writes the row, so that the answer waits for a synchronous replica as the first commit's did. */
async function confirm(
  { tenant, key }: CommitKey,
  { transaction, database }: CommitContext,
): Promise<EarlierCommit | undefined> {
  const [row] = await transaction.query<{ position: string }>({
    text: `
      UPDATE ${database.object(KEYS_TABLE)} SET repeats = repeats + 1
      WHERE (tenant_id, key) = ($1, $2) AND expires_at > now()
      RETURNING position::text AS position`,
    values: [tenant, key],
  })
  return row && { position: Number(row.position) }
}

export async function isKeyUsed(unit: UnitOfWork, key: string, options: Abortable): Promise<boolean> {
  const text = `SELECT FROM ${unit.database.object(KEYS_TABLE)} WHERE (tenant_id, key) = ($1, $2) AND expires_at > now()`
  const [rows] = await unit.read([{ text, values: [unit.tenant, key] }], options)
  return rows.length > 0
}

/** Whether a commit wrote nothing, because its key had been used. */
export const isRepeat = (outcomes: StepOutcomes) => outcomes.get(keyStep as AnyStep) !== undefined
