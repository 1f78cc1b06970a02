import { checkId, ErmineError, encodeValue, isRecord, kindOf, type Limits, show } from '@ermine/store'
import { v7 as uuidV7 } from 'uuid'

/** What the writer of an event supplies, in its stored form. */
export interface EncodedEvent {
  readonly id: string
  readonly type: string
  readonly data: string
  readonly metadata: string | null
  /** The note of Dates in `{ data, metadata }`. */
  readonly dates: string | null
}

export function encodeEvent(event: unknown, stream: string, limits: Limits): EncodedEvent {
  if (!isRecord(event)) {
    throw new ErmineError(
      'VALIDATION_FAILED',
      `An event for stream ${show(stream)} must be { type, data }, not ${kindOf(event)}. Call the event type to make one: ItemAdded({ ... }).`,
    )
  }
  const { type, metadata: given } = event
  checkId('event type', type, limits.idBytes)
  const subject = (part: string) => () => `the ${part} of the ${show(type)} event for stream ${show(stream)}`
  const data = encodeValue(event.data, limits, subject('data'))
  const metadata = given === undefined ? undefined : encodeValue(given, limits, subject('metadata'))
  if (metadata && !metadata.json.startsWith('{')) {
    throw new ErmineError('VALIDATION_FAILED', `Cannot store ${subject('metadata')()}: it must be an object.`)
  }
  const notes = [
    data.dates && `"data":${data.dates}`,
    metadata?.dates && `"metadata":${metadata.dates}`,
  ].filter(Boolean)
  return {
    id: uuidV7(),
    type,
    data: data.json,
    metadata: metadata?.json ?? null,
    dates: notes.length > 0 ? `{${notes.join(',')}}` : null,
  }
}
