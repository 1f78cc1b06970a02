import {
  defineSubscription,
  mixingTenants,
  START_POINT,
  type StartPoint,
  type Subscription,
} from '@ermine/daemon'
import type { EventName } from '@ermine/events'
import { EVENT_LIST } from '@ermine/projections'
import { checkName, checkOptions, ErmineError, type Limits, rules, show } from '@ermine/store'
import { MESSAGE_LIST, type MessageDefinition, type MessageName } from '../definitions/define-message.ts'
import { type Delivered, type HandlerDefinition, handlerSettings } from '../definitions/handler.ts'
import { impliedQueue } from '../definitions/queue.ts'
import { textOrNothing, toEnvelope } from './cloud-event.ts'
import type { Line } from './line.ts'
import { type Envelope, TRANSPORT, type Transport } from './transport.ts'

export interface RelayOptions {
  readonly transport: Transport
  /** Sends of these types go to the broker, through an ordered queue with the relay's name. */
  readonly messages?: readonly MessageName[] | undefined
  /** Events of these types are published in log order, by the subscription `<name> relay`. */
  readonly events?: readonly EventName[] | undefined
  /** Where in the log that begins, the first time only. Default `beginning`. */
  readonly from?: StartPoint | undefined
  /** The CloudEvents source. By default `/<name>`. */
  readonly source?: string | undefined
}

/** The result of `relay`. */
export interface Relay {
  readonly kind: 'relay'
  readonly name: string
}

export type RelayDefinition = Relay & RelayOptions

const OPTIONS = {
  transport: rules.required(TRANSPORT),
  messages: MESSAGE_LIST,
  events: { ...EVENT_LIST, expected: 'an array of one or more event types' },
  from: START_POINT,
  source: { expected: 'a URI', test: (value: unknown) => textOrNothing(value) !== undefined },
}

/**
 * Describes what goes out to a broker: in order, at least once, as CloudEvents. List it under `relays`.
 *
 * @example
 * const Out = relay('shop', { transport: rabbitmq({ url }), events: [OrderPlaced], messages: [ShipOrder] })
 */
export function relay(name: string, options: RelayOptions): Relay {
  checkName('relay', name)
  checkOptions(`the relay ${show(name)}`, options, OPTIONS, 'INVALID_CONFIG')
  if (!options.messages && !options.events)
    throw new ErmineError(
      'INVALID_CONFIG',
      `The relay ${show(name)} has nothing to send. List "messages" or "events".`,
    )
  return Object.freeze({ kind: 'relay', name, ...options })
}

/** A relay is an ordinary batch handler and an ordinary subscription. */
export function relayParts(
  { name, messages, events, from, source = `/${encodeURIComponent(name)}` }: RelayDefinition,
  line: Line,
  limits: Limits,
): { handlers: HandlerDefinition[]; subscriptions: Subscription[] } {
  const publish = async (given: readonly Delivered[]) => {
    for (const wave of inWaves(given.map((each) => toEnvelope(source, each, limits))))
      await line.publish(wave)
  }
  const handler = {
    ...handlerSettings(name, {}),
    types: messages as MessageDefinition[],
    queue: impliedQueue(name, { ordered: true }),
    diverts: true,
    batch: { size: 100, wait: 0 },
    run: publish,
  }
  return {
    handlers: messages ? [handler] : [],
    subscriptions: events
      ? [mixingTenants(defineSubscription(`${name} relay`, { events, from, handle: publish }))]
      : [],
  }
}

/** A broker can refuse one message and take the next, so a group's next one waits for the confirmation. */
function* inWaves(envelopes: readonly Envelope[]): Generator<Envelope[]> {
  let wave: Envelope[] = []
  for (const envelope of envelopes) {
    const { key, needsReceiver } = envelope
    if (needsReceiver && key !== null && wave.some((each) => each.key === key)) {
      yield wave
      wave = []
    }
    wave.push(envelope)
  }
  yield wave
}
