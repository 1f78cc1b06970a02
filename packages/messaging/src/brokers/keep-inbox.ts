/**
 * Takes messages from a broker. Each is acknowledged only after it is stored, under an id made of its source and its own, so
 * one that comes again is ignored. What cannot be read becomes a dead letter; what has no tenant stays with the broker.
 */
import { isFault, retryDelay, storable } from '@ermine/daemon'
import { digest } from '@ermine/migrations'
import {
  messageOf,
  pause,
  type Route,
  runsOf,
  show,
  throwIfAborted,
  UnitOfWork,
  untilAborted,
} from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import type { MessageRow } from '../storage/message-row.ts'
import { type CloudEvent, parseCloudEvent, textOrNothing } from './cloud-event.ts'
import type { InboxDefinition } from './inbox.ts'
import type { Line } from './line.ts'

interface Arrival {
  readonly place: number
  readonly route: Route
  readonly row: MessageRow
  /** Why it is a dead letter from the start. */
  readonly error?: string | undefined
}

export async function keepInbox(
  kit: MessageKit,
  inbox: InboxDefinition,
  line: Line,
  signal: AbortSignal,
): Promise<void> {
  const { name } = inbox
  let failures = 0
  const stumble = (error: unknown) => {
    if (!signal.aborted && Number.isInteger(Math.log2(++failures)))
      kit.logger.warn(`The inbox ${show(name)} is stuck, and will keep trying. ${messageOf(error)}`, {
        name,
        error,
      })
    return pause(retryDelay(failures), signal)
  }

  async function store(
    arrivals: readonly [Arrival, ...Arrival[]],
    refuse: (place: number, error: unknown) => void,
  ) {
    for (;;) {
      throwIfAborted(signal)
      const unit = new UnitOfWork(arrivals[0].route)
      for (const { row, error } of arrivals)
        kit.outbox.enqueue(unit, row, { error: error && storable(error) })
      try {
        return void (await unit.commit({ signal }))
      } catch (error) {
        if (signal.aborted || !isFault(error)) await stumble(error)
        else if (arrivals.length === 1) return refuse(arrivals[0].place, error)
        else break
      }
    }
    for (const arrival of arrivals) await store([arrival], refuse)
  }

  async function receive(bodies: readonly Uint8Array[]): Promise<(string | undefined)[]> {
    const refusals: (string | undefined)[] = bodies.map(() => undefined)
    const refuse = (place: number, error: unknown) => {
      refusals[place] = storable(messageOf(error))
      kit.logger.error(
        `The inbox ${show(name)} cannot store a message, which the broker keeps aside. ${refusals[place]}`,
        { name, error },
      )
    }
    const arrivals = bodies.flatMap((body, place) => {
      try {
        return { place, ...read(kit, inbox, body) }
      } catch (error) {
        refuse(place, error)
        return []
      }
    })
    for (const run of runsOf(arrivals, ({ route }) => route.tenant)) await store(run, refuse)
    for (const { place, row, error } of arrivals)
      if (error && !refusals[place])
        kit.logger.error(`The inbox ${show(name)} has made a dead letter. ${error}`, {
          name,
          tenant: row.tenant,
          id: row.id,
        })
    failures = 0
    return refusals
  }

  const intake = { name, types: inbox.messages.map(({ type }) => type), receive }
  while (!signal.aborted) {
    try {
      await (await untilAborted(line.open(), signal)).consume(intake, signal)
    } catch (error) {
      await stumble(error)
    }
  }
}

function read(kit: MessageKit, inbox: InboxDefinition, body: Uint8Array): Omit<Arrival, 'place'> {
  const { catalog, outbox } = kit
  const unreadable = (cause: unknown, known?: Route) => {
    const error = `The message cannot be read: ${messageOf(cause).replace(/\.$/, '')}. Correct its sender.`
    if (!known && kit.hasTenancy) throw new Error(error)
    const route = known ?? kit.route(undefined)
    const base64 = Buffer.from(body).toString('base64')
    const draft = {
      id: `#${digest(base64, 32)}`,
      type: 'unreadable',
      queue: catalog.homeOf(undefined),
      data: { base64 },
    }
    return { route, error, row: outbox.encode(route.tenant, draft) }
  }
  let event: CloudEvent
  try {
    event = parseCloudEvent(body)
  } catch (cause) {
    return unreadable(cause)
  }
  const route = kit.route(
    kit.hasTenancy ? (inbox.tenant ? inbox.tenant(event) : textOrNothing(event.tenant)) : undefined,
  )
  try {
    const { type, data } = event
    const isListed = inbox.messages.some((each) => each.type === type)
    const definition = isListed ? catalog.messageType(type) : undefined
    const queue = catalog.homeOf(definition)
    const whole = `${event.source}#${event.id}`
    const id = Buffer.byteLength(whole) <= kit.codec.limits.idBytes ? whole : digest(whole, 32)
    const metadata = {
      correlationId: textOrNothing(event.correlationid),
      causationId: textOrNothing(event.causationid),
      traceparent: textOrNothing(event.traceparent),
      source: event.source,
      subject: textOrNothing(event.subject),
      time: textOrNothing(event.time),
    }
    const row = outbox.encode(route.tenant, {
      id,
      type,
      queue,
      data,
      metadata,
      group: definition?.group ? undefined : textOrNothing(event.partitionkey),
    })
    return definition
      ? { route, row: outbox.withGroup(row, definition, queue) }
      : {
          route,
          row,
          error: `The inbox ${show(inbox.name)} does not list ${show(type)}. Add it, or discard this.`,
        }
  } catch (cause) {
    return unreadable(cause, route)
  }
}
