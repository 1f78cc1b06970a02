import {
  type DataOf,
  definitionOf,
  type EventCodec,
  type EventDefinition,
  type EventName,
  type RecordedEvent,
} from '@ermine/events'
import {
  CONSUMER_OPTIONS,
  type ConsumerOptions,
  type ConsumerSettings,
  consumerSettings,
  EVENT_LIST,
  PARTITIONS,
  type PartitionOption,
  STREAM_TYPES,
} from '@ermine/projections'
import { checkName, checkOptions, rules, runsOf, show, type UnitOfWork } from '@ermine/store'
import { keyOf } from '../state/keys.ts'
import type { Consumer, StartPoint } from './consumer.ts'

export interface SubscriptionOptions<Session, Event extends EventName = EventName>
  extends ConsumerOptions,
    PartitionOption {
  /** The kinds of event to receive. Omit it for all. */
  readonly events?: readonly Event[] | undefined
  /** Only the events of streams of these types. */
  readonly streamTypes?: readonly string[] | undefined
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
  /** Runs after `handle`, on the same session. To throw fails the batch. */
  beforeCommit?(events: RecordedEvent<DataOf<Event>>[], context: SubscriptionContext<Session>): unknown
  /** Runs once the batch has committed, at most once. An error is logged, and the subscription goes on. */
  afterCommit?(events: RecordedEvent<DataOf<Event>>[], context: { readonly signal: AbortSignal }): unknown
}

export interface SubscriptionContext<Session> {
  readonly session: Session
  /** Fires when the batch is given up: it timed out, was paused or moved, or a stop ran out of time. */
  readonly signal: AbortSignal
}

/** The result of `subscription`. */
export interface Subscription {
  readonly kind: 'subscription'
  readonly name: string
}

interface SubscriptionDefinition
  extends Subscription,
    Pick<SubscriptionOptions<unknown>, 'streamTypes' | 'handle' | 'beforeCommit' | 'afterCommit'> {
  readonly events: readonly EventDefinition[] | undefined
  readonly from: StartPoint
  readonly settings: ConsumerSettings
  /** Set for one of Ermine's own that can take the events of several tenants at once. */
  readonly mixesTenants?: boolean
}

export const START_POINT = rules.either(rules.oneOf('beginning', 'now'), rules.integer(0), rules.date)

const OPTIONS = {
  events: EVENT_LIST,
  streamTypes: STREAM_TYPES,
  from: START_POINT,
  handle: rules.required(rules.function),
  beforeCommit: rules.function,
  afterCommit: rules.function,
  partitions: PARTITIONS,
  ...CONSUMER_OPTIONS,
}

export function defineSubscription<Session, Event extends EventName>(
  name: string,
  options: SubscriptionOptions<Session, Event>,
): Subscription {
  checkName('subscription', name)
  const owner = `the subscription ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const { events, streamTypes, from = 'beginning', handle, beforeCommit, afterCommit } = options
  return Object.freeze({
    kind: 'subscription',
    name,
    events: events && Array.from(events, (event) => definitionOf(`The option "events" of ${owner}`, event)),
    streamTypes: streamTypes && [...streamTypes],
    from,
    settings: consumerSettings(options, 500),
    handle,
    beforeCommit,
    afterCommit,
  })
}

export const mixingTenants = (subscription: Subscription) => ({ ...subscription, mixesTenants: true })

export function subscribedEvents(subscription: Subscription): readonly EventDefinition[] {
  return (subscription as SubscriptionDefinition).events ?? []
}

export function subscriptionConsumer(
  subscription: Subscription,
  codec: EventCodec,
  sessionOn: (unit: UnitOfWork) => unknown,
): Consumer {
  const { name, events, streamTypes, from, settings, handle, beforeCommit, afterCommit, mixesTenants } =
    subscription as SubscriptionDefinition
  return {
    name,
    key: keyOf('subscription', name),
    kind: 'subscription',
    scope: { types: events && codec.types.storedTypes(events.map(({ type }) => type)), streamTypes },
    settings,
    from,
    // A session belongs to one tenant, and position order holds across tenants.
    split: (page) => (mixesTenants ? [page] : runsOf(page, (row) => row.tenant)),
    async consume(batch, { unit, signal }) {
      const decoded = () => batch.map((row) => codec.decode(row))
      const context = { session: sessionOn(unit), signal }
      await handle(decoded(), context)
      if (!signal.aborted) await beforeCommit?.(decoded(), context)
      return afterCommit && ((later) => afterCommit(decoded(), { signal: later }))
    },
  }
}
