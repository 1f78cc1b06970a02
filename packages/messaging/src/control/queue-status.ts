import { offeredByAny } from '@ermine/daemon'
import { type Abortable, arrayOf, type Site, type Statement } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { AWAITS_RETRY, IS, MESSAGES, PAUSES } from '../storage/messaging-schema.ts'
import { queueOfferIn } from '../working/claims.ts'

export interface QueueStatus {
  readonly database: string
  readonly name: string
  /** `stopped`: no running daemon has a handler on it. */
  readonly state: 'running' | 'paused' | 'stopped'
  /** Why it is paused. */
  readonly reason: string | null
  /** Why one of its messages is being tried again. */
  readonly error: string | null
  /** Due, and waiting for their turn. */
  readonly ready: number
  readonly running: number
  readonly retrying: number
  readonly scheduled: number
  readonly deadLetters: number
  /** Milliseconds for which the oldest of the ready ones has been due. */
  readonly lag: number
}

/** The queues that have a handler in the config, and any other that holds a message. */
export async function readQueues(
  { catalog, clock }: MessageKit,
  database: Site,
  { signal }: Abortable,
): Promise<QueueStatus[]> {
  const isReady = `state = 'ready' OR ${IS.timed} AND due_at <= ${clock.now}`
  const count = (condition: string) => `count(*) FILTER (WHERE ${condition})`
  const later = (condition: string) => count(`${condition} AND due_at > ${clock.now}`)
  const statement: Statement<{ status: string }> = {
    text: `
      SELECT json_build_object(
        'name', q.queue, 'reason', p.reason, 'error', q.error,
        'state', CASE WHEN p.queue IS NOT NULL THEN 'paused' WHEN ${offeredByAny(database, queueOfferIn('q.queue'))} THEN 'running' ELSE 'stopped' END,
        'ready', q.ready, 'running', q.running, 'retrying', q.retrying, 'scheduled', q.scheduled, 'deadLetters', q.dead,
        'lag', round(greatest(0, -${clock.until('q.oldest')})))::text AS status
      FROM (
        SELECT queue, ${count(isReady)} AS ready, ${count("state = 'claimed'")} AS running, ${later(AWAITS_RETRY)} AS retrying,
          ${later("state = 'scheduled' AND error IS NULL")} AS scheduled, ${count("state = 'dead'")} AS dead, min(due_at) FILTER (WHERE ${isReady}) AS oldest,
          max(error) FILTER (WHERE state <> 'dead') AS error
        FROM (SELECT queue, state, due_at, error FROM ${database.object(MESSAGES)} UNION ALL SELECT unnest($1::text[]), NULL, NULL, NULL) m
        GROUP BY queue
      ) q LEFT JOIN ${database.object(PAUSES)} p ON p.queue = q.queue AND p.ends_at > ${clock.now}
      ORDER BY q.queue`,
    values: [arrayOf(catalog.bindings, ({ queue }) => queue.name)],
  }
  const [rows] = await database.read([statement], { signal })
  return rows.map(({ status }) => ({ database: database.name, ...JSON.parse(status) }))
}
