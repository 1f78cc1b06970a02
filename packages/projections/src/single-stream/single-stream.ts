import type { EventType, RecordedEvent } from '@ermine/events'
import { checkName, checkOptions, type DocumentSource, rules, show } from '@ermine/store'
import { addHandler, type Evolve, evolveState, type Handlers } from '../handlers.ts'

export interface SingleStreamOptions<State> {
  /**
   * `inline`, the default, stores the view in the commit of its events. `async` leaves that to the daemon.
   * `live` stores nothing, and folds the events on each read.
   */
  readonly lifecycle?: 'inline' | 'async' | 'live' | undefined
  /** The state before the first event that the projection handles. */
  initial(id: string): State
}

/** A view of one stream, under that stream's id. */
export interface SingleStreamProjection<State> extends DocumentSource<State> {
  readonly kind: 'singleStream'
  readonly lifecycle: 'inline' | 'async' | 'live'
  /** Returns a projection that also handles this event. A handler that returns null deletes the view. */
  on<Data>(
    event: EventType<Data>,
    evolve: (state: State, event: RecordedEvent<Data>) => State | null,
  ): SingleStreamProjection<State>
}

export interface SingleStreamDefinition extends SingleStreamProjection<unknown> {
  initial(id: string): unknown
  readonly handlers: Handlers<Evolve>
}

/**
 * Describes a view that folds the events of one stream.
 *
 * @example
 * const Cart = singleStream<{ id: string; items: number }>('cart', { initial: (id) => ({ id, items: 0 }) })
 *   .on(ItemAdded, (cart, event) => ({ ...cart, items: cart.items + event.data.qty }))
 *   .on(Abandoned, () => null)
 */
export function singleStream<State>(
  name: string,
  options: SingleStreamOptions<State>,
): SingleStreamProjection<State> {
  checkName('singleStream', name)
  checkOptions(
    `the projection ${show(name)}`,
    options,
    { lifecycle: rules.oneOf('inline', 'async', 'live'), initial: rules.required(rules.function) },
    'INVALID_CONFIG',
  )
  const { lifecycle = 'inline', initial } = options
  const define = (handlers: Handlers<Evolve>): SingleStreamDefinition =>
    Object.freeze<SingleStreamDefinition>({
      kind: 'singleStream',
      name,
      lifecycle,
      initial,
      handlers,
      on: (event, evolve) => define(addHandler(name, handlers, event, evolve, [evolve])),
    })
  return define(new Map()) as SingleStreamProjection<unknown> as SingleStreamProjection<State>
}

/** The one fold behind the live, inline and async forms. */
export function foldStream(
  definition: SingleStreamDefinition,
  start: unknown,
  events: readonly RecordedEvent[],
): unknown {
  let state = start
  for (const event of events) {
    for (const evolve of definition.handlers.get(event.type) ?? []) {
      state = evolveState(definition, event.stream, state, event, evolve)
    }
  }
  return state
}
