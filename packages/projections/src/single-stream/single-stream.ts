import {
  compileMask,
  type EventCodec,
  type EventType,
  type Mask,
  type MaskRules,
  type RecordedEvent,
} from '@ermine/events'
import { type DocumentSource, ErmineError, rules, show } from '@ermine/store'
import { PARTITIONS, type PartitionOption, STREAM_TYPES } from '../definitions/consumer-options.ts'
import type { Enrich, Evolve, EvolveContext } from '../definitions/handler-context.ts'
import {
  addEnrich,
  addHandler,
  checkFunctions,
  type Handling,
  handlersFor,
  methodOf,
  NO_HANDLERS,
} from '../definitions/handlers.ts'
import { defineProjection, type ProjectionDefinition, VERSION } from '../definitions/projection.ts'
import { VIEW_OPTIONS, type ViewOptions, type ViewRules, viewRules } from '../definitions/view-options.ts'
import type { Fold, Folding, Step } from '../folding/fold.ts'

export interface SingleStreamOptions<State> extends ViewOptions<State>, PartitionOption {
  /**
   * `inline`, the default, stores the view in the commit of its events. `async` leaves that to the daemon.
   * `live` stores nothing, and folds the events on each read.
   */
  readonly lifecycle?: 'inline' | 'async' | 'live' | undefined
  /** The state that `on` starts from. Without it, events count only once `create` or `evolve` has made the view. */
  initial?(id: string): State
  /** Only streams of these types have a view. */
  readonly streamTypes?: readonly string[] | undefined
  /** What `store.mask` replaces in a snapshot whose events are gone, and so cannot be folded again. */
  readonly mask?: NoInfer<MaskRules<State>>
  /** By default `version`. Keep it at the old number if the snapshots that compaction left still hold. */
  readonly snapshotVersion?: number | undefined
}

/** A single-stream projection, as calls take it. */
export interface SingleStreamSource<State> extends DocumentSource<State> {
  readonly kind: 'singleStream'
  readonly lifecycle: 'inline' | 'async' | 'live'
}

/** A view of one stream, under that stream's id. Each method returns a new projection. */
export interface SingleStreamProjection<State, Loaded = undefined> extends SingleStreamSource<State> {
  /** Handles an event. A handler that returns null deletes the view. */
  on<Data>(
    event: EventType<Data>,
    evolve: (state: State, event: RecordedEvent<Data>, context: EvolveContext<State, Loaded>) => State | null,
  ): SingleStreamProjection<State, Loaded>
  /** Makes the view from an event, if it does not exist. */
  create<Data>(
    event: EventType<Data>,
    create: (event: RecordedEvent<Data>, context: EvolveContext<State, Loaded>) => State | null,
  ): SingleStreamProjection<State, Loaded>
  /** Handles every event that has no handler of its own. The state is null while the view does not exist. */
  evolve(
    evolve: (
      state: State | null,
      event: RecordedEvent,
      context: EvolveContext<State, Loaded>,
    ) => State | null,
  ): SingleStreamProjection<State, Loaded>
  /** Loads reference data once for each batch. Handlers that are added after it get it as `loaded`. */
  enrich<Data>(load: Enrich<Data>): SingleStreamProjection<State, Data>
}

export interface SingleStreamDefinition
  extends SingleStreamSource<unknown>,
    Omit<ProjectionDefinition, 'kind'>,
    Handling<Step>,
    ViewRules {
  readonly initial: ((id: string) => unknown) | undefined
  readonly streamTypes: readonly string[] | undefined
  readonly mask: Mask | undefined
  readonly snapshotVersion: number
}

const OPTIONS = {
  initial: rules.function,
  streamTypes: STREAM_TYPES,
  ...VIEW_OPTIONS,
  mask: rules.object,
  snapshotVersion: VERSION,
  partitions: PARTITIONS,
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
  options: SingleStreamOptions<State> = {},
): SingleStreamProjection<State> {
  const base = defineProjection('singleStream', name, options, ['inline', 'async', 'live'], OPTIONS)
  const parts = {
    ...base,
    ...viewRules<State>(name, options),
    initial: options.initial,
    streamTypes: options.streamTypes && [...options.streamTypes],
    mask: options.mask && compileMask(options.mask),
    snapshotVersion: options.snapshotVersion ?? base.version,
  }
  const define = (handling: Handling<Step>): SingleStreamDefinition => {
    const methods = {
      on: (event: unknown, evolve: Evolve) =>
        define(addHandler(methodOf(name, 'on'), handling, event, { evolve, takes: 'initial' }, [evolve])),
      create(event: unknown, create: (event: unknown, context: unknown) => unknown) {
        const evolve: Evolve = (_, given, context) => create(given, context)
        return define(
          addHandler(methodOf(name, 'create'), handling, event, { evolve, takes: 'nothing' }, [create]),
        )
      },
      evolve(evolve: Evolve) {
        checkFunctions(methodOf(name, 'evolve'), [evolve], 1)
        if (handling.catchAll)
          throw new ErmineError('INVALID_CONFIG', `${methodOf(name, 'evolve')} is called twice. Keep one.`)
        return define({ ...handling, catchAll: { evolve, takes: 'null' } })
      },
      enrich: (load: Enrich<unknown>) => define(addEnrich(base, handling, load)),
    }
    return Object.freeze({ ...parts, ...handling, ...methods })
  }
  return define(NO_HANDLERS) as unknown as SingleStreamProjection<State>
}

export function foldEvents(
  definition: SingleStreamDefinition,
  view: Folding,
  events: readonly RecordedEvent[],
  fold: Fold,
): void {
  for (const event of events)
    for (const step of handlersFor(definition, event.type)) fold.evolve(view, event, step)
}

/** Refuses a projection that could never have a view. */
function checkCreatable({ name, initial, handlers, catchAll }: SingleStreamDefinition): void {
  const steps = [...handlers.values()].flat()
  if (initial || catchAll || steps.some(({ takes }) => takes === 'nothing')) return
  throw new ErmineError(
    'INVALID_CONFIG',
    `Nothing creates a view of the projection ${show(name)}. Give it the option "initial", or call create() or evolve().`,
  )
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
  checkCreatable(definition)
  return definition
}
