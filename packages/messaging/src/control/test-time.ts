import { WAKE_CHANNEL } from '@ermine/events'
import { type Abortable, arrayOf, type Site, type Statement } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { IS, MESSAGES, PAUSES } from '../storage/messaging-schema.ts'
import { isPaused } from './pauses.ts'

export interface Pending {
  /** The queues that have work now. */
  readonly busy: readonly string[]
  /** Milliseconds until the next scheduled message, or the end of a pause. */
  readonly dueIn: number | null
}

/** For tests: makes every retry due, wakes the daemons, and says what this config's handlers have left to do. */
export async function hurry(
  { catalog, clock }: MessageKit,
  database: Site,
  { signal }: Abortable,
): Promise<Pending> {
  const table = database.object(MESSAGES)
  const { now } = clock
  const isServed = `queue = ANY ($1::text[]) AND (${IS.claimed} OR NOT ${isPaused(clock, database, 'm.queue')})`
  const statement: Statement<{ pending: string }> = {
    text: `
      WITH hurried AS (UPDATE ${table} SET due_at = ${now} WHERE state = 'retrying' AND due_at > ${now})
      SELECT json_build_object(
        'busy', ARRAY(SELECT DISTINCT queue FROM ${table} m WHERE ${isServed} AND state <> 'dead' AND (state <> 'scheduled' OR due_at <= ${now})),
        'dueIn', ${clock.until(`least(
          (SELECT min(due_at) FROM ${table} WHERE state = 'scheduled' AND due_at > ${now}),
          (SELECT min(ends_at) FROM ${database.object(PAUSES)} WHERE ends_at > ${now} AND isfinite(ends_at)))`)})::text AS pending`,
    values: [arrayOf(catalog.bindings, ({ queue }) => queue.name)],
  }
  const { rows } = await database.transact((transaction) => transaction.queue(statement), { signal })
  const pending: Pending = JSON.parse(rows[0]?.pending as string)
  if (pending.busy.length > 0) await database.ring(WAKE_CHANNEL)
  return pending
}
