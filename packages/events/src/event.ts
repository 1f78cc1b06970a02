/** An event on its way into a stream. */
export interface NewEvent<Data = unknown, Type extends string = string> {
  readonly type: Type
  readonly data: Data
  /** Facts about the event that are no part of what happened, such as the request that caused it. */
  readonly metadata?: object | undefined
}

export type EventMetadata = Readonly<Record<string, unknown>>

/** An event as the log holds it. */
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
}
