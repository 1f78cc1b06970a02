import { definitionOf, type EventDefinition, type RecordedEvent } from '@ermine/events'
import { ErmineError, kindOf, messageOf, show } from '@ermine/store'
import { copyState } from './copy-state.ts'

/** A projection's handlers by event type. Several for one type run in the order they were added. */
export interface Handling<Handler> {
  readonly handlers: ReadonlyMap<string, readonly Handler[]>
  /** The types themselves, which bring their rules to the store. */
  readonly events: readonly EventDefinition[]
}

export const NO_HANDLERS: Handling<never> = { handlers: new Map<string, never>(), events: [] }

/** A copy with one more handler. `functions` are the arguments of `on` that the user had to supply. */
export function addHandler<Handler>(
  projection: string,
  { handlers, events }: Handling<Handler>,
  eventType: unknown,
  handler: Handler,
  functions: readonly unknown[],
): Handling<Handler> {
  const owner = `on() of the projection ${show(projection)}`
  const event = definitionOf(owner, eventType)
  for (const [index, given] of functions.entries()) {
    if (typeof given !== 'function') {
      throw new ErmineError(
        'INVALID_CONFIG',
        `Argument ${index + 2} of ${owner} must be a function, not ${kindOf(given)}.`,
      )
    }
  }
  return {
    handlers: new Map(handlers).set(event.type, [...(handlers.get(event.type) ?? []), handler]),
    events: [...events, event],
  }
}

/** Runs a user's code for one event, so that a failure names the projection and the event. */
export function handle<Result>(projection: string, event: RecordedEvent, run: () => Result): Result {
  try {
    const result = run()
    if (result instanceof Promise) {
      result.catch(() => {})
      throw new Error('the handler returned a promise, but projections are synchronous')
    }
    return result
  } catch (cause) {
    const { type, stream, version, position, tenant } = event
    throw new ErmineError(
      'PROJECTION_FAILED',
      `The projection ${show(projection)} failed on the ${show(type)} event at position ${position} (stream ${show(stream)}, version ${version}): ${messageOf(cause).replace(/\.$/, '')}. Correct the handler.`,
      { projection, stream, tenant, cause },
    )
  }
}

export type Evolve = (state: never, event: RecordedEvent<never>) => unknown

/** One step of a fold. A state of null is one that does not exist, before its first event or after a delete. */
export function evolveState(
  projection: { readonly name: string; initial(id: string): unknown },
  id: string,
  state: unknown,
  event: RecordedEvent,
  evolve: Evolve,
): unknown {
  return handle(projection.name, event, () => {
    const next = evolve((state ?? copyState(projection.initial(id))) as never, event as RecordedEvent<never>)
    if (next === undefined)
      throw new Error('the handler returned nothing. It must return the state, or null to delete it')
    return next
  })
}
