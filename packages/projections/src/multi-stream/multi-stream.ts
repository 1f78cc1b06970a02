import type { EventType, RecordedEvent } from '@ermine/events'
import { checkName, checkOptions, type DocumentSource, rules, show } from '@ermine/store'
import { addHandler, type Evolve, type Handling, NO_HANDLERS } from '../handlers.ts'

export interface MultiStreamOptions<State> {
  /** `async`, the default, leaves the view to the daemon. `inline` stores it in the commit of its events. */
  readonly lifecycle?: 'async' | 'inline' | undefined
  /** The state before a view's first event. */
  initial(id: string): State
}

/** Views that gather events from any number of streams, under ids that the events give. */
export interface MultiStreamProjection<State> extends DocumentSource<State> {
  readonly kind: 'multiStream'
  readonly lifecycle: 'async' | 'inline'
  /**
   * Returns a projection that also handles this event. `identify` gives the id of the view that the event
   * belongs to, several ids, or null for none. A handler that returns null deletes the view.
   */
  on<Data>(
    event: EventType<Data>,
    identify: (event: RecordedEvent<Data>) => string | readonly string[] | null,
    evolve: (state: State, event: RecordedEvent<Data>) => State | null,
  ): MultiStreamProjection<State>
}

interface Route {
  readonly identify: (event: RecordedEvent<never>) => unknown
  readonly evolve: Evolve
}

export interface MultiStreamDefinition extends MultiStreamProjection<unknown>, Handling<Route> {
  initial(id: string): unknown
}

/**
 * Describes views that fold events from many streams.
 *
 * @example
 * const Sales = multiStream<{ id: string; sold: number }>('sales', { initial: (id) => ({ id, sold: 0 }) })
 *   .on(ItemAdded, (event) => event.data.sku, (sales, event) => ({ ...sales, sold: sales.sold + event.data.qty }))
 */
export function multiStream<State>(
  name: string,
  options: MultiStreamOptions<State>,
): MultiStreamProjection<State> {
  checkName('multiStream', name)
  checkOptions(
    `the projection ${show(name)}`,
    options,
    { lifecycle: rules.oneOf('async', 'inline'), initial: rules.required(rules.function) },
    'INVALID_CONFIG',
  )
  const { lifecycle = 'async', initial } = options
  const define = (handling: Handling<Route>): MultiStreamDefinition =>
    Object.freeze<MultiStreamDefinition>({
      kind: 'multiStream',
      name,
      lifecycle,
      initial,
      ...handling,
      on: (event, identify, evolve) =>
        define(addHandler(name, handling, event, { identify, evolve }, [identify, evolve])),
    })
  return define(NO_HANDLERS) as MultiStreamProjection<unknown> as MultiStreamProjection<State>
}
