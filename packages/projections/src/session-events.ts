import { type AppendStep, type AsOf, decodeEvent, readStream, Streams } from '@ermine/events'
import {
  ABORTABLE,
  type Abortable,
  type Collections,
  checkOptions,
  ErmineError,
  type Limits,
  rules,
  type UnitOfWork,
} from '@ermine/store'
import type { EventSession, StreamForWriting } from './event-session.ts'
import { foldLatest, type LatestState, readLatest } from './single-stream/latest-state.ts'
import {
  foldStream,
  type SingleStreamDefinition,
  type SingleStreamProjection,
} from './single-stream/single-stream.ts'

const AGGREGATE_OPTIONS = { ...ABORTABLE, version: rules.integer(0), timestamp: rules.date }

export class SessionEvents extends Streams implements EventSession {
  readonly #unit: UnitOfWork
  readonly #collections: Collections

  constructor(
    unit: UnitOfWork,
    step: AppendStep,
    collections: Collections,
    limits: Limits,
    seesOwnWrites: boolean,
  ) {
    super(unit, step, limits, seesOwnWrites)
    this.#unit = unit
    this.#collections = collections
  }

  aggregate<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    options: AsOf & Abortable = {},
  ): Promise<State | null> {
    return this.#unit.reading(async () => {
      const definition = definitionOf(projection)
      this.checkStream(stream)
      checkOptions('aggregate', options, AGGREGATE_OPTIONS)
      const range = { ...options, types: [...definition.handlers.keys()] }
      const [rows] = await this.#unit.read(
        [readStream(this.#unit.database, this.#unit.tenant, stream, range)],
        options,
      )
      return foldStream(definition, null, rows.map(decodeEvent)) as State | null
    })
  }

  fetchLatest<State>(projection: SingleStreamProjection<State>, stream: string, options?: Abortable) {
    return this.#unit.reading(async () => (await this.fetchForWriting(projection, stream, options)).state)
  }

  fetchForWriting<State>(
    projection: SingleStreamProjection<State>,
    stream: string,
    options?: Abortable,
  ): Promise<StreamForWriting<State>> {
    return this.#unit.reading(async () => {
      const definition = definitionOf(projection)
      this.checkStream(stream)
      checkOptions('a fetch', options, ABORTABLE)
      const keys = [{ tenant: this.#unit.tenant, id: stream }]
      const stored = definition.lifecycle === 'live' ? undefined : this.#collections.find(definition)
      const [rows] = await this.#unit.read(
        [readLatest(this.#unit.database, definition, stored, keys)],
        options,
      )
      const latest = foldLatest(definition, keys, rows)[0] as LatestState
      const queued = this.queuedEvents(stream, latest.version)
      const state = foldStream(definition, latest.state, queued)
      const version = latest.version + queued.length
      const expectation = { version }
      return {
        state: state as State | null,
        version,
        append: (...events) => this.appendExpecting(stream, events, expectation),
      }
    })
  }
}

function definitionOf(projection: { readonly kind: string }): SingleStreamDefinition {
  if (projection?.kind === 'singleStream') return projection as SingleStreamDefinition
  throw new ErmineError(
    'INVALID_ARGUMENT',
    'The first argument must be the result of singleStream(), since only that folds one stream. Read other views with load() or query().',
  )
}
