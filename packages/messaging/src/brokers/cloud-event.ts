import { isUtf8 } from 'node:buffer'
import { DEFAULT_TENANT, encodeValue, isRecord, type Limits, reviveDates } from '@ermine/store'
import type { Delivered } from '../definitions/handler.ts'
import type { Envelope } from './transport.ts'

/** The structured JSON form of CloudEvents 1.0. */
export interface CloudEvent {
  readonly specversion: string
  readonly id: string
  readonly source: string
  readonly type: string
  readonly data?: unknown
  readonly [attribute: string]: unknown
}

export function toEnvelope(source: string, message: Delivered, limits: Limits): Envelope {
  const { id, type, tenant, metadata } = message
  const isEvent = 'stream' in message
  const key = isEvent ? message.stream : message.group
  const hasTenant = tenant !== DEFAULT_TENANT
  const event = {
    specversion: '1.0',
    id,
    // An id is unique only within its tenant.
    source: hasTenant ? `${source}/${encodeURIComponent(tenant)}` : source,
    type,
    time: message.timestamp,
    subject: isEvent ? message.stream : undefined,
    sequence: isEvent ? String(message.position).padStart(16, '0') : undefined,
    partitionkey: key ?? undefined,
    tenant: hasTenant ? tenant : undefined,
    correlationid: textOrNothing(metadata.correlationId),
    causationid: textOrNothing(metadata.causationId),
    traceparent: textOrNothing(metadata.traceparent),
    erminedates: encodeValue(message.data, limits, () => 'the data').dates ?? undefined,
    datacontenttype: 'application/json',
    data: message.data,
  }
  return { id, type, key, body: JSON.stringify(event), needsReceiver: !isEvent }
}

export const textOrNothing = (value: unknown) =>
  typeof value === 'string' && value !== '' ? value : undefined

/** Throws with the reason, as the end of a sentence. */
export function parseCloudEvent(body: Uint8Array): CloudEvent {
  if (!isUtf8(body)) throw new Error('it is not UTF-8')
  const event: unknown = JSON.parse(new TextDecoder().decode(body))
  if (!isRecord(event) || event.specversion !== '1.0') throw new Error('it is no CloudEvent of version 1.0')
  const missing = ['id', 'source', 'type'].find((name) => !textOrNothing(event[name]))
  if (missing) throw new Error(`it lacks "${missing}"`)
  if (event.data_base64 !== undefined) throw new Error('its data is binary, and not JSON')
  const data =
    event.data === undefined ? {} : reviveDates(event.data, textOrNothing(event.erminedates) ?? null)
  return { ...event, data } as CloudEvent
}
