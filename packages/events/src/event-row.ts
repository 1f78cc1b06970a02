import { epochMilliseconds } from '@ermine/store'

/** What the writer of an event supplies, in its stored form. */
export interface EncodedEvent {
  readonly id: string
  readonly type: string
  readonly data: string
  readonly metadata: string | null
  /** The note of Dates in `{ data, metadata }`. */
  readonly dates: string | null
  /** A JSON array, or null for none. */
  readonly tags: string | null
}

export interface EventRow extends EncodedEvent {
  readonly tenant: string
  readonly stream: string
  readonly version: string
  readonly position: string
  readonly timestamp: string
}

/** The columns of the events table, and of the cold table. */
export const STORED_COLUMNS =
  'position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates, tags'

/** As `EVENT_COLUMNS`, for a reader that knows the tenant and the stream. */
export const COLUMNS_IN_STREAM = `
  e.id::text AS id, e.type, e.data::text AS data, e.metadata::text AS metadata, e.dates::text AS dates,
  e.tags::text AS tags, e.version::text AS version, e.position::text AS position,
  ${epochMilliseconds('e.timestamp')} AS timestamp`

/** Selects an `EventRow` from such a table under the alias `e`. */
export const EVENT_COLUMNS = `${COLUMNS_IN_STREAM}, e.tenant_id AS tenant, e.stream_id AS stream`

/** A row for an event that is still queued. */
export function draftRow(event: EncodedEvent, tenant: string, stream: string, version = 0): EventRow {
  return rowOf(event, tenant, stream, {
    version: String(version),
    position: '0',
    timestamp: String(Date.now()),
  })
}

export type Placed = Pick<EventRow, 'version' | 'position' | 'timestamp'>

export const recordedRow = (draft: EventRow, placed: Placed) =>
  rowOf(draft, draft.tenant, draft.stream, placed)

/** The fields are in the order of `EVENT_COLUMNS`. */
function rowOf(
  event: EncodedEvent,
  tenant: string,
  stream: string,
  { version, position, timestamp }: Placed,
): EventRow {
  const { id, type, data, metadata, dates, tags } = event
  return { id, type, data, metadata, dates, tags, version, position, timestamp, tenant, stream }
}
