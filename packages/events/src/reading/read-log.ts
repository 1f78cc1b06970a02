import { type Abortable, arrayOf, type Database } from '@ermine/store'
import type { EventRow } from '../event-row.ts'
import type { CheckedFilter } from './event-filter.ts'
import { findRemoved, removedError, selectEvents } from './select-events.ts'
import type { TypeFilter } from './type-filter.ts'

/** One who follows the log in order. */
export interface LogReader {
  /** Starts a sentence about it. */
  readonly label: string
  readonly tenant?: string
  readonly filter: CheckedFilter
  readonly batchSize: number
  /** The table of a view whose rows remember their stream's version. */
  readonly viewTable?: string | undefined
}

export interface LogPage {
  readonly rows: readonly EventRow[]
  /** The page holds every wanted event up to here. */
  readonly through: number
}

/** The events of these stored types, of every tenant. */
export function allTenants(types: TypeFilter): CheckedFilter {
  return {
    types,
    ofStreams: () => [],
    ofEvents: (sql) => (types ? [`e.type = ANY (${sql.bind(() => arrayOf(types))}::text[])`] : []),
  }
}

/**
 * The next page of the log, cold events included. `safe` must have been read in an earlier round trip. It fails
 * rather than pass over an event that compaction has removed.
 */
export async function readLogPage(
  database: Database,
  reader: LogReader,
  after: number,
  safe: number,
  options: Abortable,
): Promise<LogPage> {
  const { tenant = '', filter, batchSize: limit } = reader
  const through = Math.max(after, safe)
  const conditions = [`e.position > ${after}`, `e.position <= ${through}`]
  const [rows, [removed]] = await database.read(
    [
      selectEvents(database, { tenant, filter, cold: true, conditions, limit }),
      findRemoved(database, tenant, filter, after, reader.viewTable),
    ],
    options,
  )
  if (removed)
    throw removedError(
      reader.label,
      removed,
      'Without them it would be wrong, so it has to start from a later position.',
    )
  return { rows, through: rows.length < limit ? through : Number(rows.at(-1)?.position) }
}
