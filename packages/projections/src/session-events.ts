import {
  type AppendOptions,
  lockStream,
  type NewEvent,
  type RecordedEvent,
  type StreamContext,
  Streams,
} from '@ermine/events'
import {
  ABORTABLE,
  type Abortable,
  type Collections,
  checkOptions,
  ErmineError,
  hasCode,
  type LoadOptions,
  rules,
  show,
} from '@ermine/store'
import type { EventSession, FetchOptions, StreamForWriting, TagBoundary } from './event-session.ts'
import { beginFold, type ProjectionKit } from './folding/begin-fold.ts'
import type { Folding } from './folding/fold.ts'
import {
  foldEvents,
  type SingleStreamDefinition,
  type SingleStreamSource,
  singleStreamOf,
} from './single-stream/single-stream.ts'
import { type AsOf, StreamFold } from './single-stream/stream-fold.ts'
import { meetsCondition, readByTags } from './tag-queries.ts'

export const AS_OF_OPTIONS = { ...ABORTABLE, version: rules.integer(0), timestamp: rules.date }
const LOAD_OPTIONS = { ...ABORTABLE, includeDeleted: rules.boolean }
export const FETCH_OPTIONS = {
  ...LOAD_OPTIONS,
  exclusive: rules.boolean,
  timeout: rules.milliseconds(1),
  streamType: rules.anything,
}

export class SessionEvents extends Streams implements EventSession {
  readonly #context: StreamContext
  readonly #collections: Collections
  readonly #kit: ProjectionKit

  constructor(context: StreamContext, collections: Collections, kit: ProjectionKit) {
    super(context)
    this.#context = context
    this.#collections = collections
    this.#kit = kit
  }

  aggregate<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options: AsOf & LoadOptions = {},
  ): Promise<State | null> {
    const { unit, codec } = this.#context
    return unit.reading(async () => {
      const fold = new StreamFold(singleStreamOf(projection, codec), this.#kit)
      this.checkStream(stream)
      checkOptions('aggregate', options, { ...AS_OF_OPTIONS, ...LOAD_OPTIONS })
      const through = options.timestamp ? await fold.versionAt(unit, stream, options) : options.version
      return visibleState<State>(await fold.run(unit, stream, through, options), options)
    })
  }

  fetchLatest<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options?: LoadOptions,
  ): Promise<State | null> {
    return this.#context.unit.reading(async () => {
      checkOptions('fetchLatest', options, LOAD_OPTIONS)
      return (await this.fetchForWriting(projection, stream, options)).state
    })
  }

  fetchForWriting<State>(
    projection: SingleStreamSource<State>,
    stream: string,
    options: FetchOptions = {},
  ): Promise<StreamForWriting<State>> {
    const { unit, codec } = this.#context
    return unit.reading(async () => {
      const definition = singleStreamOf(projection, codec)
      this.checkStream(stream)
      checkOptions('fetchForWriting', options, FETCH_OPTIONS)
      if (options.exclusive) await this.#lock(stream, options)
      const stored = definition.lifecycle === 'live' ? undefined : this.#collections.find(definition)
      const latest = await StreamFold.of(definition, this.#kit, stored).run(unit, stream, undefined, options)
      const queued = this.queuedEvents(stream, latest.version)
      const version = latest.version + queued.length
      if (queued.length > 0) await this.#foldOnto(latest, definition, queued, options)
      const write = { expectation: { version }, streamType: options.streamType }
      return {
        state: visibleState<State>(latest, options),
        version,
        archived: latest.archived,
        append: (...events) => this.queueEvents(stream, events, write),
        assertUnchanged: () => this.queueEvents(stream, [], write),
      }
    })
  }

  fetchByTags<State>(...given: unknown[]): Promise<TagBoundary & { readonly state: State | null }> {
    const { unit, codec } = this.#context
    return unit.reading(async () => {
      const folds = typeof given[0] === 'object' && given[0] !== null && 'kind' in given[0]
      const definition = folds ? singleStreamOf(given[0], codec) : undefined
      const [queries, options] = (folds ? given.slice(1) : given) as [unknown, Abortable?]
      checkOptions('fetchByTags', options, ABORTABLE)
      const { events, conditions } = await readByTags(
        unit,
        codec,
        queries,
        definition?.catchAll ? undefined : definition?.events,
        options,
      )
      events.push(
        ...this.allQueuedEvents().filter((event) =>
          conditions.some((condition) => meetsCondition(event, condition)),
        ),
      )
      const view = { id: conditions[0]?.tags[0] as string, state: null, deletedAt: null }
      if (definition) await this.#foldOnto(view, definition, events, options)
      const append = (stream: string, added: readonly NewEvent[], more?: AppendOptions) =>
        this.queueAppend(stream, added, more, conditions)
      return { events, state: visibleState<State>(view), append }
    })
  }

  /** Handlers get copies of the events. */
  async #foldOnto(
    view: Folding,
    definition: SingleStreamDefinition,
    events: readonly RecordedEvent[],
    { signal }: Abortable = {},
  ) {
    const copies = () => structuredClone(events)
    const fold = await beginFold(definition, this.#kit, copies, { unit: this.#context.unit, signal })
    foldEvents(definition, view, copies(), fold)
  }

  async #lock(stream: string, { timeout = 5000, signal }: FetchOptions): Promise<void> {
    const { unit, seesOwnWrites } = this.#context
    if (seesOwnWrites) {
      throw new ErmineError(
        'INVALID_ARGUMENT',
        'A handler, hook or seed cannot lock a stream. Leave out `exclusive`: its append is still checked.',
      )
    }
    await unit
      .hold([lockStream(unit.database, unit.tenant, stream, timeout)], { signal })
      .catch((cause: unknown) => {
        if (!hasCode(cause, 'TIMEOUT') || cause.sqlState !== '55P03') throw cause
        const message = `Stream ${show(stream)} stayed locked by another writer for ${timeout} ms. Try again, or allow a longer timeout.`
        throw new ErmineError('TIMEOUT', message, { stream, tenant: unit.tenant, cause })
      })
  }
}

export function visibleState<State>(
  { state, deletedAt }: Folding,
  { includeDeleted }: LoadOptions = {},
): State | null {
  return (deletedAt && !includeDeleted ? null : state) as State | null
}
