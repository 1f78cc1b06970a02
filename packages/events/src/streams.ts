import {
  ABORTABLE,
  type Abortable,
  checkId,
  checkOptions,
  ErmineError,
  kindOf,
  rules,
  type UnitOfWork,
} from '@ermine/store'
import type { AppendStep } from './appending/append-step.ts'
import type { StreamWrite } from './appending/stream-write.ts'
import type { NewEvent, RecordedEvent } from './event.ts'
import { draftRow } from './event-row.ts'
import { checkFilter } from './reading/event-filter.ts'
import { type EventOrder, type EventQuery, eventQuery, ORDER_OPTIONS } from './reading/event-query.ts'
import { type StreamFilter, type StreamInfo, selectStreams, streamInfoOf } from './reading/stream-info.ts'
import type { AppendOptions, ReadOptions, StartOptions, StreamSession } from './stream-session.ts'
import type { EventCodec } from './types/event-codec.ts'
import { mergeMetadata } from './types/merge-metadata.ts'

export interface StreamContext {
  readonly unit: UnitOfWork
  readonly appendStep: AppendStep
  readonly codec: EventCodec
  /** For every event that the session appends. */
  readonly metadata?: object | undefined
  /** Such a session commits only once. */
  readonly seesOwnWrites: boolean
}

const START_OPTIONS = { streamType: rules.anything, metadata: rules.object }
const APPEND_OPTIONS = {
  ...START_OPTIONS,
  expectedVersion: rules.either(rules.integer(0), rules.oneOf('exists', 'any')),
}
const READ_OPTIONS = {
  ...ORDER_OPTIONS,
  ...ABORTABLE,
  from: rules.integer(0),
  to: rules.integer(0),
  types: rules.array,
}
const LIST_OPTIONS = {
  ...ABORTABLE,
  type: rules.anything,
  prefix: rules.anything,
  after: rules.anything,
  archived: rules.boolean,
  limit: rules.integer(0),
}

export class Streams implements StreamSession {
  readonly #context: StreamContext
  readonly #queued: StreamWrite[] = []

  constructor(context: StreamContext) {
    this.#context = context
  }

  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void {
    this.queueAppend(stream, events, options)
  }

  start(stream: string, events: readonly NewEvent[], options?: StartOptions): void {
    checkOptions('start', options, START_OPTIONS)
    if (events?.length === 0)
      throw new ErmineError(
        'INVALID_ARGUMENT',
        'A stream starts with its first event. Give start() at least one.',
      )
    this.append(stream, events, { ...options, expectedVersion: 0 })
  }

  archive(stream: string): void {
    this.queueEvents(stream, [], { mustExist: true, archived: true })
  }

  restore(stream: string): void {
    this.queueEvents(stream, [], { mustExist: true, archived: false })
  }

  read<Event>(stream: string, options: ReadOptions = {}): Promise<Event[]> {
    const { unit, codec } = this.#context
    return unit.reading(async () => {
      this.checkStream(stream)
      checkOptions('read', options, READ_OPTIONS)
      const {
        from = 0,
        to = Number.MAX_SAFE_INTEGER,
        types,
        includeCompacted = false,
        backwards,
        limit,
        signal,
      } = options
      const filter = checkFilter('read', { stream, types }, codec, {})
      const conditions = [`e.version BETWEEN ${from} AND ${to}`]
      const selection = {
        tenant: unit.tenant,
        filter,
        cold: includeCompacted,
        conditions,
        orderBy: 'version',
        backwards,
        limit,
      } as const
      return eventQuery(unit, codec, selection).all({ signal }) as Promise<Event[]>
    })
  }

  query<Data>(given: EventOrder = {}): EventQuery<Data> {
    const { unit, codec } = this.#context
    const filter = checkFilter('a query over events', given, codec, ORDER_OPTIONS)
    const { includeCompacted = false, backwards, limit } = given
    return eventQuery(unit, codec, {
      tenant: unit.tenant,
      filter,
      cold: includeCompacted,
      backwards,
      limit,
    }) as EventQuery<Data>
  }

  streamInfo(stream: string, options?: Abortable): Promise<StreamInfo | null> {
    return this.#context.unit.reading(async () => {
      this.checkStream(stream)
      checkOptions('streamInfo', options, ABORTABLE)
      return (await this.#streams({ ...options, id: stream }))[0] ?? null
    })
  }

  listStreams(filter: StreamFilter & Abortable = {}): Promise<StreamInfo[]> {
    return this.#context.unit.reading(async () => {
      checkOptions('listStreams', filter, LIST_OPTIONS, 'INVALID_QUERY')
      for (const text of [filter.type, filter.prefix, filter.after])
        if (text !== undefined && text !== '') this.checkStream(text)
      return this.#streams(filter)
    })
  }

  /** The queued events that this session's reads include, as they would follow this version. */
  protected queuedEvents(stream: string, version: number): RecordedEvent[] {
    const { unit, codec } = this.#context
    const events = this.#queued.filter((write) => write.stream === stream).flatMap((write) => write.events)
    return events.map((event, index) =>
      codec.decode(draftRow(event, unit.tenant, stream, version + index + 1)),
    )
  }

  /** All queued events that this session's reads include. They have version 0. */
  protected allQueuedEvents(): RecordedEvent[] {
    const { codec } = this.#context
    return this.#queued.flatMap(({ tenant, stream, events }) =>
      events.map((event) => codec.decode(draftRow(event, tenant, stream))),
    )
  }

  protected checkStream(stream: string): void {
    checkId('stream id', stream, this.#context.codec.limits.idBytes)
  }

  protected queueAppend(
    stream: string,
    events: readonly NewEvent[],
    options: AppendOptions = {},
    conditions?: StreamWrite['conditions'],
  ): void {
    checkOptions('append', options, APPEND_OPTIONS)
    const { expectedVersion: version, streamType, metadata } = options
    const expectation = typeof version === 'number' ? { version } : undefined
    this.queueEvents(
      stream,
      events,
      { expectation, mustExist: version === 'exists', streamType, conditions },
      metadata,
    )
  }

  protected queueEvents(
    stream: string,
    events: readonly NewEvent[],
    rest: Omit<StreamWrite, 'tenant' | 'stream' | 'events'>,
    metadata?: object,
  ): void {
    const { unit, appendStep, codec, seesOwnWrites } = this.#context
    this.checkStream(stream)
    if (rest.streamType !== undefined) checkId('stream type', rest.streamType, codec.limits.idBytes)
    if (!Array.isArray(events)) {
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `Expected an array of events, not ${kindOf(events)}. Wrap one event in [ ], and give [] for none.`,
      )
    }
    if (events.length === 0 && !rest.expectation && !rest.mustExist && !rest.conditions) return
    const shared = mergeMetadata(this.#context.metadata, metadata, this.#context.codec.limits)
    const checks: Promise<void>[] = []
    const write = {
      expectation: rest.expectation,
      mustExist: rest.mustExist,
      streamType: rest.streamType,
      archived: rest.archived,
      conditions: rest.conditions,
      tenant: unit.tenant,
      stream,
      events: Array.from(events, (event) => codec.encode(event, stream, checks, { shared })),
    }
    if (seesOwnWrites) this.#queued.push(write)
    unit.enqueue(appendStep, write, checks.length > 0 ? Promise.all(checks).then(() => {}) : undefined)
  }

  async #streams(filter: StreamFilter & Abortable & { readonly id?: string }): Promise<StreamInfo[]> {
    const { unit } = this.#context
    const [rows] = await unit.read([selectStreams(unit.database, unit.tenant, filter)], {
      signal: filter.signal,
    })
    return rows.map(streamInfoOf)
  }
}
