import { headPosition, WAKE_CHANNEL } from '@ermine/events'
import { type Abortable, arrayOf, type Site, type Statement } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { interval } from '../storage/clock.ts'
import { AWAITS_RETRY, IS, isLaneFree, MESSAGES, PAUSES } from '../storage/messaging-schema.ts'
import { isPaused } from './pauses.ts'

export interface Pending {
  readonly head: number
  /** The queues that have work now. */
  readonly busy: readonly string[]
  /** Milliseconds until the next retry. */
  readonly retryIn: number | null
  /** Milliseconds until the next scheduled message, or the end of a pause. */
  readonly dueIn: number | null
}

/** For tests: says what this config's handlers have left to do. It first brings retries forward, and ends the waits of batches. */
export async function hurry(
  { catalog, clock }: MessageKit,
  database: Site,
  { milliseconds, signal }: Abortable & { readonly milliseconds: number },
): Promise<Pending> {
  const table = database.object(MESSAGES)
  const { now } = clock
  const waits = catalog.bindings.flatMap(({ definition, handlers: [{ batch }] }) =>
    batch?.wait ? { type: definition.type, wait: batch.wait } : [],
  )
  const moves: Statement[] = [
    {
      text: `UPDATE ${table} SET due_at = due_at - ${interval('$1')} WHERE ${AWAITS_RETRY} AND $1 > 0`,
      values: [String(milliseconds)],
    },
    {
      text: `
        UPDATE ${table} m SET due_at = ${now} - ${interval('w.wait')} FROM unnest($1::text[], $2::float8[]) AS w (type, wait)
        WHERE m.type = w.type AND state = 'ready' AND due_at > ${now} - ${interval('w.wait')}`,
      values: [arrayOf(waits, ({ type }) => type), arrayOf(waits, ({ wait }) => wait)],
    },
  ]
  const isOpen = `NOT ${isPaused(clock, database, 'm.queue')}`
  const served = `FROM ${table} m WHERE queue = ANY ($1::text[])`
  const reading: Statement<{ pending: string }> = {
    text: `
      SELECT json_build_object(
        'head', ${headPosition(database)},
        'busy', ARRAY(SELECT DISTINCT queue ${served} AND (
          ${IS.claimed} OR ${isOpen} AND (state = 'ready' AND ${isLaneFree(table, 'm')} OR ${IS.timed} AND due_at <= ${now}))),
        'retryIn', ${clock.until(`(SELECT min(due_at) ${served} AND ${isOpen} AND ${AWAITS_RETRY})`)},
        'dueIn', ${clock.until(`least(
          (SELECT min(due_at) FROM ${table} WHERE state = 'scheduled' AND due_at > ${now}),
          (SELECT min(ends_at) FROM ${database.object(PAUSES)} WHERE ends_at > ${now} AND isfinite(ends_at)))`)})::text AS pending`,
    values: [arrayOf(catalog.bindings, ({ queue }) => queue.name)],
  }
  const { rows } = await database.transact(
    (transaction) => {
      for (const move of moves) transaction.queue(move)
      return transaction.queue(reading)
    },
    { signal },
  )
  const pending: Pending = JSON.parse(rows[0]?.pending as string)
  if (pending.busy.length > 0) await database.ring(WAKE_CHANNEL)
  return pending
}
