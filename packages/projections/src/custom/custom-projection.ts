import { type DataOf, definitionOf, type EventName, type RecordedEvent } from '@ermine/events'
import {
  type DocumentDefinition,
  type DocumentType,
  ErmineError,
  type Rule,
  rules,
  show,
} from '@ermine/store'
import { STREAM_TYPES } from '../definitions/consumer-options.ts'
import {
  defineProjection,
  type ProjectionDefinition,
  type ProjectionOptions,
} from '../definitions/projection.ts'

export interface CustomProjectionOptions<Session, Event extends EventName = EventName>
  extends ProjectionOptions {
  /** The kinds of event to receive. Omit it for all. */
  readonly events?: readonly Event[] | undefined
  /** Only the events of streams of these types. */
  readonly streamTypes?: readonly string[] | undefined
  /** The document types that it writes. They are its own: a rebuild replaces them, so nothing else may write them. */
  readonly writes: readonly DocumentType<unknown>[]
  /** Receives events of one tenant, in position order. What it writes through `session` commits with the checkpoint. */
  handle(
    events: RecordedEvent<DataOf<Event>>[],
    context: { readonly session: Session; readonly signal: AbortSignal },
  ): unknown
}

/** The result of `customProjection`. */
export interface CustomProjection {
  readonly kind: 'customProjection'
  readonly name: string
  readonly lifecycle: 'async'
}

export interface CustomDefinition extends ProjectionDefinition {
  readonly streamTypes: readonly string[] | undefined
  readonly writes: readonly DocumentDefinition[]
  handle(
    events: RecordedEvent[],
    context: { readonly session: unknown; readonly signal: AbortSignal },
  ): unknown
}

/** An empty list would read as "none" to some and as "all" to others. */
export const EVENT_LIST: Rule = {
  expected: 'an array of one or more event types. Omit it to receive all',
  test: (value) => Array.isArray(value) && value.length > 0,
}

const OPTIONS = {
  events: EVENT_LIST,
  streamTypes: STREAM_TYPES,
  writes: rules.required({
    expected: 'an array of results of defineDocument()',
    test: (value) => Array.isArray(value) && Array.from(value).every((each) => each?.kind === 'document'),
  }),
  handle: rules.required(rules.function),
}

export function defineCustomProjection<Session, Event extends EventName>(
  name: string,
  options: CustomProjectionOptions<Session, Event>,
): CustomProjection {
  const base = defineProjection('customProjection', name, options, ['async'], OPTIONS)
  const writes = [...new Set(options.writes)] as DocumentDefinition[]
  const referring = writes.find(({ references, global }) => global || references.length > 0)
  if (referring) {
    throw new ErmineError(
      'INVALID_CONFIG',
      `The projection ${show(name)} writes ${show(referring.name)}, which is global or has references. A rebuild could not honour that: use a plain type.`,
    )
  }
  const owner = `The option "events" of the projection ${show(name)}`
  return Object.freeze({
    ...base,
    events: Array.from(options.events ?? [], (event) => definitionOf(owner, event)),
    streamTypes: options.streamTypes && [...options.streamTypes],
    writes,
    handle: options.handle,
  })
}

/** The document types that belong to a projection. */
export function documentsOf(projection: object): readonly DocumentDefinition[] {
  return (projection as Partial<CustomDefinition>).writes ?? []
}
