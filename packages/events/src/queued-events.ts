import type { Append } from './append-step.ts'
import { decodeEvent } from './decode-event.ts'
import type { RecordedEvent } from './event.ts'

/** An event that is about to be committed, and so has no version, position or time yet. */
export type QueuedEvent = Omit<RecordedEvent, 'version' | 'position' | 'timestamp'>

export function queuedEvents(appends: readonly Append[]): QueuedEvent[] {
  return appends.flatMap(({ tenant, stream, events }) =>
    events.map((event) => {
      const { id, type, data, metadata } = decodeEvent({
        ...event,
        tenant,
        stream,
        version: '0',
        position: '0',
        timestamp: '0',
      })
      return { id, type, data, stream, tenant, metadata }
    }),
  )
}
