import { arrayOf, type Database, type Statement, timeParameter } from '@ermine/store'
import { EVENT_COLUMNS, type EventRow } from './decode-event.ts'

/** Which event types to read. Undefined reads all. */
export type TypeFilter = readonly string[] | undefined

/** A point in a stream's past. Given both, the earlier counts. */
export interface AsOf {
  /** Up to and including this version. */
  readonly version?: number | undefined
  /** Up to the first event that is later than this. */
  readonly timestamp?: Date | undefined
}

/** An SQL condition on `e.type`, for a parameter made by `typesParameter`. */
export function typeCondition(parameter: string): string {
  return `(${parameter}::text[] IS NULL OR e.type = ANY (${parameter}::text[]))`
}

export function typesParameter(types: TypeFilter): string | null {
  return types ? arrayOf(types) : null
}

export function readStream(
  database: Database,
  tenant: string,
  stream: string,
  { types, version, timestamp }: AsOf & { readonly types?: TypeFilter } = {},
): Statement<EventRow> {
  const inStream = `FROM ${database.object('em_events')} e WHERE e.tenant_id = $1 AND e.stream_id = $2`
  // Imported timestamps need not rise, and a past state must still be a state that the stream once had.
  const beforeFirstLater = `e.version < ALL (SELECT e.version ${inStream} AND e.timestamp > $5 ORDER BY 1 LIMIT 1)`
  return {
    text: `
      SELECT ${EVENT_COLUMNS} ${inStream} AND ${typeCondition('$3')} AND e.version <= $4
      ${timestamp ? `AND ${beforeFirstLater}` : ''}
      ORDER BY e.version`,
    values: [
      tenant,
      stream,
      typesParameter(types),
      String(version ?? Number.MAX_SAFE_INTEGER),
      ...(timestamp ? [timeParameter(timestamp)] : []),
    ],
  }
}

export interface LogRange {
  readonly after: number
  /** Never above a safe position that was read in an earlier round trip. */
  readonly through: number
  readonly types: TypeFilter
  readonly limit: number
}

/** A page of the log, over all its tenants. */
export function readLog(database: Database, range: LogRange): Statement<EventRow> {
  return {
    text: `
      SELECT ${EVENT_COLUMNS}
      FROM (
        SELECT * FROM ${database.object('em_events')} e
        WHERE e.position > $1 AND e.position <= $2 AND ${typeCondition('$3')}
        ORDER BY e.position
        LIMIT $4
      ) e
      ORDER BY e.position`,
    values: [String(range.after), String(range.through), typesParameter(range.types), String(range.limit)],
  }
}
