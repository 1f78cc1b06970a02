import { type Abortable, type CommitStep, raiseConflict, type Site, Stage } from '@ermine/store'
import { CHECKPOINTS } from './daemon-schema.ts'
import { keyOf, parseKey } from './keys.ts'
import type { Checkpoint } from './progress.ts'

export interface CheckpointMove {
  readonly from: Checkpoint
  readonly to: number
}

const THIS_CHECKPOINT = '(key, partition, epoch) = ($1, $2, $3)'
const identify = ({ key, partition, epoch }: Checkpoint) => [key, String(partition), String(epoch)]

/**
 * Moves a checkpoint by compare-and-set on position and epoch, or aborts the commit. This, not the lease,
 * is what makes each event take effect once: a former owner that wakes up can commit nothing.
 */
export const checkpointStep: CommitStep<CheckpointMove> = {
  stage: Stage.guards,
  // After a lost answer, a worker reads the checkpoint.
  isSentOnce: () => true,
  run(moves, { transaction, database }) {
    for (const { from, to } of moves) {
      transaction.queue({
        text: `
          WITH moved AS (
            UPDATE ${database.object(CHECKPOINTS)} SET position = $5, last_error = CASE WHEN paused IS NOT NULL THEN last_error END
            WHERE ${THIS_CHECKPOINT} AND position = $4 RETURNING key
          )
          SELECT ${raiseConflict(database.schema, 'LEASE_LOST', { projection: '$6::text' })} AS refusal
          WHERE NOT EXISTS (SELECT FROM moved)`,
        values: [...identify(from), String(from.position), String(to), parseKey(from.key).name],
        prepared: true,
      })
    }
    return () => {}
  },
}

/** An error's message, as text that a column can hold. */
export const storable = (message: string) =>
  Buffer.from(message.replaceAll('\0', '').slice(0, 2000)).toString()

export async function recordError(
  database: Site,
  at: Checkpoint,
  message: string,
  { pauses = false, signal }: Abortable & { readonly pauses?: boolean },
): Promise<void> {
  const pause = pauses ? ", paused = 'error', owner = NULL, epoch = DEFAULT" : ''
  const statement = {
    text: `UPDATE ${database.object(CHECKPOINTS)} SET last_error = $4 ${pause} WHERE ${THIS_CHECKPOINT}`,
    values: [...identify(at), storable(message)],
  }
  await database.transact((transaction) => transaction.queue(statement), { signal })
}

/** An SQL expression for how far a subscription has come, given one for its name. */
export const subscriptionPosition = (database: Site, name: string) =>
  `(SELECT min(position) FROM ${database.object(CHECKPOINTS)} WHERE key = '${keyOf('subscription', '')}' || ${name})`
