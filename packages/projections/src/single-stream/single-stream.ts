import {
  compileMask,
  type EventCodec,
  type EventType,
  type Mask,
  type MaskRules,
  type RecordedEvent,
} from '@ermine/events'
import { checkName, checkOptions, type DocumentSource, ErmineError, rules, show } from '@ermine/store'
import { addHandler, type Evolve, evolveState, type Handling, NO_HANDLERS } from '../handlers.ts'

export interface SingleStreamOptions<State> {
  /**
   * `inline`, the default, stores the view in the commit of its events. `async` leaves that to the daemon.
   * `live` stores nothing, and folds the events on each read.
   */
  readonly lifecycle?: 'inline' | 'async' | 'live' | undefined
  /** The state before the first event that the projection handles. */
  initial(id: string): State
  /** What `store.mask` replaces in a snapshot whose events are gone, and so cannot be folded again. */
  readonly mask?: NoInfer<MaskRules<State>>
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

export interface SingleStreamDefinition extends SingleStreamProjection<unknown>, Handling<Evolve> {
  initial(id: string): unknown
  readonly mask: Mask | undefined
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
    {
      lifecycle: rules.oneOf('inline', 'async', 'live'),
      initial: rules.required(rules.function),
      mask: rules.object,
    },
    'INVALID_CONFIG',
  )
  const { lifecycle = 'inline', initial } = options
  const mask = options.mask && compileMask(options.mask)
  const define = (handling: Handling<Evolve>): SingleStreamDefinition =>
    Object.freeze<SingleStreamDefinition>({
      kind: 'singleStream',
      name,
      lifecycle,
      initial,
      mask,
      ...handling,
      on: (event, evolve) => define(addHandler(name, handling, event, evolve, [evolve])),
    })
  return define(NO_HANDLERS) as SingleStreamProjection<unknown> as SingleStreamProjection<State>
}

/** The one fold behind the live, inline and async forms. */
export function foldEvents(
  definition: SingleStreamDefinition,
  start: unknown,
  events: readonly RecordedEvent[],
  id?: string,
): unknown {
  let state = start
  for (const event of events) {
    for (const evolve of definition.handlers.get(event.type) ?? []) {
      state = evolveState(definition, id ?? event.stream, state, event, evolve)
    }
  }
  return state
}

/** Checks a projection that a call was given, which need not be in the config. */
export function singleStreamOf(projection: unknown, codec: EventCodec): SingleStreamDefinition {
  const definition = projection as SingleStreamDefinition | undefined
  if (definition?.kind !== 'singleStream') {
    throw new ErmineError(
      'INVALID_ARGUMENT',
      'The first argument must be the result of singleStream(), since only that folds one stream. Read other views with load() or query().',
    )
  }
  codec.types.checkHandled(definition.name, definition.events)
  return definition
}
