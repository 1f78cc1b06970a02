import type { EventMetadata } from '@ermine/events'

/** What a message type makes. */
export interface Sendable {
  readonly type: string
  readonly '~message': object
}

export interface SendOptions {
  /** Milliseconds after the commit before it is due. */
  readonly delay?: number | undefined
  /** When it is due, by the database's clock. */
  readonly at?: Date | undefined
  /** A tenant's messages of one group and queue are handled one at a time, in the order they fell due. */
  readonly group?: string | undefined
  /** A message is ignored if its tenant has lately sent one with this id. By default a UUIDv7. */
  readonly id?: string | undefined
  /** Merged over the session's. */
  readonly metadata?: EventMetadata | object | undefined
  /** The event or message that it follows from, for a handler that takes several at once. */
  readonly causedBy?: { readonly id: string; readonly metadata: EventMetadata } | undefined
}
