import { conflictError, inLockOrder, rowKey } from '@ermine/store'
import type { EncodedEvent } from '../event-row.ts'
import type { PlacedEvent, StreamChange } from './append-statement.ts'
import type { TagCondition } from './tag-conditions.ts'

/** The version that appends are based on. It moves forward when they commit, and only then. */
export interface Expectation {
  version: number
}

/** One call on a stream. */
export interface StreamWrite {
  readonly tenant: string
  readonly stream: string
  readonly events: readonly EncodedEvent[]
  /** Appends that share one follow each other, so only the first of a commit is checked. */
  readonly expectation?: Expectation | undefined
  readonly mustExist?: boolean | undefined
  readonly streamType?: string | undefined
  /** Archives or restores the stream. */
  readonly archived?: boolean | undefined
  readonly conditions?: readonly TagCondition[] | undefined
}

/** Merges the calls on each stream as if they ran in turn. Streams come in lock order, and events as they were appended. */
export function mergeWrites(writes: readonly StreamWrite[]): {
  changes: StreamChange[]
  events: PlacedEvent[]
} {
  const changes = new Map<string, StreamChange>()
  const events: PlacedEvent[] = []
  const checked = new Set<Expectation>()
  for (const { tenant, stream, expectation, mustExist, streamType, archived, events: added } of writes) {
    const key = rowKey(tenant, stream)
    const change = changes.get(key) ?? { tenant, stream, place: 0, count: 0 }
    changes.set(key, change)
    if (expectation && !checked.has(expectation)) {
      checked.add(expectation)
      change.check ??= { version: expectation.version, offset: change.count }
      const actual = change.check.version + change.count - change.check.offset
      if (actual !== expectation.version)
        throw conflictError('VERSION_CONFLICT', { tenant, stream, expected: expectation.version, actual })
    }
    if (mustExist && change.count === 0) change.mustExist = true
    change.type ??= streamType
    if (streamType !== undefined && streamType !== change.type)
      throw conflictError('WRONG_STREAM_TYPE', { tenant, stream, reason: change.type })
    if (added.length > 0) {
      if (change.archived) throw conflictError('STREAM_ARCHIVED', { tenant, stream })
      if (change.archived === undefined) change.mustBeOpen = true
    }
    if (archived !== undefined) change.archived = archived
    for (const event of added) events.push({ event, change, offset: ++change.count })
  }
  const sorted = inLockOrder(changes)
  for (const [index, change] of sorted.entries()) change.place = index + 1
  return { changes: sorted, events }
}
