import {
  type DataOf,
  definitionOf,
  type EventCodec,
  type EventDefinition,
  type EventName,
  type RecordedEvent,
} from '@ermine/events'
import { checkName, checkOptions, ErmineError, rules, runsOf, show, type UnitOfWork } from '@ermine/store'
import type { Consumer, StartPoint } from './consumer.ts'

export interface SubscriptionOptions<Session, Event extends EventName = EventName> {
  /** The kinds of event to receive. Omit it for all. */
  readonly events?: readonly Event[] | undefined
  /**
   * Where to begin, the first time only: `'beginning'` (the default), `'now'`, after a position, or at the
   * first event from a Date on.
   */
  readonly from?: StartPoint | undefined
  /**
   * Receives events of one tenant, in position order. What it writes through `session` commits with the
   * checkpoint, exactly once. Any other effect happens at least once.
   */
  handle(events: RecordedEvent<DataOf<Event>>[], context: SubscriptionContext<Session>): unknown
}

export interface SubscriptionContext<Session> {
  readonly session: Session
  /** Fires when the batch is given up: the lease was lost, or a stop ran out of time. It will come again. */
  readonly signal: AbortSignal
}

/** The result of `subscription`. */
export interface Subscription {
  readonly kind: 'subscription'
  readonly name: string
}

interface SubscriptionDefinition extends Subscription {
  readonly events: readonly EventDefinition[] | undefined
  readonly from: StartPoint
  handle(events: RecordedEvent[], context: SubscriptionContext<unknown>): unknown
}

const OPTIONS = {
  events: rules.array,
  from: rules.either(rules.oneOf('beginning', 'now'), rules.integer(0), rules.date),
  handle: rules.required(rules.function),
}

export function defineSubscription<Session, Event extends EventName>(
  name: string,
  options: SubscriptionOptions<Session, Event>,
): Subscription {
  checkName('subscription', name)
  const owner = `the subscription ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  if (options.events?.length === 0) {
    throw new ErmineError(
      'INVALID_CONFIG',
      `The option "events" of ${owner} is empty. Omit it to receive all events.`,
    )
  }
  const events = options.events?.map((event) => definitionOf(`The option "events" of ${owner}`, event))
  return Object.freeze({
    kind: 'subscription',
    name,
    events,
    from: options.from ?? 'beginning',
    handle: options.handle,
  })
}

export function subscribedEvents(subscription: Subscription): readonly EventDefinition[] {
  return (subscription as SubscriptionDefinition).events ?? []
}

export function subscriptionConsumer(
  subscription: Subscription,
  codec: EventCodec,
  sessionOn: (unit: UnitOfWork) => unknown,
): Consumer {
  const { name, events, from, handle } = subscription as SubscriptionDefinition
  return {
    name,
    key: `subscription ${name}`,
    kind: 'subscription',
    types: events && codec.types.storedTypes(events.map(({ type }) => type)),
    from,
    batchSize: 500,
    // A session belongs to one tenant, and position order holds across tenants.
    split: (page) => runsOf(page, (row) => row.tenant),
    async consume(batch, unit, signal) {
      await handle(
        batch.map((row) => codec.decode(row)),
        { session: sessionOn(unit), signal },
      )
    },
  }
}
