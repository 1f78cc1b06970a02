import {
  definitionOf,
  type EventCodec,
  type EventDefinition,
  type RecordedEvent,
  type TypeFilter,
} from '@ermine/events'
import { ErmineError, kindOf, messageOf, show } from '@ermine/store'
import type { Enrich } from './handler-context.ts'
import type { Projection } from './projection.ts'

/** A projection's handlers by event type. Several for one type run in the order they were added. */
export interface Handling<Handler> {
  readonly handlers: ReadonlyMap<string, readonly Handler[]>
  /** Takes the events of every other type. */
  readonly catchAll?: Handler | undefined
  readonly load?: Enrich<unknown> | undefined
  readonly events: readonly EventDefinition[]
}

export const NO_HANDLERS: Handling<never> = { handlers: new Map<string, never>(), events: [] }

/** A copy with one more handler. `functions` are the arguments after the event type. */
export function addHandler<Handler>(
  owner: string,
  handling: Handling<Handler>,
  eventType: unknown,
  handler: Handler,
  functions: readonly unknown[],
): Handling<Handler> {
  const { handlers, events } = handling
  const event = definitionOf(owner, eventType)
  checkFunctions(owner, functions, 2)
  return {
    ...handling,
    handlers: new Map(handlers).set(event.type, [...(handlers.get(event.type) ?? []), handler]),
    events: [...events, event],
  }
}

export function addEnrich<Handler>(
  { name, lifecycle }: Projection,
  handling: Handling<Handler>,
  load: Enrich<unknown>,
): Handling<Handler> {
  const owner = methodOf(name, 'enrich')
  checkFunctions(owner, [load], 1)
  if (handling.load) throw invalid(`${owner} is called twice. Load everything in one function.`)
  if (lifecycle === 'inline')
    throw invalid(
      `${owner} would make each commit wait for it while holding locks. Give it lifecycle: 'async'.`,
    )
  return { ...handling, load }
}

export const methodOf = (projection: string, method: string) =>
  `${method}() of the projection ${show(projection)}`

export function checkFunctions(owner: string, functions: readonly unknown[], firstPlace: number): void {
  const hint =
    functions.length > 1 ? " The last evolves the view, and the one before it gives the view's id." : ''
  for (const [index, given] of functions.entries()) {
    if (typeof given !== 'function')
      throw invalid(
        `Argument ${index + firstPlace} of ${owner} must be a function, not ${kindOf(given)}.${hint}`,
      )
  }
}

export function handlersFor<Handler>(
  { handlers, catchAll }: Handling<Handler>,
  type: string,
): readonly Handler[] {
  return handlers.get(type) ?? (catchAll ? [catchAll] : [])
}

/** The stored types of the events that have a handler, older names included. */
export function handledTypes({ handlers, catchAll }: Handling<unknown>, codec: EventCodec): TypeFilter {
  return catchAll ? undefined : codec.types.storedTypes(handlers.keys())
}

/** Runs a user's code for one event, so that a failure names the projection and the event. */
export function handle<Result>(projection: string, event: RecordedEvent, run: () => Result): Result {
  try {
    const result = run()
    if (result instanceof Promise) {
      result.catch(() => {})
      throw new Error('the handler returned a promise, but handlers are synchronous. Load data in enrich()')
    }
    return result
  } catch (cause) {
    throw eventFailure(`The projection ${show(projection)}`, projection, event, cause)
  }
}

/** `subject` starts a sentence about the projection or subscription. */
export function eventFailure(
  subject: string,
  projection: string,
  event: Pick<RecordedEvent, 'type' | 'stream' | 'tenant'> & Record<'version' | 'position', number | string>,
  cause: unknown,
): ErmineError {
  const { type, stream, version, position, tenant } = event
  return new ErmineError(
    'PROJECTION_FAILED',
    `${subject} failed on the ${show(type)} event at position ${position} (stream ${show(stream)}, version ${version}): ${messageOf(cause).replace(/\.$/, '')}.`,
    { projection, stream, tenant, position: Number(position), cause },
  )
}

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_CONFIG', message)
}
