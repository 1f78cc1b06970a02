import { type Abortable, arrayOf } from '@ermine/store'
import { type Consumer, labelOf, SUPERSEDED, standingOf } from '../consumers/consumer.ts'
import { positionOf } from '../consumers/start-point.ts'
import { CHECKPOINTS } from '../state/daemon-schema.ts'
import { keyOf } from '../state/keys.ts'
import type { Surroundings } from '../state/lease.ts'
import { layOut } from '../state/partitions.ts'
import { type Progress, readProgress } from '../state/progress.ts'
import { steer } from '../state/steer.ts'

/**
 * What a process does once, before it takes work. It gives a new subscription its checkpoints, applies a changed number
 * of partitions, and tries again what an error has paused, since a new process may bring the fix.
 */
export async function prepareConsumers(
  { database, logger }: Pick<Surroundings, 'database' | 'logger'>,
  consumers: readonly Consumer[],
  options: Abortable,
): Promise<Progress> {
  const before = await readProgress(database, options)
  for (const consumer of consumers.filter((each) => standingOf(each, before) === 'superseded'))
    logger.warn(`${labelOf(consumer)} is left alone: ${SUPERSEDED}.`, { name: consumer.name })
  const due = consumers.filter(
    (consumer) => needsLayout(consumer, before) || pausedByError(consumer, before).length > 0,
  )
  for (const consumer of due) {
    const { name, key, from, settings } = consumer
    const position = before.checkpoints.has(key) ? 0 : await positionOf(database, from, options)
    await steer(database, name, options, (progress, transaction) => {
      transaction.queue({
        text: `UPDATE ${database.object(CHECKPOINTS)} SET paused = NULL WHERE epoch = ANY ($1::bigint[])`,
        values: [arrayOf(pausedByError(consumer, progress), ({ epoch }) => epoch)],
      })
      if (!needsLayout(consumer, progress)) return
      const old = progress.checkpoints.get(key)
      for (const statement of layOut(
        database,
        key,
        old ?? [],
        settings.partitions,
        old ? undefined : { position, marks: [] },
      ))
        transaction.queue(statement)
    })
  }
  return due.length > 0 ? readProgress(database, options) : before
}

function needsLayout(consumer: Consumer, progress: Progress): boolean {
  if (consumer.view?.definition.lifecycle === 'inline' || standingOf(consumer, progress) !== 'current')
    return false
  return progress.checkpoints.get(consumer.key)?.length !== consumer.settings.partitions
}

function pausedByError(consumer: Consumer, progress: Progress) {
  const key = standingOf(consumer, progress) === 'current' ? consumer.key : keyOf('build', consumer.name)
  return (progress.checkpoints.get(key) ?? []).filter(({ paused }) => paused === 'error')
}
