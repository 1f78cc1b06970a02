import type { EventDefinition, EventTypes } from '@ermine/events'
import { ErmineError, groupBy, show } from '@ermine/store'
import type { MessageDefinition } from './define-message.ts'
import type { HandlerDefinition } from './handler.ts'
import { impliedQueue, type QueueDefinition } from './queue.ts'

/** All that handles one type on one queue. They run in turn, and commit together. */
export interface Binding {
  readonly queue: QueueDefinition
  readonly definition: MessageDefinition | EventDefinition
  readonly handlers: readonly [HandlerDefinition, ...HandlerDefinition[]]
}

export interface Listed {
  readonly queues: readonly QueueDefinition[]
  readonly messages: readonly MessageDefinition[]
  readonly handlers: readonly HandlerDefinition[]
}

/** Which queue each message goes to, and what handles it there. */
export class Catalog {
  readonly queues: ReadonlyMap<string, QueueDefinition>
  readonly bindings: readonly Binding[]
  readonly #usual: QueueDefinition
  readonly #messages: ReadonlyMap<string, MessageDefinition>
  readonly #byType: ReadonlyMap<string, readonly Binding[]>
  readonly #eventTypes: EventTypes

  constructor({ queues, messages, handlers }: Listed, eventTypes: EventTypes) {
    const handled = handlers.flatMap((handler) =>
      handler.types.map((definition) => ({ handler, definition })),
    )
    const types = [
      ...messages,
      ...handled.flatMap(({ definition }) => (definition.kind === 'message' ? definition : [])),
    ]
    const named = [...queues, ...[...types, ...handlers].flatMap(({ queue }) => queue ?? [])]
    const usual = impliedQueue('default')
    this.#eventTypes = eventTypes
    this.#messages = eachOnce('message types', types, ({ type }) => type)
    const given = eachOnce(
      'queues',
      named.filter(({ isImplied }) => !isImplied),
      ({ name }) => name,
    )
    this.queues = new Map(
      Array.from(
        groupBy([usual, ...named], ({ name }) => name),
        ([name, same]) => {
          const chosen = given.get(name) ?? same[0]
          return [name, { ...chosen, ordered: chosen.ordered ?? same.some(({ ordered }) => ordered) }]
        },
      ),
    )
    this.#usual = this.#known(usual)

    const placed = handled.map(({ handler, definition }) => {
      const queue =
        definition.kind === 'event' || handler.diverts
          ? this.#known(handler.queue as QueueDefinition)
          : this.homeOf(definition)
      return { handler, definition, queue }
    })
    this.bindings = Array.from(
      groupBy(placed, ({ queue, definition }) => `${queue.name}\0${definition.type}`).values(),
      (same) => {
        const [{ queue, definition }] = same
        const name = show(definition.type)
        if (same.some((each) => each.definition.kind !== definition.kind))
          throw invalid(
            `An event type and a message type on the queue ${show(queue.name)} are both named ${name}. Rename one.`,
          )
        if (same.length > 1 && same.some(({ handler }) => handler.batch))
          throw invalid(`${name} has a batch handler, and so can have no other. Keep one.`)
        return { queue, definition, handlers: same.map(({ handler }) => handler) as [HandlerDefinition] }
      },
    )
    this.#byType = groupBy(this.bindings, ({ definition }) => definition.type)
    for (const [type, bindings] of this.#byType)
      if (bindings.filter(isDiversion).length > 1)
        throw invalid(`Two relays list the message type ${show(type)}. A message has one way out: keep one.`)
  }

  messageType(type: string): MessageDefinition | undefined {
    return this.#messages.get(type)
  }

  /** The queue on which a message is handled in this app. */
  homeOf(definition: MessageDefinition | undefined): QueueDefinition {
    return definition?.queue ? this.#known(definition.queue) : this.#usual
  }

  /** The queue that a send puts it on. */
  destinationOf(definition: MessageDefinition): QueueDefinition {
    return this.#byType.get(definition.type)?.find(isDiversion)?.queue ?? this.homeOf(definition)
  }

  /** A message that other code has put on another queue is handled all the same. */
  bindingFor(queue: string | undefined, type: string, isEvent: boolean): Binding | undefined {
    const candidates = (this.#byType.get(isEvent ? this.#eventTypes.currentType(type) : type) ?? []).filter(
      ({ definition }) => (definition.kind === 'event') === isEvent,
    )
    const exact = candidates.find((each) => each.queue.name === queue)
    return exact ?? (isEvent ? undefined : candidates.find((each) => !isDiversion(each)))
  }

  /** The names under which a binding's messages may be stored. */
  storedTypes({ definition }: Binding): string[] {
    return definition.kind === 'event' ? this.#eventTypes.storedTypes([definition.type]) : [definition.type]
  }

  #known(queue: QueueDefinition): QueueDefinition {
    return this.queues.get(queue.name) ?? queue
  }
}

const isDiversion = ({ handlers: [first] }: Binding) => first.diverts === true

function eachOnce<Item>(
  plural: string,
  items: readonly Item[],
  nameOf: (item: Item) => string,
): Map<string, Item> {
  return new Map(
    Array.from(groupBy(new Set(items), nameOf), ([name, [first, second]]) => {
      if (second)
        throw invalid(`Two ${plural} in the config are named ${show(name)}. Define it once, and import that.`)
      return [name, first]
    }),
  )
}

const invalid = (message: string) => new ErmineError('INVALID_CONFIG', message)
