import { findRemoved, removedError, scopeFilter } from '@ermine/events'
import { countSwitch } from '@ermine/projections'
import { type Abortable, arrayOf, ErmineError, type Site, show, type Transaction } from '@ermine/store'
import { type Consumer, labelOf, type StartPoint } from '../consumers/consumer.ts'
import { positionOf } from '../consumers/start-point.ts'
import { CHECKPOINTS, DEAD_LETTERS } from '../state/daemon-schema.ts'
import { keyOfOffer, keysOf } from '../state/keys.ts'
import { layOut } from '../state/partitions.ts'
import { type Progress, readProgress } from '../state/progress.ts'
import { steer } from '../state/steer.ts'

/** Once it has returned, no batch of the consumer commits, not even one that had begun. */
export async function pauseConsumer(database: Site, consumer: Consumer, options: Abortable): Promise<void> {
  const { name, key, from, settings, view } = consumer
  if (view?.definition.lifecycle === 'inline')
    throw invalid(consumer, 'is inline, and is written with each commit. Only async work can be paused.')
  const start = (await readProgress(database, options)).checkpoints.has(key)
    ? 0
    : await positionOf(database, from, options)
  await steer(database, name, options, ({ checkpoints }, transaction) => {
    if (!view && !checkpoints.has(key))
      for (const statement of layOut(database, key, [], settings.partitions, { position: start, marks: [] }))
        transaction.queue(statement)
    transaction.queue({
      text: `UPDATE ${database.object(CHECKPOINTS)} SET paused = 'operator', owner = NULL, epoch = DEFAULT WHERE key = $1`,
      values: [key],
    })
  })
}

export function resumeConsumer(database: Site, { name }: Consumer, options: Abortable): Promise<void> {
  return steer(database, name, options, (_, transaction) => {
    transaction.queue({
      text: `UPDATE ${database.object(CHECKPOINTS)} SET paused = NULL, last_error = NULL WHERE key = ANY ($1::text[]) AND paused IS NOT NULL`,
      values: [arrayOf(keysOf(name))],
    })
  })
}

/** Returns the position that the subscription goes on after. */
export async function rewindConsumer(
  database: Site,
  consumer: Consumer,
  to: StartPoint,
  options: Abortable,
): Promise<number> {
  const { name, key, scope, settings } = consumer
  if (consumer.view)
    throw invalid(consumer, 'would count its events twice if it were rewound. Rebuild it instead.')
  const position = await positionOf(database, to, options)
  const rewind = async ({ checkpoints, head }: Progress, transaction: Transaction) => {
    const old = checkpoints.get(key) ?? []
    if (position > head)
      throw invalid(consumer, `cannot go to position ${position}, because the log ends at ${head}.`)
    const [removed] = await transaction.query(findRemoved(database, '', scopeFilter(scope), position))
    if (removed) throw removedError(labelOf(consumer), removed, 'Rewind it to a later position.')
    for (const statement of layOut(database, key, old, old.length || settings.partitions, {
      position,
      marks: [],
    }))
      transaction.queue(statement)
    // These events come again, and a retry would then repeat them.
    transaction.queue({
      text: `DELETE FROM ${database.object(DEAD_LETTERS)} WHERE key = $1 AND position > $2`,
      values: [key, String(position)],
    })
  }
  await steer(database, name, options, rewind)
  return position
}

/** Drops the records of a projection or subscription that no code has any more, and says if there were any. */
export function forgetConsumer(database: Site, name: string, options: Abortable): Promise<boolean> {
  const keys = keysOf(name)
  return steer(database, name, options, ({ checkpoints, views, offers, resting }, transaction) => {
    if (!views.has(name) && !keys.some((key) => checkpoints.has(key))) return false
    const runner = [...offers, ...resting].find(([, listed]) =>
      listed.some((offer) => keys.includes(keyOfOffer(offer))),
    )
    if (runner)
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `The daemon ${runner[0]} still has ${show(name)} in its config. Stop it first.`,
        { projection: name },
      )
    for (const table of [CHECKPOINTS, DEAD_LETTERS])
      transaction.queue({
        text: `DELETE FROM ${database.object(table)} WHERE key = ANY ($1::text[])`,
        values: [arrayOf(keys)],
      })
    for (const table of ['em_projections', 'em_missed'])
      transaction.queue({ text: `DELETE FROM ${database.object(table)} WHERE name = $1`, values: [name] })
    transaction.queue({ text: countSwitch(database.schema) })
    return true
  })
}

function invalid(consumer: Consumer, fault: string): ErmineError {
  return new ErmineError('INVALID_ARGUMENT', `${labelOf(consumer)} ${fault}`, { projection: consumer.name })
}
