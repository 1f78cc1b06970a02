import {
  checkCount,
  checkId,
  decodeValue,
  ErmineError,
  encodeContent,
  isRecord,
  kindOf,
  type Limits,
  messageOf,
  newId,
  reviveDates,
  show,
  validate,
} from '@ermine/store'
import type { RecordedEvent } from '../event.ts'
import { draftRow, type EncodedEvent, type EventRow } from '../event-row.ts'
import { eventTypeOf } from './define-event.ts'
import type { EventTypes } from './event-types.ts'
import { mergeMetadata } from './merge-metadata.ts'

const MAX_TAGS = 100

/** The one way between events and their stored form. */
export class EventCodec {
  readonly types: EventTypes
  readonly limits: Limits

  constructor(types: EventTypes, limits: Limits) {
    this.types = types
    this.limits = limits
  }

  /** `shared` is the metadata of the session. A validation that is still running is added to `checks`. */
  encode(
    event: unknown,
    stream: string,
    checks: Promise<void>[],
    { shared, applyRules = true }: { shared?: object | undefined; applyRules?: boolean } = {},
  ): EncodedEvent {
    if (!isRecord(event)) {
      throw invalid(
        `An event for stream ${show(stream)} must be { type, data }, not ${kindOf(event)}. ${Array.isArray(event) ? 'Spread it: append(...events).' : 'Call the event type to make one: ItemAdded({ ... }).'}`,
      )
    }
    const { type } = event
    if ('~message' in event)
      throw invalid(`${show(type)} is a message, and no event. Send it with session.send().`)
    checkId('event type', type, this.limits.idBytes)
    const madeBy = eventTypeOf(event)
    if (madeBy) this.types.checkKnown(madeBy)
    const encoded = this.encodeContent(
      type,
      event.data,
      mergeMetadata(shared, event.metadata, this.limits),
      stream,
    )
    const { validator, tags: tagsOf } = (applyRules && this.types.rulesOf(type)) || {}
    const data = { json: encoded.data, dates: encoded.dataDates }
    const check =
      validator &&
      validate(validator, data, () => `the ${show(type)} event for stream ${show(stream)}`, { stream })
    if (check) {
      check.catch(() => {})
      checks.push(check)
    }
    const derived = tagsOf ? deriveTags(type, stream, () => tagsOf(decodeValue(data.json, data.dates))) : []
    const tags = event.tags === undefined && !tagsOf ? [] : this.checkTags(event.tags ?? [], derived)
    return {
      id: newId(),
      type,
      data: encoded.data,
      metadata: encoded.metadata,
      dates: encoded.dates,
      tags: tags.length > 0 ? JSON.stringify(tags) : null,
    }
  }

  encodeContent(type: string, data: unknown, metadata: unknown, stream: string) {
    return encodeContent(
      data,
      metadata,
      this.limits,
      () => `the ${show(type)} event for stream ${show(stream)}`,
    )
  }

  /** The tags of several lists, each once. */
  checkTags(...lists: unknown[]): string[] {
    if (!lists.every(Array.isArray)) throw invalid("Tags must be an array of texts, such as ['course:42'].")
    const tags = new Set<string>()
    for (const list of lists) {
      for (const tag of list) {
        checkId('tag', tag, this.limits.idBytes)
        checkCount(tags.add(tag).size, MAX_TAGS, 'tags on an event or in a condition', 'Use fewer')
      }
    }
    return [...tags]
  }

  /** An upcaster that fails must do so before its event is stored. */
  checkReadable(event: EncodedEvent, tenant: string, stream: string): void {
    if (this.types.successorOf(event.type)) this.decode(draftRow(event, tenant, stream))
  }

  /** Each call gives new objects, so no reader can harm another. */
  decode(row: EventRow): RecordedEvent {
    let event = decodeStored(row)
    for (let next = this.upcastOnce(event); next; next = this.upcastOnce(event)) event = next
    return event
  }

  /** The event as its type's successor has it, or undefined when there is none. */
  upcastOnce(event: RecordedEvent): RecordedEvent | undefined {
    const successor = this.types.successorOf(event.type)
    if (!successor) return undefined
    const { type, upcast } = successor
    try {
      const data = upcast ? upcast(event.data as never) : event.data
      if (data === undefined || data instanceof Promise)
        throw new Error('an upcaster must return the data, at once')
      return { ...event, type, data }
    } catch (cause) {
      const { stream, tenant, version } = event
      const message = `The ${show(event.type)} event at version ${version} of stream ${show(stream)} cannot be upcast: ${messageOf(cause)}. Correct the upcaster.`
      throw new ErmineError('UPCAST_FAILED', message, { stream, tenant, cause })
    }
  }
}

/** An event as it was written. Only masking and export want that; readers get `EventCodec.decode`. */
export function decodeStored(row: EventRow): RecordedEvent {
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
    tags: row.tags === null ? [] : JSON.parse(row.tags),
  }
  return reviveDates(event, row.dates)
}

function deriveTags(type: string, stream: string, derive: () => unknown): unknown {
  try {
    return derive()
  } catch (cause) {
    const message = `The tags of the ${show(type)} event for stream ${show(stream)} cannot be worked out: ${messageOf(cause)}. Correct the event, or the type's "tags".`
    throw new ErmineError('VALIDATION_FAILED', message, { stream, cause })
  }
}

function invalid(message: string): ErmineError {
  return new ErmineError('VALIDATION_FAILED', message)
}
