import type { EventType, RecordedEvent } from '@ermine/events'
import { type DocumentSource, rules } from '@ermine/store'
import type { Enrich, EvolveContext, HandlerContext } from '../definitions/handler-context.ts'
import { addEnrich, addHandler, type Handling, methodOf, NO_HANDLERS } from '../definitions/handlers.ts'
import { defineProjection, type ProjectionDefinition } from '../definitions/projection.ts'
import { VIEW_OPTIONS, type ViewOptions, type ViewRules, viewRules } from '../definitions/view-options.ts'

export interface MultiStreamOptions<State> extends ViewOptions<State> {
  /** `async`, the default, leaves the view to the daemon. `inline` stores it in the commit of its events. */
  readonly lifecycle?: 'async' | 'inline' | undefined
  /** The state before a view's first event. */
  initial(id: string): State
  /** Folds the events of all tenants together, into views that belong to this one. */
  readonly rollUpTo?: string | undefined
}

/** The id of a view, several ids, or null for none. */
export type ViewIds = string | readonly string[] | null

type Lookup<Loaded> = Pick<HandlerContext<Loaded>, 'loaded'>

/** Views that gather events from any number of streams, under ids that the events give. Each method returns a new projection. */
export interface MultiStreamProjection<State, Loaded = undefined> extends DocumentSource<State> {
  readonly kind: 'multiStream'
  readonly lifecycle: 'async' | 'inline'
  /** Handles an event in the views that `identify` names. A handler that returns null deletes the view. */
  on<Data>(
    event: EventType<Data>,
    identify: (event: RecordedEvent<Data>, context: Lookup<Loaded>) => ViewIds,
    evolve: (state: State, event: RecordedEvent<Data>, context: EvolveContext<State, Loaded>) => State | null,
  ): MultiStreamProjection<State, Loaded>
  /**
   * Handles each child of an event, such as the lines of an order, in its own views.
   *
   * @example
   * Sales.fanOut(Placed, (event) => event.data.lines, (line) => line.sku, (sales, line) => ({ sold: sales.sold + line.qty }))
   */
  fanOut<Data, Child>(
    event: EventType<Data>,
    children: (event: RecordedEvent<Data>) => Iterable<Child>,
    identify: (child: Child, event: RecordedEvent<Data>, context: Lookup<Loaded>) => ViewIds,
    evolve: (
      state: State,
      child: Child,
      event: RecordedEvent<Data>,
      context: EvolveContext<State, Loaded>,
    ) => State | null,
  ): MultiStreamProjection<State, Loaded>
  /** Loads reference data once for each batch. Handlers that are added after it can group by it, as `loaded`. */
  enrich<Data>(load: Enrich<Data>): MultiStreamProjection<State, Data>
}

/** An ordinary handler is one whose event is its only child. */
export interface Route {
  readonly children?: (event: RecordedEvent<never>) => Iterable<unknown>
  identify(child: unknown, event: RecordedEvent<never>, context: unknown): unknown
  evolve(state: unknown, child: unknown, event: RecordedEvent<never>, context: unknown): unknown
}

export interface MultiStreamDefinition
  extends Omit<ProjectionDefinition, 'kind'>,
    Handling<Route>,
    ViewRules {
  readonly kind: 'multiStream'
  initial(id: string): unknown
  readonly rollUpTo: string | undefined
}

type Code = (...given: unknown[]) => unknown

const OPTIONS = { initial: rules.required(rules.function), rollUpTo: rules.anything, ...VIEW_OPTIONS }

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
  const base = defineProjection('multiStream', name, options, ['async', 'inline'], OPTIONS)
  const parts = {
    ...base,
    ...viewRules<State>(name, options),
    initial: options.initial,
    rollUpTo: options.rollUpTo,
  }
  const define = (handling: Handling<Route>): MultiStreamDefinition => {
    const methods = {
      on(event: unknown, identify: Code, evolve: Code) {
        const route: Route = {
          identify: (_, given, context) => identify(given, context),
          evolve: (state, _, given, context) => evolve(state, given, context),
        }
        return define(addHandler(methodOf(name, 'on'), handling, event, route, [identify, evolve]))
      },
      fanOut(event: unknown, children: () => Iterable<unknown>, identify: Code, evolve: Code) {
        const route = { children, identify, evolve }
        return define(
          addHandler<Route>(methodOf(name, 'fanOut'), handling, event, route, [children, identify, evolve]),
        )
      },
      enrich: (load: Enrich<unknown>) => define(addEnrich(base, handling, load)),
    }
    return Object.freeze({ ...parts, ...handling, ...methods })
  }
  return define(NO_HANDLERS) as unknown as MultiStreamProjection<State>
}
