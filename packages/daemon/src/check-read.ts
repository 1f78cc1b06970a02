import type { Outgoing } from '@ermine/projections'
import { type Abortable, type Database, ErmineError, show } from '@ermine/store'
import { readProgress } from './checkpoints.ts'
import type { Consumer } from './consumer.ts'

/** Refuses to let events go that a consumer wants, and has not read. Checkpoints only rise, so this stays true. */
export async function checkRead(
  database: Database,
  consumers: readonly Consumer[],
  stream: string,
  outgoing: readonly Outgoing[],
  options: Abortable,
): Promise<void> {
  if (consumers.length === 0 || outgoing.length === 0) return
  const { checkpoints } = await readProgress(database, options)
  const behind = consumers
    .filter(({ key, types }) =>
      outgoing.some(
        ({ type, position }) =>
          (types?.includes(type) ?? true) && position > (checkpoints.get(key)?.position ?? 0),
      ),
    )
    .map(({ name }) => name)
  if (behind.length === 0) return
  throw new ErmineError(
    'EVENTS_UNREAD',
    `Stream ${show(stream)} was not compacted, because some of those events are still unread by ${behind.map(show).join(', ')}. Run the daemon, and await store.waitForProjections() first.`,
    { stream, behind },
  )
}
