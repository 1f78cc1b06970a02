import { nextLetterId, storable } from '@ermine/daemon'
import {
  type Abortable,
  arrayOf,
  hasCode,
  type Logger,
  measure,
  messageOf,
  type Site,
  type Statement,
  show,
} from '@ermine/store'
import { pauseStatement } from '../control/pauses.ts'
import type { Verdict } from '../definitions/error-policy.ts'
import type { MessageKit } from '../message-kit.ts'
import { interval } from '../storage/clock.ts'
import type { HeldRow } from '../storage/message-row.ts'
import { MESSAGES } from '../storage/messaging-schema.ts'

const SEQUELS = {
  retry: 'It will be tried again.',
  deadLetter: 'It is now a dead letter.',
  discard: 'It was discarded.',
  pause: 'The queue is paused.',
}

/** Carries out a verdict on a claimed message. Returns whether that has left its place. */
export async function recordFailure(
  kit: MessageKit,
  { database, logger }: { readonly database: Site; readonly logger: Logger },
  row: HeldRow,
  error: unknown,
  verdict: Verdict,
  { signal }: Abortable,
): Promise<boolean> {
  const { tenant, id, queue, type, claim } = row
  const { outcome } = verdict
  const { now } = kit.clock
  const reason = `${messageOf(error).replace(/\.$/, '')}.`
  const table = database.object(MESSAGES)
  // What a saga is not ready for lets the message that it waits for go first.
  const stepsAside = outcome === 'retry' && hasCode(error, 'UNEXPECTED_MESSAGE')
  const held = '(tenant_id, id, claim) = ($1, $2, $3)'
  // Its process lived through it, so earlier deaths were not its doing.
  const update = (changes: string): Statement => ({
    text: `UPDATE ${table} SET owner = NULL, crashes = 0, error = $4, ${changes} WHERE ${held} RETURNING id`,
    values: [tenant, id, claim, storable(reason)],
  })
  const statementFor = (): Statement => {
    switch (verdict.outcome) {
      case 'retry':
        return update(
          `state = '${stepsAside ? 'scheduled' : 'retrying'}', claim = NULL, attempts = attempts + 1, due_at = ${now} + ${interval(String(verdict.delay))}`,
        )
      case 'pause':
        return update("state = 'ready', claim = NULL, attempts = 0")
      case 'deadLetter':
        return update(
          `state = 'dead', attempts = attempts + 1, due_at = ${now}, letter = ${nextLetterId(database)}`,
        )
      case 'discard':
        return { text: `DELETE FROM ${table} WHERE ${held} RETURNING id`, values: [tenant, id, claim] }
    }
  }
  const text = `The ${show(type)} message ${show(id)} on the queue ${show(queue)} failed: ${reason}`
  const { rows } = await database.transact(
    (transaction) => {
      if (verdict.outcome === 'pause')
        transaction.queue(
          pauseStatement(kit.clock, database, queue, { reason: text, pauseFor: verdict.pauseFor }),
        )
      return transaction.queue(statementFor())
    },
    { signal },
  )
  if (rows.length === 0) return false
  const attempt = Number(row.attempts) + 1
  // Retries are logged less and less often.
  if (outcome !== 'retry' || Number.isInteger(Math.log2(attempt)))
    logger[outcome === 'retry' || outcome === 'discard' ? 'warn' : 'error'](`${text} ${SEQUELS[outcome]}`, {
      name: queue,
      tenant,
      id,
      type,
      attempt,
      error,
    })
  measure('ermine.messages', 1, { queue, outcome })
  for (const watcher of kit.watchers) watcher.failed(row, error, outcome)
  return stepsAside || outcome === 'deadLetter' || outcome === 'discard'
}

const PUT_OFF_TIME = 1000

/** Tries claimed messages again a little later, with no attempt used. As after a failure, earlier deaths no longer count. */
export async function putOff(
  { clock }: MessageKit,
  database: Site,
  rows: readonly HeldRow[],
  { reason, keepsPlace, signal }: Abortable & { readonly reason: string; readonly keepsPlace: boolean },
): Promise<void> {
  const statement = {
    text: `
      UPDATE ${database.object(MESSAGES)} m SET state = '${keepsPlace ? 'retrying' : 'scheduled'}', owner = NULL, claim = NULL,
        crashes = 0, error = $4, due_at = ${clock.now} + ${interval(String(PUT_OFF_TIME))}
      FROM unnest($1::text[], $2::text[], $3::uuid[]) AS g (tenant_id, id, claim) WHERE (m.tenant_id, m.id, m.claim) = (g.tenant_id, g.id, g.claim)`,
    values: [
      ...(['tenant', 'id', 'claim'] as const).map((name) => arrayOf(rows, (row) => row[name])),
      storable(reason),
    ],
  }
  await database.transact((transaction) => transaction.queue(statement), { signal })
}
