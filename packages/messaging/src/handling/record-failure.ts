import { nextLetterId, storable } from '@ermine/daemon'
import { type Abortable, type Logger, messageOf, type Site, type Statement, show } from '@ermine/store'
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

/** Carries out a verdict on a claimed message. Returns whether that has left its queue. */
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
          `state = 'retrying', claim = NULL, attempts = attempts + 1, due_at = ${now} + ${interval(String(verdict.delay))}`,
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
  for (const watcher of kit.watchers) watcher.failed(row, error, outcome)
  return outcome === 'deadLetter' || outcome === 'discard'
}
