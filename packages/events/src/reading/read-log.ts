import { type Abortable, arrayOf, type Database, type Gateway } from '@ermine/store'
import { EVENT_COLUMNS, type EventRow } from '../event-row.ts'
import type { CheckedFilter } from './event-filter.ts'
import { findRemoved, overEvents, removedError } from './select-events.ts'
import type { TypeFilter } from './type-filter.ts'

/** One who follows the log in order. */
export interface LogReader {
  /** Starts a sentence about it. */
  readonly label: string
  readonly tenant?: string
  readonly filter: CheckedFilter
  readonly batchSize: number
  /** An SQL condition for a removed event `e` that the reader can do without. */
  readonly covered?: string | undefined
  /** Where to read, if not through the database's pool. */
  readonly through?: Pick<Gateway, 'read'>
}

export interface LogPage {
  readonly rows: readonly EventRow[]
  /** The page holds every wanted event up to here. */
  readonly through: number
  /** How many events to ask for next. It falls while they are so large that pages are cut short. */
  readonly nextLimit: number
}

/** A part of the log. What is left out is not narrowed, so by default it spans all tenants. */
export interface LogScope {
  readonly types: TypeFilter
  readonly streamTypes?: readonly string[] | undefined
  readonly tenant?: string | undefined
  readonly stream?: string | undefined
}

/** A page ends with the event that takes it past this size. */
export const PAGE_BYTES = 8 * 1024 * 1024

/** `conditions` are SQL over the stream and the position of `e`, and hold no text of a caller's. */
export function scopeFilter(scope: LogScope, conditions: readonly string[] = []): CheckedFilter {
  const { types, streamTypes, tenant, stream } = scope
  return {
    types,
    ofStreams(sql, database) {
      const all = [...conditions]
      if (tenant !== undefined) all.push(`e.tenant_id = ${sql.bind(() => tenant)}`)
      if (stream !== undefined) all.push(`e.stream_id = ${sql.bind(() => stream)}`)
      // A look-up for each event keeps the scan in position order, which a join might not.
      const type = `SELECT type FROM ${database.object('em_streams')} s WHERE (s.tenant_id, s.id) = (e.tenant_id, e.stream_id)`
      if (streamTypes) all.push(`(${type}) = ANY (${sql.bind(() => arrayOf(streamTypes))}::text[])`)
      return all
    },
    ofEvents: (sql) => (types ? [`e.type = ANY (${sql.bind(() => arrayOf(types))}::text[])`] : []),
  }
}

/** Only a compressed value has to be unpacked to be measured. */
const sizeOf = (column: string) =>
  `coalesce(CASE WHEN pg_column_compression(${column}) IS NULL THEN pg_column_size(${column}) ELSE octet_length(${column}::text) END, 0)`

const SIZE = `${sizeOf('e.data')} + ${sizeOf('e.metadata')}`

/**
 * The next page of the log, cold events included. `safe` must have been read in an earlier round trip. It fails
 * rather than pass over an event that compaction has removed.
 */
export async function readLogPage(
  database: Database,
  reader: LogReader,
  last: Pick<LogPage, 'through'> & Partial<LogPage>,
  safe: number,
  options: Abortable,
): Promise<LogPage> {
  const { tenant = '', filter, batchSize } = reader
  const { through: after, nextLimit: limit = batchSize } = last
  const through = Math.max(after, safe)
  const conditions = [`e.position > ${after}`, `e.position <= ${through}`]
  const page = overEvents<EventRow & { full: string | null }>(
    database,
    { tenant, filter, cold: true, conditions, limit },
    (events, order) => `
      SELECT ${EVENT_COLUMNS}, CASE WHEN e.total >= ${PAGE_BYTES} THEN '' END AS full
      FROM (SELECT *, ${SIZE} AS size, sum(${SIZE}) OVER (${order} ROWS UNBOUNDED PRECEDING) AS total FROM ${events}) e
      WHERE e.total - e.size < ${PAGE_BYTES} ${order}`,
  )
  const [rows, [removed]] = await (reader.through ?? database).read(
    [page, findRemoved(database, tenant, filter, after, reader.covered)],
    options,
  )
  if (removed)
    throw removedError(
      reader.label,
      removed,
      'Without them it would be wrong, so it has to start from a later position.',
    )
  const end = rows.at(-1)
  if (!end || (rows.length < limit && end.full === null)) return { rows, through, nextLimit: limit }
  return { rows, through: Number(end.position), nextLimit: Math.min(batchSize, rows.length * 2) }
}
