import {
  arrayOf,
  type Database,
  ErmineError,
  Run,
  type Statement,
  show,
  statementOf,
  Translator,
} from '@ermine/store'
import { EVENT_COLUMNS, type EventRow } from '../event-row.ts'
import type { CheckedFilter } from './event-filter.ts'

export interface EventSelection {
  readonly tenant: string
  readonly filter: CheckedFilter
  /** Also reads the cold table. */
  readonly cold: boolean
  /** More conditions on `e`, which hold no text of a caller's. */
  readonly conditions?: readonly string[]
  /** By default `position`. Within one stream `version` is the same order, and has the better index. */
  readonly orderBy?: 'position' | 'version'
  readonly backwards?: boolean | undefined
  readonly limit?: number | undefined
}

/** `wrap` gets a subquery of the matching events and their order, and gives the statement's text. */
export function overEvents<Row>(
  database: Database,
  selection: EventSelection,
  wrap: (events: string, order: string) => string,
): Statement<Row> {
  const { filter, cold, conditions = [], orderBy = 'position', backwards, limit } = selection
  const run = new Run(selection.tenant)
  const sql = new Translator(run)
  const order = `ORDER BY e.${orderBy} ${backwards ? 'DESC' : 'ASC'}`
  const events = `(
    SELECT * FROM ${database.object(cold ? 'em_history' : 'em_events')} e
    WHERE ${[...filter.ofStreams(sql, database), ...filter.ofEvents(sql), ...conditions].join(' AND ') || 'true'}
    ${limit === undefined ? '' : `${order} LIMIT ${limit}`}
  ) e`
  return statementOf(sql.finish(wrap(events, order)), run)
}

export function selectEvents(database: Database, selection: EventSelection): Statement<EventRow> {
  return overEvents(database, selection, (events, order) => `SELECT ${EVENT_COLUMNS} FROM ${events} ${order}`)
}

/** The conditions on `e` that can be tested for a removed event, of which only the stream and the type are known. */
export function removedConditions(
  sql: Translator,
  database: Database,
  filter: CheckedFilter,
  after: number | string,
): string[] {
  const { types } = filter
  const conditions = [
    ...filter.ofStreams(sql, database),
    ...(filter.lowerBounds?.(sql) ?? []),
    `e.position > ${sql.bind(() => String(after))}`,
  ]
  return types ? [...conditions, `e.type = ANY (${sql.bind(() => arrayOf(types))}::text[])`] : conditions
}

export interface RemovedRow {
  readonly tenant: string
  readonly stream: string
  readonly type: string
  readonly version: string
}

/** Finds an event above `after` that the filter could match, that compaction put in neither table, and that is not `covered`. */
export function findRemoved(
  database: Database,
  tenant: string,
  filter: CheckedFilter,
  after: number,
  covered?: string,
): Statement<RemovedRow> {
  const run = new Run(tenant)
  const sql = new Translator(run)
  const conditions = removedConditions(sql, database, filter, after)
  if (filter.needsTags) conditions.push('false')
  if (covered !== undefined) conditions.push(`NOT (${covered})`)
  const text = `
    SELECT e.tenant_id AS tenant, e.stream_id AS stream, e.type, e.version::text AS version
    FROM ${database.object('em_removed')} e WHERE ${conditions.join(' AND ')} LIMIT 1`
  return statementOf(sql.finish(text), run)
}

/** `reader` starts a sentence, and `remedy` is one. */
export function removedError(
  reader: string,
  { tenant, stream, version }: Omit<RemovedRow, 'type'>,
  remedy: string,
): ErmineError {
  return new ErmineError(
    'EVENTS_REMOVED',
    `${reader} needs events of stream ${show(stream)}, up to version ${version}, that compaction removed without keeping them in the cold table. ${remedy}`,
    { tenant, stream },
  )
}
