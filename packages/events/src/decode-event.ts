import { epochMilliseconds, reviveDates } from '@ermine/store'
import type { EncodedEvent } from './encode-event.ts'
import type { RecordedEvent } from './event.ts'

export interface EventRow extends EncodedEvent {
  readonly tenant: string
  readonly stream: string
  readonly version: string
  readonly position: string
  readonly timestamp: string
}

/** Selects an `EventRow` from the events table under the alias `e`. */
export const EVENT_COLUMNS = `
  e.id::text AS id, e.type, e.data::text AS data, e.metadata::text AS metadata, e.dates::text AS dates,
  e.tenant_id AS tenant, e.stream_id AS stream, e.version::text AS version, e.position::text AS position,
  ${epochMilliseconds('e.timestamp')} AS timestamp`

/** The one way from a stored row to an event. Each call gives new objects, so no reader can harm another. */
export function decodeEvent(row: EventRow): RecordedEvent {
  const event: RecordedEvent = {
    id: row.id,
    type: row.type,
    data: JSON.parse(row.data),
    stream: row.stream,
    version: Number(row.version),
    position: Number(row.position),
    timestamp: new Date(Number(row.timestamp)),
    tenant: row.tenant,
    metadata: row.metadata === null ? {} : JSON.parse(row.metadata),
  }
  return reviveDates(event, row.dates)
}
