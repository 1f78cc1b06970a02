import type { Subscription } from '@ermine/daemon'
import type { EventDefinition } from '@ermine/events'
import { ErmineError, type Limits, show } from '@ermine/store'
import type { InboxDefinition } from './brokers/inbox.ts'
import { Line } from './brokers/line.ts'
import { type RelayDefinition, relayParts } from './brokers/relay.ts'
import type { Listed } from './definitions/catalog.ts'
import type { MessageDefinition } from './definitions/define-message.ts'
import type { Middleware } from './definitions/handler.ts'
import { sagaHandler } from './sagas/saga-handler.ts'
import type { ScheduleDefinition } from './schedules/recurring.ts'

/** The definitions of a config, from all its modules. */
export interface MessagingConfig extends Listed {
  readonly sagas: readonly Parameters<typeof sagaHandler>[0][]
  readonly schedules: readonly ScheduleDefinition[]
  readonly relays: readonly RelayDefinition[]
  readonly inboxes: readonly InboxDefinition[]
  readonly middleware: readonly Middleware<unknown>[]
}

/** With sagas and relays turned into handlers and subscriptions. */
export interface ResolvedMessaging
  extends Listed,
    Pick<MessagingConfig, 'sagas' | 'schedules' | 'inboxes' | 'middleware'> {
  readonly subscriptions: readonly Subscription[]
  /** The event types that handlers take. */
  readonly events: readonly EventDefinition[]
  /** Each relay and inbox has its own, since a broker that is short of memory blocks every connection that publishes. */
  readonly lines: ReadonlyMap<object, Line>
}

/** Undefined for a config that defines no message, and so gets no tables. */
export function resolveMessaging(
  config: MessagingConfig,
  { limits, hasTenancy }: { readonly limits: Limits; readonly hasTenancy: boolean },
): ResolvedMessaging | undefined {
  const { queues, sagas, schedules, relays, inboxes, middleware } = config
  if (
    [queues, config.messages, config.handlers, sagas, schedules, relays, inboxes].every(
      ({ length }) => length === 0,
    )
  )
    return undefined
  const stray = schedules.find(({ tenants }) => hasTenancy !== (tenants !== undefined))
  if (stray) {
    const remedy = hasTenancy
      ? 'must list its "tenants", since the store has tenancy'
      : 'lists "tenants", but the store has no tenancy'
    throw new ErmineError('INVALID_CONFIG', `The schedule ${show(stray.name)} ${remedy}.`)
  }
  const lines = new Map([...relays, ...inboxes].map((each) => [each, new Line(each.transport)]))
  const relayed = relays.map((each) => relayParts(each, lines.get(each) as Line, limits))
  const handlers = [
    ...config.handlers,
    ...sagas.map((saga) => sagaHandler(saga, limits)),
    ...relayed.flatMap((parts) => parts.handlers),
  ]
  return {
    queues,
    messages: [...config.messages, ...inboxes.flatMap(({ messages }) => messages as MessageDefinition[])],
    handlers,
    sagas,
    schedules,
    inboxes,
    middleware,
    subscriptions: relayed.flatMap((parts) => parts.subscriptions),
    events: handlers.flatMap(({ types }) => types.filter((type) => type.kind === 'event')),
    lines,
  }
}
