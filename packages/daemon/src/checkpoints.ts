import { headPosition, readLogPosition } from '@ermine/events'
import { type Component, qualify, quoteLiteral } from '@ermine/migrations'
import {
  type Abortable,
  type CommitStep,
  type Database,
  raiseConflict,
  Stage,
  type Statement,
  timeParameter,
} from '@ermine/store'
import type { Consumer } from './consumer.ts'

export const CHECKPOINTS = 'em_checkpoints'

export const checkpointsComponent: Component = {
  name: 'daemon',
  // Fences the batches of events that are about to vanish. Later events get later positions, so none is missed.
  beforeReset: (schema) => `UPDATE ${qualify(schema, CHECKPOINTS)} SET epoch = epoch + 1, last_error = NULL`,
  steps: [
    {
      description: 'create the table of checkpoints and leases',
      statements: (schema) => [
        `CREATE TABLE ${qualify(schema, CHECKPOINTS)} (
  name text COLLATE "C" PRIMARY KEY,
  position bigint NOT NULL,
  epoch bigint NOT NULL DEFAULT 0,
  owner text,
  lease_until timestamptz,
  last_error text
)`,
      ],
    },
  ],
}

/** How far a consumer has come: every event at or below `position` has taken effect. */
export interface Checkpoint {
  readonly name: string
  readonly position: number
  /** Rises with each change of owner. */
  readonly epoch: number
  /** Null when no daemon holds a lease that is still good. */
  readonly owner: string | null
  /** Why the current batch last failed. */
  readonly lastError: string | null
}

export interface Progress {
  readonly head: number
  readonly checkpoints: ReadonlyMap<string, Checkpoint>
}

export async function readProgress(database: Database, options?: Abortable): Promise<Progress> {
  const statement: Statement<{ head: string; checkpoints: string | null }> = {
    text: `
      SELECT ${headPosition(database)}::text AS head,
        json_agg(json_build_object(
          'name', name, 'position', position, 'epoch', epoch, 'lastError', last_error,
          'owner', CASE WHEN lease_until > clock_timestamp() THEN owner END
        ))::text AS checkpoints
      FROM ${database.object(CHECKPOINTS)}`,
  }
  const [[row]] = await database.read([statement], options)
  const checkpoints: Checkpoint[] = JSON.parse(row?.checkpoints ?? '[]')
  return { head: Number(row?.head), checkpoints: new Map(checkpoints.map((each) => [each.name, each])) }
}

/** Gives each consumer that is new its first checkpoint. */
export async function createCheckpoints(
  database: Database,
  consumers: readonly Consumer[],
  options: Abortable,
) {
  const { checkpoints } = await readProgress(database, options)
  const fresh = consumers.filter(({ key }) => !checkpoints.has(key))
  if (fresh.length === 0) return
  // "Now" is the safe position rather than the head, so that an append still under way is not missed.
  const { safe } = await readLogPosition(database, options)
  for (const { key, from } of fresh) {
    const before = `(SELECT min(position) - 1 FROM ${database.object('em_history')} WHERE timestamp >= $3)`
    const isTime = typeof from === 'object'
    const position = from === 'beginning' ? 0 : typeof from === 'number' ? from : safe
    const statement = {
      text: `
        INSERT INTO ${database.object(CHECKPOINTS)} (name, position)
        VALUES ($1, ${isTime ? `least($2::bigint, ${before})` : '$2'})
        ON CONFLICT DO NOTHING`,
      values: [key, String(position), ...(isTime ? [timeParameter(from)] : [])],
    }
    await database.transact((transaction) => transaction.queue(statement), options)
  }
}

export function restartCheckpoint(schema: string, key: string): string {
  return `UPDATE ${qualify(schema, CHECKPOINTS)} SET position = 0, epoch = epoch + 1 WHERE name = ${quoteLiteral(key)}`
}

export interface CheckpointMove {
  readonly from: Checkpoint
  readonly to: number
  readonly leaseTime: number
}

/**
 * Moves a checkpoint by compare-and-set on position and epoch, or aborts the commit. This, not the lease,
 * is what makes each event take effect once: a former owner that wakes up can commit nothing.
 */
export const checkpointStep: CommitStep<CheckpointMove> = {
  stage: Stage.guards,
  run(moves, { transaction, database }) {
    for (const { from, to, leaseTime } of moves) {
      transaction.queue({
        text: `
          WITH moved AS (
            UPDATE ${database.object(CHECKPOINTS)}
            SET position = $4, last_error = NULL, lease_until = clock_timestamp() + $5 * interval '1 millisecond'
            WHERE name = $1 AND position = $2 AND epoch = $3
            RETURNING name
          )
          SELECT ${raiseConflict(database.schema, 'LEASE_LOST', { projection: '$1::text' })} AS refusal
          WHERE NOT EXISTS (SELECT FROM moved)`,
        values: [from.name, String(from.position), String(from.epoch), String(to), String(leaseTime)],
      })
    }
    return () => {}
  },
}

export async function recordError(
  database: Database,
  at: Checkpoint,
  message: string,
  options: Abortable,
): Promise<void> {
  const statement = {
    text: `UPDATE ${database.object(CHECKPOINTS)} SET last_error = $3 WHERE name = $1 AND epoch = $2`,
    values: [at.name, String(at.epoch), message.replaceAll('\0', '').slice(0, 2000)],
  }
  await database.transact((transaction) => transaction.queue(statement), options)
}
