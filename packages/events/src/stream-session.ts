import type { Abortable } from '@ermine/store'
import type { EventExtras, NewEvent, RecordedEvent } from './event.ts'
import type { DataOf, EventFilter } from './reading/event-filter.ts'
import type { EventOrder, EventQuery } from './reading/event-query.ts'
import type { StreamFilter, StreamInfo } from './reading/stream-info.ts'
import type { EventName } from './types/define-event.ts'

export interface StartOptions {
  /** The kind of stream, such as `cart`. A stream gets it with its first event, and refuses another later. */
  readonly streamType?: string | undefined
  /** For all these events: merged over the session's, and under each event's own. */
  readonly metadata?: EventExtras['metadata']
}

export interface AppendOptions extends StartOptions {
  /**
   * The stream's version before the append; 0 means that it must not exist, and `'exists'` that it must. Without
   * it, racing appends all succeed, one after another.
   */
  readonly expectedVersion?: number | 'exists' | 'any' | undefined
}

export interface ReadOptions<Type extends EventName | string = EventName | string>
  extends EventOrder,
    Abortable {
  /** The lowest version to read. */
  readonly from?: number | undefined
  /** The highest version to read. */
  readonly to?: number | undefined
  readonly types?: readonly Type[] | undefined
}

/** The part of `session.events` that appends to streams and reads them. */
export interface StreamSession {
  /**
   * Queues events for a stream, which its first event creates. With no events, it only checks the version.
   *
   * @example
   * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })], { expectedVersion: 0 })
   */
  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void
  /** Like `append`, for a stream that must be new. */
  start(stream: string, events: readonly NewEvent[], options?: StartOptions): void

  /** Closes a stream to appends. It keeps its id and its events, and no view changes. */
  archive(stream: string): void
  /** Opens an archived stream again. */
  restore(stream: string): void

  /**
   * A stream's events, oldest first. Empty for an unknown stream.
   *
   * @example
   * const latest = await session.events.read('cart-1', { backwards: true, limit: 10 })
   */
  read<Type extends EventName | string = string>(
    stream: string,
    options?: ReadOptions<Type>,
  ): Promise<RecordedEvent<DataOf<Type>>[]>

  /**
   * Starts a query over the tenant's whole log.
   *
   * @example
   * const large = await session.events.query({ types: [ItemAdded], where: (f) => f('data.qty', '>', 9) }).all()
   */
  query<Type extends EventName | string = string>(
    filter?: EventFilter<Type> & EventOrder,
  ): EventQuery<DataOf<Type>>

  /** A stream's version, type and state; null for an unknown stream. */
  streamInfo(stream: string, options?: Abortable): Promise<StreamInfo | null>
  /** Streams in order of id. For the next page, pass the last id as `after`. */
  listStreams(filter?: StreamFilter & Abortable): Promise<StreamInfo[]>
}
