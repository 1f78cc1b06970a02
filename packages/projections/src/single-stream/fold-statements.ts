import {
  COLUMNS_IN_STREAM,
  EVENT_COLUMNS,
  type EventRow,
  type TypeFilter,
  typeCondition,
  typesParameter,
} from '@ermine/events'
import {
  arrayOf,
  type Database,
  epochMilliseconds,
  keyParameters,
  type RowKey,
  type Statement,
  unsized,
} from '@ermine/store'
import type { SingleStreamDefinition } from './single-stream.ts'

/** A stream with one of its events. The event's columns are null when the start lacks none. */
export interface FoldRow extends EventRow {
  readonly place?: string
  readonly stream_version: string
  readonly archived: string | null
  readonly start_data?: string | null
  readonly start_dates?: string | null
  readonly start_deleted?: string | null
  readonly start_version?: string | null
  readonly removed?: string | null
}

export interface FoldRange extends RowKey {
  /** The last version to fold. By default, the stream's last. */
  readonly through?: number | string | undefined
  /** Continues after this version, instead of starting from what is stored. */
  readonly after?: number | undefined
}

const once = (expression: string) => `CASE WHEN coalesce(e.nth, 1) = 1 THEN ${expression}::text END`

const START_COLUMNS = `
  ${once('b.data')} AS start_data, ${once('b.dates')} AS start_dates, ${once('b.version')} AS start_version,
  ${epochMilliseconds('b.deleted_at')} AS start_deleted`

/** The reads of one projection's folds. Each gets a stream's version, its start, and the events after that, in one snapshot. */
export class FoldStatements {
  readonly #definition: SingleStreamDefinition
  readonly #table: string | undefined
  readonly #filters: readonly (string | null)[]
  readonly #texts = new Map<string, string>()

  /** `table` holds the stored view, where the fold may start from that. */
  constructor(definition: SingleStreamDefinition, types: TypeFilter, table: string | undefined) {
    this.#definition = definition
    this.#table = table
    this.#filters = [typesParameter(types), typesParameter(definition.streamTypes)]
  }

  /** Starts from the later of the stored view and the snapshot, and goes on through the cold and the hot events. */
  anyStreams(database: Database, keys: readonly FoldRange[], limit?: number): Statement<FoldRow> {
    const text = this.#text(`any ${limit} ${database.schema}`, () => {
      const inStream = '(e.tenant_id, e.stream_id) = (w.tenant_id, w.id)'
      const [after, through] = ['coalesce(w.after, b.version, 0)', 'coalesce(w.through, s.version)']
      const view = this.#table ? `UNION ALL ${this.#storedView(database, '(w.tenant_id, w.id)', '$7')}` : ''
      const wanted = isWanted('$5', '$6')
      const removed = `(
        SELECT max(e.version) FROM ${database.object('em_removed')} e
        WHERE least(s.compacted_through, ${through}) > ${after} AND ${inStream} AND e.version > ${after} AND ${wanted})`
      return `
        SELECT w.place::text AS place, coalesce(s.version, 0)::text AS stream_version, s.archived::text AS archived,
          ${START_COLUMNS}, ${once(removed)} AS removed, ${EVENT_COLUMNS}
        FROM unnest(${['$1::text[]', '$2::text[]', '$3::bigint[]', '$4::bigint[]'].map(unsized).join(', ')})
          WITH ORDINALITY AS w (tenant_id, id, through, after, place)
        LEFT JOIN LATERAL (SELECT * FROM ${database.object('em_streams')} s WHERE (s.tenant_id, s.id) = (w.tenant_id, w.id) LIMIT 1) s ON true
        LEFT JOIN LATERAL (
          SELECT data, dates, deleted_at, version FROM ${database.object('em_snapshots')} e
          WHERE s.compacted_through > 0 AND ${inStream} AND e.version <= ${through}
            AND (e.projection, e.snapshot_version) = ($7, ${this.#definition.snapshotVersion})
          ${view}
          ORDER BY version DESC LIMIT 1
        ) b ON w.after IS NULL
        LEFT JOIN LATERAL (
          SELECT e.*, row_number() OVER (ORDER BY e.version) AS nth
          FROM ${database.object('em_history')} e
          WHERE ${inStream} AND e.version > ${after} AND e.version <= ${through} AND ${wanted}
          ORDER BY e.version ${limit ? `LIMIT ${limit}` : ''}
        ) e ON true
        ORDER BY w.place, e.version`
    })
    const bounds = [arrayOf(keys, (key) => key.through ?? null), arrayOf(keys, (key) => key.after ?? null)]
    return {
      text,
      values: [...keyParameters(keys), ...bounds, ...this.#filters, this.#definition.name],
      prepared: true,
    }
  }

  /**
   * The usual case of a command, at a third of the cost: one whole stream that was never compacted. For one that was,
   * `stream_version` is null. A stream that does not exist gives no row. The rows lack `tenant` and `stream`, and are
   * not sorted again, since a lateral join to one row is a loop that keeps their order.
   */
  wholeStream(database: Database, { tenant, id }: RowKey, limit: number): Statement<FoldRow> {
    const table = this.#table
    const text = this.#text(
      `whole ${limit} ${database.schema}`,
      () => `
      SELECT CASE s.compacted_through WHEN 0 THEN s.version::text END AS stream_version, nullif(s.archived, false)::text AS archived,
        ${table ? `${START_COLUMNS},` : ''} ${COLUMNS_IN_STREAM}
      FROM ${database.object('em_streams')} s
      ${table ? `LEFT JOIN (${this.#storedView(database, '($1, $2)', '$5')}) b ON true` : ''}
      LEFT JOIN LATERAL (
        SELECT e.* ${table ? ', row_number() OVER (ORDER BY e.version) AS nth' : ''} FROM ${database.object('em_events')} e
        WHERE (e.tenant_id, e.stream_id) = ($1, $2) AND s.compacted_through = 0 AND ${isWanted('$3', '$4')}
          ${table ? 'AND e.version > coalesce(b.version, 0)' : ''}
        ORDER BY e.version LIMIT ${limit}
      ) e ON true
      WHERE (s.tenant_id, s.id) = ($1, $2)`,
    )
    return {
      text,
      values: [tenant, id, ...this.#filters, ...(table ? [this.#definition.name] : [])],
      prepared: true,
    }
  }

  /** Rows that another version of the projection wrote are no start for this one. */
  #storedView(database: Database, key: string, name: string): string {
    return `
      SELECT data, dates, deleted_at, stream_version AS version FROM ${database.object(this.#table as string)} v
      WHERE (v.tenant_id, v.id) = ${key}
        AND (SELECT version FROM ${database.object('em_projections')} WHERE name = ${name}) = ${this.#definition.version}`
  }

  #text(key: string, build: () => string): string {
    const text = this.#texts.get(key) ?? build()
    if (this.#texts.size >= 100) this.#texts.clear()
    this.#texts.set(key, text)
    return text
  }
}

const isWanted = (types: string, streamTypes: string) =>
  `${typeCondition(types)} AND (${streamTypes}::text[] IS NULL OR s.type = ANY (${streamTypes}::text[]))`
