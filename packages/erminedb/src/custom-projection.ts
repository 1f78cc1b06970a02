import type { EventName } from '@ermine/events'
import {
  type CustomProjection,
  defineCustomProjection,
  type CustomProjectionOptions as UnboundOptions,
} from '@ermine/projections'
import type { HandlerSession } from './session.ts'

export type CustomProjectionOptions<Event extends EventName = EventName> = UnboundOptions<
  HandlerSession,
  Event
>

/**
 * Describes an async projection that writes documents of its own through a session. List it under `projections`.
 *
 * @example
 * const Receipts = customProjection('receipts', {
 *   events: [OrderPlaced],
 *   writes: [Receipt],
 *   handle(events, { session }) {
 *     for (const { stream, data } of events) session.store(Receipt, { id: stream, total: data.total })
 *   },
 * })
 */
export function customProjection<Event extends EventName = EventName>(
  name: string,
  options: CustomProjectionOptions<Event>,
): CustomProjection {
  return defineCustomProjection(name, options)
}
