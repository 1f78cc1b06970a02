import type { AsOf, NewEvent, StreamSession } from '@ermine/events'
import type { Abortable } from '@ermine/store'
import type { SingleStreamProjection } from './single-stream/single-stream.ts'

/** A stream's current state, with a way to append that fails if the stream has moved on since. */
export interface StreamForWriting<State> {
  /** Null for a new stream, or a deleted view. It is yours: changing it harms nothing. */
  readonly state: State | null
  /** The stream's version when it was fetched; 0 for a new stream. */
  readonly version: number
  /** Queues events for the session's next commit. */
  append(...events: NewEvent[]): void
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
    projection: SingleStreamProjection<State>,
    stream: string,
    options?: AsOf & Abortable,
  ): Promise<State | null>

  /** The current state, whatever the lifecycle: the stored view, if any, plus the events that it lacks. */
  fetchLatest<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    options?: Abortable,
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
    projection: SingleStreamProjection<State>,
    stream: string,
    options?: Abortable,
  ): Promise<StreamForWriting<State>>
}
