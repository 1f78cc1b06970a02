import type { AppendOptions, NewEvent, RecordedEvent } from '@ermine/events'
import type { DocumentSession } from '@ermine/store'
import type { EventSession } from '../event-session.ts'
import type { Sendable, SendOptions } from './send-options.ts'

/** The last argument of a projection's handlers. */
export interface HandlerContext<Loaded = undefined> {
  /** What `enrich` returned for this batch and tenant. */
  readonly loaded: Loaded
  /**
   * Appends events in the batch's transaction, for the tenant of the event in hand. It acts only the first time
   * that an async projection meets that event, and never in a rebuild or a fetch.
   */
  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void
  /** Sends a message, under the same rule. */
  send(message: Sendable, options?: SendOptions): void
}

/** The last argument of a handler that evolves a state. */
export interface EvolveContext<State, Loaded = undefined> extends HandlerContext<Loaded> {
  /** Whether the view is soft-deleted. */
  readonly deleted: boolean
  /** Return this to hide the view. It keeps its state, and goes on evolving. */
  softDelete(state: State): State
  /** Return this to show a soft-deleted view again. */
  revive(state: State): State
}

/** A session that can only read. */
export type ReadSession = Pick<
  DocumentSession,
  'tenant' | 'load' | 'loadMany' | 'loadWithMetadata' | 'query' | 'batch' | 'kysely'
> & {
  readonly events: Pick<
    EventSession,
    'read' | 'query' | 'aggregate' | 'fetchLatest' | 'streamInfo' | 'listStreams'
  >
}

/** Loads what the handlers need for a batch of one tenant's events. */
export type Enrich<Loaded> = (
  events: RecordedEvent[],
  context: { readonly session: ReadSession; readonly signal: AbortSignal },
) => Loaded | Promise<Loaded>

export type Evolve = (
  state: never,
  event: RecordedEvent<never>,
  context: EvolveContext<never, never>,
) => unknown
