import { passesFilter, type TypeFilter } from '@ermine/events'
import type { Outgoing } from '@ermine/projections'
import { type Abortable, ErmineError, type Site, show } from '@ermine/store'
import { type Consumer, reachedBy, reachedByLive } from '../consumers/consumer.ts'
import { parseKey } from '../state/keys.ts'
import { lowestOf } from '../state/partitions.ts'
import { type Progress, readProgress } from '../state/progress.ts'
import { readDeadLetters } from './dead-letter-rows.ts'

interface Reader {
  readonly name: string
  readonly types: TypeFilter
  readonly position: number
}

/**
 * Refuses to let events go that a consumer wants, and has not read. Where they would be gone for good, that covers every
 * consumer and build that the database knows, in this config or not, dead letters, and the `others` that have yet to handle one.
 */
export async function checkRead(
  { database, tenant }: { readonly database: Site; readonly tenant: string },
  consumers: readonly Consumer[],
  stream: string,
  outgoing: readonly Outgoing[],
  {
    forGood,
    signal,
    others,
  }: Abortable & { readonly forGood: boolean; others(): Promise<readonly string[]> },
): Promise<void> {
  if (outgoing.length === 0) return
  const progress = await readProgress(database, { signal })
  const readers: Reader[] = consumers
    .filter(({ view }) => forGood || view?.definition.lifecycle !== 'inline')
    .map((consumer) => ({
      name: consumer.name,
      types: consumer.scope.types,
      position: reachedBy(consumer, progress),
    }))
  if (forGood) {
    readers.push(...recordedReaders(progress, consumers))
    for (const { name, type, position } of await readDeadLetters(database, { tenant, stream }, { signal }))
      readers.push({ name, types: [type], position: position - 1 })
  }
  const isBehind = (reader: Reader) =>
    outgoing.some(({ type, position }) => passesFilter(reader.types, type) && position > reader.position)
  // Asked last, since those get their events from a consumer.
  const behind = [
    ...new Set([...readers.filter(isBehind).map(({ name }) => name), ...(forGood ? await others() : [])]),
  ]
  if (behind.length === 0) return
  const remedy = forGood ? ' Settle any dead letters, and store.forget() what no code runs any more.' : ''
  throw new ErmineError(
    'EVENTS_UNREAD',
    `Stream ${show(stream)} was not compacted, because some of those events are still unread by ${behind.map(show).join(', ')}. Run the daemon, and await store.waitForProjections() first.${remedy}`,
    { stream, behind },
  )
}

function recordedReaders(progress: Progress, consumers: readonly Consumer[]): Reader[] {
  const typesOf = (name: string) => consumers.find((each) => each.name === name)?.scope.types
  const views = Array.from(progress.views.values(), (live) => ({
    name: live.name,
    types: live.types ?? undefined,
    position: reachedByLive(live, progress),
  }))
  const others = [...progress.checkpoints].flatMap(([key, checkpoints]) => {
    const { kind, name } = parseKey(key)
    const isAbandoned = checkpoints.some(({ build, owner }) => build?.requested && owner === null)
    return kind === 'view' || isAbandoned
      ? []
      : [{ name, types: typesOf(name), position: lowestOf(checkpoints) }]
  })
  return [...views, ...others]
}
