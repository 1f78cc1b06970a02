import { quoteLiteral } from '@ermine/migrations'
import { type Abortable, arrayOf, type Database, type Statement, type Transaction } from '@ermine/store'
import { CHECKPOINTS } from './daemon-schema.ts'
import { keysOf } from './keys.ts'
import { type Progress, progressOf, selectProgress } from './progress.ts'

/** The channel on which daemons hear that work or owners have changed. The payload is the schema's name. */
export const STEER_CHANNEL = 'ermine_steer'

export function alertDaemons({ schema }: Database): Statement {
  return { text: 'SELECT pg_notify($1, $2)::text', values: [STEER_CHANNEL, schema] }
}

/**
 * The one way to change a consumer from outside its batches. `work` gets a transaction in which no batch of that
 * consumer can commit and nobody else can steer it, and the progress as it stands there.
 */
export function steer<T>(
  database: Database,
  name: string,
  options: Abortable,
  work: (progress: Progress, transaction: Transaction) => T | Promise<T>,
): Promise<T> {
  const table = database.object(CHECKPOINTS)
  return database.transact(
    async (transaction) => {
      transaction.queue({
        text: `SELECT pg_advisory_xact_lock(${quoteLiteral(table)}::regclass::oid::int, hashtext($1))::text`,
        values: [name],
      })
      transaction.queue({
        text: `SELECT FROM ${table} WHERE key = ANY ($1::text[]) ORDER BY key, partition FOR UPDATE`,
        values: [arrayOf(keysOf(name))],
      })
      const result = await work(progressOf(await transaction.query(selectProgress(database))), transaction)
      transaction.queue(alertDaemons(database))
      return result
    },
    { signal: options.signal },
  )
}
