import type { AppendOptions, EventName, NewEvent, RecordedEvent, StreamSession } from '@ermine/events'
import type { Abortable, LoadOptions } from '@ermine/store'
import type { SingleStreamSource } from './single-stream/single-stream.ts'
import type { AsOf } from './single-stream/stream-fold.ts'

export interface FetchOptions extends LoadOptions {
  /**
   * Locks the stream first, so that other writers wait instead of conflicting. The session holds a connection
   * until it commits or is disposed of.
   */
  readonly exclusive?: boolean | undefined
  /** Milliseconds to wait for that lock before `TIMEOUT`. Default 5,000. */
  readonly timeout?: number | undefined
  /** The type that the stream has, or gets if it is new. */
  readonly streamType?: string | undefined
}

/** A stream's current state, with a way to append that fails if the stream has moved on since. */
export interface StreamForWriting<State> {
  /** Null for a new stream or a deleted view, and without `includeDeleted` for a soft-deleted one. It is yours: changing it harms nothing. */
  readonly state: State | null
  /** The stream's version when it was fetched; 0 for a new stream. */
  readonly version: number
  readonly archived: boolean
  /** Queues events for the session's next commit. */
  append(...events: NewEvent[]): void
  /** Makes the next commit fail if the stream has moved on, although nothing is appended to it. */
  assertUnchanged(): void
}

/** The events that have all of these tags, and any of these types. */
export interface TagQuery {
  /** At least one. */
  readonly tags: readonly string[]
  /** By default all types, or with a projection, those that it handles. */
  readonly types?: readonly (EventName | string)[] | undefined
}

/** Events from any streams, with a way to append that fails if another such event has arrived since. */
export interface TagBoundary {
  /** In position order. */
  readonly events: RecordedEvent[]
  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void
}

/** `session.events`. */
export interface EventSession extends StreamSession {
  /**
   * Folds a stream's events, all of them or up to a point. It reads no stored view.
   *
   * @example
   * const before = await session.events.aggregate(Cart, 'cart-1', { version: 3 })
   */
  aggregate<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options?: AsOf & LoadOptions,
  ): Promise<State | null>

  /** The current state, whatever the lifecycle: the stored view, if any, plus the events that it lacks. */
  fetchLatest<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options?: LoadOptions,
  ): Promise<State | null>

  /**
   * The current state, to decide on and append to.
   *
   * @example
   * const cart = await session.events.fetchForWriting(Cart, 'cart-1')
   * if (cart.state === null || cart.state.items < 10) cart.append(ItemAdded({ sku: 'a', qty: 1 }))
   * await session.commit()
   */
  fetchForWriting<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options?: FetchOptions,
  ): Promise<StreamForWriting<State>>

  /**
   * The events that match any of the queries, folded by a projection's handlers from `initial(first tag)`.
   *
   * @example
   * const course = await session.events.fetchByTags(Seats, { tags: ['course:42'] })
   * if ((course.state?.taken ?? 0) < 30) course.append('student-7', [Enrolled({ course: '42' })])
   * await session.commit()
   */
  fetchByTags<State>(
    projection: SingleStreamSource<State>,
    queries: TagQuery | readonly TagQuery[],
    options?: Abortable,
  ): Promise<TagBoundary & { readonly state: State | null }>
  fetchByTags(queries: TagQuery | readonly TagQuery[], options?: Abortable): Promise<TagBoundary>
}
