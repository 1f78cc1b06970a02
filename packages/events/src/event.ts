/** Facts about an event that are no part of what happened. Keys of your own are kept too. */
export interface EventMetadata {
  /** Shared by everything that follows from one request. */
  readonly correlationId?: string | undefined
  /** The id of the event or request that directly caused this one. */
  readonly causationId?: string | undefined
  /** The W3C trace context of its commit, where that was traced. */
  readonly traceparent?: string | undefined
  readonly user?: string | undefined
  readonly headers?: Readonly<Record<string, unknown>> | undefined
  readonly [key: string]: unknown
}

/** What an event may carry beside its data. */
export interface EventExtras {
  /** Merged over the session's. */
  readonly metadata?: EventMetadata | object | undefined
  /** Names that it can be found and guarded by across streams, such as `course:42`. */
  readonly tags?: readonly string[] | undefined
}

/** An event on its way into a stream. */
export interface NewEvent<Data = unknown, Type extends string = string> extends EventExtras {
  readonly type: Type
  readonly data: Data
  /** Keeps a message from passing for an event. */
  readonly '~message'?: never
}

/** An event as the log holds it, upcast to its current type. */
export interface RecordedEvent<Data = unknown, Type extends string = string> {
  /** A UUIDv7. */
  readonly id: string
  readonly type: Type
  readonly data: Data
  readonly stream: string
  /** Its place in its stream, from 1, with no gaps. */
  readonly version: number
  /** Its place in the whole log. Positions rise, and may have gaps. */
  readonly position: number
  readonly timestamp: Date
  readonly tenant: string
  readonly metadata: EventMetadata
  readonly tags: readonly string[]
}

/** An event that is about to be committed, and so has no version, position or time yet. */
export type QueuedEvent = Omit<RecordedEvent, 'version' | 'position' | 'timestamp'>
