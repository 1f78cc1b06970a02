import { type AppendOptions, lockStream, type NewEvent, type StreamContext, Streams } from '@ermine/events'
import {
  ABORTABLE,
  type Abortable,
  type Collections,
  checkOptions,
  ErmineError,
  hasCode,
  rules,
  show,
} from '@ermine/store'
import type { EventSession, FetchOptions, StreamForWriting, TagBoundary } from './event-session.ts'
import { foldEvents, type SingleStreamProjection, singleStreamOf } from './single-stream/single-stream.ts'
import { type AsOf, StreamFold } from './single-stream/stream-fold.ts'
import { meetsCondition, readByTags } from './tag-queries.ts'

export const AS_OF_OPTIONS = { ...ABORTABLE, version: rules.integer(0), timestamp: rules.date }
export const FETCH_OPTIONS = {
  ...ABORTABLE,
  exclusive: rules.boolean,
  timeout: rules.milliseconds(1),
  streamType: rules.anything,
}

export class SessionEvents extends Streams implements EventSession {
  readonly #context: StreamContext
  readonly #collections: Collections

  constructor(context: StreamContext, collections: Collections) {
    super(context)
    this.#context = context
    this.#collections = collections
  }

  aggregate<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    options: AsOf & Abortable = {},
  ): Promise<State | null> {
    const { unit, codec } = this.#context
    return unit.reading(async () => {
      const fold = new StreamFold(singleStreamOf(projection, codec), codec)
      this.checkStream(stream)
      checkOptions('aggregate', options, AS_OF_OPTIONS)
      const through = options.timestamp ? await fold.versionAt(unit, stream, options) : options.version
      return (await fold.run(unit, stream, through, options)).state as State | null
    })
  }

  fetchLatest<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    options?: Abortable,
  ): Promise<State | null> {
    return this.#context.unit.reading(async () => {
      checkOptions('fetchLatest', options, ABORTABLE)
      return (await this.fetchForWriting(projection, stream, options)).state
    })
  }

  fetchForWriting<State>(
    projection: SingleStreamProjection<State>,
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
      const latest = await new StreamFold(definition, codec, stored).run(unit, stream, undefined, options)
      const queued = this.queuedEvents(stream, latest.version)
      const version = latest.version + queued.length
      const write = { expectation: { version }, streamType: options.streamType }
      return {
        state: foldEvents(definition, latest.state, queued) as State | null,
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
      const { events, conditions } = await readByTags(unit, codec, queries, definition?.events, options)
      events.push(
        ...this.allQueuedEvents().filter((event) =>
          conditions.some((condition) => meetsCondition(event, condition)),
        ),
      )
      const state =
        definition && foldEvents(definition, null, structuredClone(events), conditions[0]?.tags[0])
      const append = (stream: string, added: readonly NewEvent[], more?: AppendOptions) =>
        this.queueAppend(stream, added, more, conditions)
      return { events, state: (state ?? null) as State | null, append }
    })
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
