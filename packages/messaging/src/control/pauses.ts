import { storable } from '@ermine/daemon'
import { WAKE_CHANNEL } from '@ermine/events'
import type { Abortable, Site, Statement } from '@ermine/store'
import { type Clock, interval } from '../storage/clock.ts'
import { PAUSES } from '../storage/messaging-schema.ts'

/** An SQL condition. `queue` is an SQL expression. */
export const isPaused = (clock: Clock, database: Site, queue: string) =>
  `EXISTS (SELECT FROM ${database.object(PAUSES)} p WHERE p.queue = ${queue} AND p.ends_at > ${clock.now})`

export interface Pause {
  readonly reason?: string
  /** Milliseconds. By default it lasts until a resume. */
  readonly pauseFor?: number | undefined
  /** Such a pause is followed by a trial, until `endTrial`. */
  readonly byBreaker?: boolean
}

/** Of two pauses, the longer stands. */
export function pauseStatement(
  clock: Clock,
  database: Site,
  queue: string,
  { reason = 'An operator has paused it.', pauseFor, byBreaker = false }: Pause,
): Statement {
  return {
    text: `
      INSERT INTO ${database.object(PAUSES)} AS p VALUES ($1, coalesce(${clock.now} + ${interval('$3')}, 'infinity'), $2, ${byBreaker})
      ON CONFLICT (queue) DO UPDATE SET ends_at = excluded.ends_at, reason = excluded.reason, by_breaker = excluded.by_breaker
      WHERE excluded.ends_at > p.ends_at`,
    values: [queue, storable(reason), pauseFor === undefined ? null : String(pauseFor)],
  }
}

export async function pauseQueue(
  clock: Clock,
  database: Site,
  queue: string,
  options: Pause & Abortable,
): Promise<void> {
  const statement = pauseStatement(clock, database, queue, options)
  await database.transact((transaction) => transaction.queue(statement), { signal: options.signal })
}

export async function endTrial(clock: Clock, database: Site, queue: string): Promise<void> {
  const text = `DELETE FROM ${database.object(PAUSES)} WHERE queue = $1 AND ends_at <= ${clock.now}`
  await database.transact((transaction) => transaction.queue({ text, values: [queue] }))
}

export async function resumeQueue(database: Site, queue: string, { signal }: Abortable): Promise<void> {
  const statement = { text: `DELETE FROM ${database.object(PAUSES)} WHERE queue = $1`, values: [queue] }
  await database.transact((transaction) => transaction.queue(statement), { signal })
  await database.ring(WAKE_CHANNEL)
}
