import { type EventCodec, type EventRow, mergeMetadata, type RecordedEvent } from '@ermine/events'
import {
  type Collections,
  ErmineError,
  groupBy,
  isRecord,
  type UnitOfWork,
  untilAborted,
} from '@ermine/store'
import type { HandlerContext, ReadSession } from '../definitions/handler-context.ts'
import type { Handling } from '../definitions/handlers.ts'
import type { Projection } from '../definitions/projection.ts'
import type { EventSession } from '../event-session.ts'
import { type Effects, Fold } from './fold.ts'

/** What projections need of the store that they run in. */
export interface ProjectionKit {
  readonly codec: EventCodec
  /** A session that is committed for its user. `adapt` changes the collections that it sees. */
  sessionOn(
    unit: UnitOfWork,
    adapt?: (collections: Collections) => Collections,
  ): ReadSession & Pick<HandlerContext, 'send'> & { readonly events: EventSession }
}

export interface FoldSetting {
  readonly unit: UnitOfWork
  readonly signal?: AbortSignal | undefined
  /** Whether what a handler appends or sends for this event is queued on the unit. By default, nothing is. */
  readonly hasEffects?: ((event: RecordedEvent) => boolean) | undefined
}

/** Runs a projection's `enrich` once for each tenant among the events, and returns a fold that knows the results. */
export async function beginFold(
  projection: Projection & Handling<unknown>,
  kit: ProjectionKit,
  events: () => readonly RecordedEvent[],
  { unit, signal: given, hasEffects }: FoldSetting,
): Promise<Fold> {
  const loaded = new Map<string, unknown>()
  const { load } = projection
  for (const [tenant, batch] of load ? groupBy(events(), ({ tenant }) => tenant) : []) {
    const session = kit.sessionOn(unit.branch(tenant, refuseWrite))
    const signal = given ?? new AbortController().signal
    loaded.set(tenant, await untilAborted(Promise.resolve(load?.(batch, { session, signal })), signal))
  }
  const effects: Effects = (cause) => {
    if (!hasEffects?.(cause)) return undefined
    const session = kit.sessionOn(unit.branch(cause.tenant))
    return {
      append(stream, added, options = {}) {
        const inherited = { correlationId: cause.metadata.correlationId, causationId: cause.id }
        const metadata = isRecord(options.metadata ?? {})
          ? (mergeMetadata(inherited, options.metadata ?? undefined, kit.codec.limits) as typeof inherited)
          : options.metadata
        session.events.append(stream, added, { ...options, metadata })
      },
      send: (message, options) => void session.send(message, { causedBy: cause, ...options }),
    }
  }
  return new Fold(projection, (tenant) => loaded.get(tenant), effects)
}

export const decoded = (rows: readonly EventRow[], codec: EventCodec) => () =>
  rows.map((row) => codec.decode(row))

function refuseWrite(): never {
  throw new ErmineError(
    'INVALID_ARGUMENT',
    'The session of enrich() only reads. Write from a customProjection() or a subscription.',
  )
}
