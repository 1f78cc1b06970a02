import {
  ABORTABLE,
  type Abortable,
  blameQuery,
  checkOptions,
  rules,
  type Statement,
  type StreamOptions,
  streamRows,
  type UnitOfWork,
} from '@ermine/store'
import type { RecordedEvent } from '../event.ts'
import type { EventCodec } from '../types/event-codec.ts'
import { type EventSelection, overEvents, selectEvents } from './select-events.ts'

export interface EventOrder {
  /** The newest first. */
  readonly backwards?: boolean | undefined
  readonly limit?: number | undefined
  /** Also gives the events that compaction moved to the cold table. */
  readonly includeCompacted?: boolean | undefined
}

export const ORDER_OPTIONS = {
  backwards: rules.boolean,
  limit: rules.integer(0),
  includeCompacted: rules.boolean,
}

/** The ways to run a query over the log. Events come in position order. */
export interface EventQuery<Data = unknown> {
  all(options?: Abortable): Promise<RecordedEvent<Data>[]>
  first(options?: Abortable): Promise<RecordedEvent<Data> | null>
  count(options?: Abortable): Promise<number>
  /** Every match from one snapshot, in constant memory. It holds a connection until the loop ends. */
  stream(options?: StreamOptions): AsyncGenerator<RecordedEvent<Data>, void, undefined>
}

export function eventQuery(unit: UnitOfWork, codec: EventCodec, selection: EventSelection): EventQuery {
  const { database } = unit
  const run = <Row, Result>(
    statement: () => Statement<Row>,
    options: Abortable | undefined,
    result: (rows: Row[]) => Result,
  ) =>
    unit.reading(async () => {
      checkOptions('a query', options, ABORTABLE, 'INVALID_QUERY')
      const [rows] = await unit
        .read([statement()], options)
        .catch((error: unknown) => Promise.reject(blameQuery(error)))
      return result(rows)
    })
  const one = { ...selection, limit: Math.min(1, selection.limit ?? 1) }
  const counting = () =>
    overEvents<{ count: string }>(
      database,
      selection,
      (events) => `SELECT count(*)::text AS count FROM ${events}`,
    )
  return {
    all: (options) =>
      run(
        () => selectEvents(database, selection),
        options,
        (rows) => rows.map((row) => codec.decode(row)),
      ),
    first: (options) =>
      run(
        () => selectEvents(database, one),
        options,
        ([row]) => (row ? codec.decode(row) : null),
      ),
    count: (options) => run(counting, options, ([row]) => Number(row?.count)),
    async *stream(options = {}) {
      checkOptions('stream', options, { ...ABORTABLE, idleTimeout: rules.milliseconds(1) }, 'INVALID_QUERY')
      try {
        for await (const rows of streamRows(unit, selectEvents(database, selection), options))
          for (const row of rows) yield codec.decode(row)
      } catch (error) {
        throw blameQuery(error)
      }
    },
  }
}
