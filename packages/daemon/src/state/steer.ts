import { WAKE_CHANNEL } from '@ermine/events'
import { quoteLiteral } from '@ermine/migrations'
import { type Abortable, arrayOf, type Site, type Transaction } from '@ermine/store'
import { CHECKPOINTS } from './daemon-schema.ts'
import { keysOf } from './keys.ts'
import { type Progress, progressOf, selectProgress } from './progress.ts'

/** The channel on which daemons hear that work or owners have changed. The payload is the site's id. */
export const STEER_CHANNEL = 'ermine_steer'

/**
 * The one way to change a consumer from outside its batches. `work` gets a transaction in which no batch of that
 * consumer can commit and nobody else can steer it, and the progress as it stands there.
 */
export async function steer<T>(
  database: Site,
  name: string,
  options: Abortable,
  work: (progress: Progress, transaction: Transaction) => T | Promise<T>,
): Promise<T> {
  const table = database.object(CHECKPOINTS)
  const outcome = await database.transact(
    async (transaction) => {
      transaction.queue({
        text: `SELECT pg_advisory_xact_lock(${quoteLiteral(table)}::regclass::oid::int, hashtext($1))::text`,
        values: [name],
      })
      transaction.queue({
        text: `SELECT FROM ${table} WHERE key = ANY ($1::text[]) ORDER BY key, partition FOR UPDATE`,
        values: [arrayOf(keysOf(name))],
      })
      return work(progressOf(await transaction.query(selectProgress(database))), transaction)
    },
    { signal: options.signal },
  )
  // A daemon that rests there listens only for new events.
  await Promise.all([STEER_CHANNEL, WAKE_CHANNEL].map((channel) => database.ring(channel)))
  return outcome
}
