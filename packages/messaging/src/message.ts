import type { EventMetadata } from '@ermine/events'
import type { Sendable, SendOptions } from '@ermine/projections'
import type { Affected } from '@ermine/store'

/** A message on its way out. `Result` is what `store.invoke` gives for it. */
export interface NewMessage<Data = unknown, Result = unknown> extends Sendable {
  readonly data: Data
  /** Carries the type for the compiler. It is never set. */
  readonly '~result'?: Result
}

/** A message as its handler gets it. */
export interface Message<Data = unknown> {
  readonly id: string
  readonly type: string
  readonly data: Data
  readonly tenant: string
  readonly queue: string
  readonly group: string | null
  /** When it was sent. */
  readonly timestamp: Date
  readonly metadata: EventMetadata
}

/** A session's outbox. */
export interface MessageSession {
  /**
   * Queues a message, which leaves only if the commit succeeds. Returns its id.
   *
   * @example
   * session.send(SendReminder({ order: 'o-1' }), { delay: 3_600_000, id: 'reminder-o-1' })
   */
  send(message: NewMessage, options?: SendOptions): string
  /** Withdraws a message with the commit, and frees its id. After the commit, `count` is 0 if it had been handled. */
  cancel(id: string): Affected
}

/** What follows from a message or an event shares its correlation id, or starts one. */
export function causedBy({ id, metadata }: NonNullable<SendOptions['causedBy']>): EventMetadata {
  return { correlationId: metadata.correlationId ?? id, causationId: id }
}
