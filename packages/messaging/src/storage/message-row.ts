import { type EncodedValue, epochMilliseconds, reviveDates } from '@ermine/store'
import type { Message } from '../message.ts'

/** A message in its stored form. */
export interface MessageRow {
  readonly tenant: string
  readonly id: string
  readonly queue: string
  readonly type: string
  /** Not null where `data` only points at an event, so that no copy escapes masking. */
  readonly event: string | null
  readonly data: string
  readonly metadata: string | null
  /** The note of Dates in `{ data, metadata }`. */
  readonly dates: string | null
  readonly group: string | null
  readonly lane: string | null
  readonly timestamp: string
}

/** One that is claimed, or dead. */
export interface HeldRow extends MessageRow {
  readonly claim: string
  readonly attempts: string
}

/** Selects a `HeldRow` from the table under the alias `m`. */
export const MESSAGE_COLUMNS = `
  m.tenant_id AS tenant, m.id, m.queue, m.type, nullif(m.is_event, false)::text AS event, m.data::text AS data,
  m.metadata::text AS metadata, m.dates::text AS dates, m.group_key AS "group", m.lane,
  ${epochMilliseconds('m.sent_at')} AS timestamp, m.claim::text AS claim, m.attempts::text AS attempts`

/** Each call gives new objects. */
export function decodeMessage(row: MessageRow): Message {
  const { id, type, tenant, queue, group } = row
  const message = {
    id,
    type,
    data: JSON.parse(row.data),
    tenant,
    queue,
    group,
    timestamp: new Date(Number(row.timestamp)),
    metadata: row.metadata === null ? {} : JSON.parse(row.metadata),
  }
  return reviveDates(message, row.dates)
}

export function dataOf({ data, dates }: MessageRow): EncodedValue {
  const note = dates === null ? undefined : JSON.parse(dates).data
  return { json: data, dates: note === undefined ? null : JSON.stringify(note) }
}
