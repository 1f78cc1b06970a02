import {
  defineSubscription,
  type Subscription,
  type SubscriptionContext as UnboundContext,
  type SubscriptionOptions as UnboundOptions,
} from '@ermine/daemon'
import type { EventName } from '@ermine/events'
import type { HandlerSession } from './session.ts'

export type SubscriptionOptions<Event extends EventName = EventName> = UnboundOptions<HandlerSession, Event>
export type SubscriptionContext = UnboundContext<HandlerSession>

/**
 * Describes a handler to which the daemon feeds the log, in order. List it under `subscriptions`.
 *
 * @example
 * const Mailer = subscription('mailer', {
 *   events: [OrderPlaced],
 *   handle: async (events, { signal }) => {
 *     for (const event of events) await sendReceipt(event.data, signal)
 *   },
 * })
 */
export function subscription<Event extends EventName = EventName>(
  name: string,
  options: SubscriptionOptions<Event>,
): Subscription {
  return defineSubscription(name, options)
}
