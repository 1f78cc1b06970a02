/**
 * A stream belongs to partition `hash mod N`, where N is the number of the consumer's checkpoints.
 *
 * When N changes, the old partitions stand at different positions. The new ones all start from the lowest, and carry
 * the old positions as a mark, by which they pass over what has taken effect. So nothing waits, and nothing repeats.
 */
import type { Site, Statement } from '@ermine/store'
import { CHECKPOINTS } from './daemon-schema.ts'
import type { Checkpoint } from './progress.ts'

/** Each mark is a position for each partition of one layout. */
export type Marks = readonly (readonly number[])[]

/** PostgreSQL's own hash partitions are stored by this function, so it does not change between releases. */
const partitionOf = (count: number) =>
  `(hashtextextended(e.stream_id, hashtextextended(e.tenant_id, 0)) & 2147483647) % ${count}`

/** An SQL condition for the events `e` that lie within any of the marks. */
export function withinMarks(marks: Marks): string {
  return `(${marks.map((mark) => `e.position <= ('{${mark.join(',')}}'::bigint[])[${partitionOf(mark.length)} + 1]`).join(' OR ')})`
}

/** SQL conditions for the events `e` that a checkpoint's owner has to read. */
export function shareOf({ partition, position, marks }: Checkpoint, count: number): string[] {
  const ahead = marks.filter((mark) => Math.max(...mark) > position)
  return [
    ...(count > 1 ? [`${partitionOf(count)} = ${partition}`] : []),
    ...(ahead.length > 0 ? [`NOT ${withinMarks(ahead)}`] : []),
  ]
}

/** Every event at or below this has taken effect. */
export function lowestOf(checkpoints: readonly Checkpoint[] = []): number {
  return checkpoints.length === 0 ? 0 : Math.min(...checkpoints.map(({ position }) => position))
}

/** Exactly what has taken effect. */
export function marksOf(checkpoints: readonly Checkpoint[]): Marks {
  const earlier = (checkpoints[0]?.marks ?? []).filter((mark) => Math.max(...mark) > lowestOf(checkpoints))
  return [checkpoints.map(({ position }) => position), ...earlier]
}

/** Replaces a consumer's checkpoints, which must be locked, and so fences their owners. An operator's pause stays. */
export function layOut(
  database: Site,
  key: string,
  old: readonly Checkpoint[],
  count: number,
  start: { readonly position: number; readonly marks: Marks } = {
    position: lowestOf(old),
    marks: marksOf(old),
  },
): Statement[] {
  const table = database.object(CHECKPOINTS)
  const marks = start.marks.filter((mark) => Math.max(...mark) > start.position)
  const paused = old.some((each) => each.paused === 'operator') ? 'operator' : null
  return [
    { text: `DELETE FROM ${table} WHERE key = $1`, values: [key] },
    {
      text: `INSERT INTO ${table} (key, partition, position, marks, paused) SELECT $1, generate_series(0, ${count - 1}), $2, $3, $4`,
      values: [key, String(start.position), JSON.stringify(marks), paused],
    },
  ]
}
