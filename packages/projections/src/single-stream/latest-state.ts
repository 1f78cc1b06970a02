import { decodeEvent, EVENT_COLUMNS, type EventRow, typeCondition, typesParameter } from '@ermine/events'
import {
  arrayOf,
  type Collection,
  type Database,
  decodeValue,
  keyParameters,
  type RowKey,
  runsOf,
  type Statement,
} from '@ermine/store'
import type { ViewState } from '../view-documents.ts'
import { foldStream, type SingleStreamDefinition } from './single-stream.ts'

/** A stream with one of its events. The event's columns are null when the stored view lacks none. */
interface LatestRow extends EventRow {
  readonly place: string
  readonly stream_version: string
  readonly view_data: string | null
  readonly view_dates: string | null
}

export interface LatestKey extends RowKey {
  /** The last version to read. By default, the stream's last. */
  readonly through?: string | undefined
}

export interface LatestState extends ViewState {
  /** The stream's version, counting events that the projection does not handle. */
  readonly version: number
  /** Whether any event had to be applied to the stored view. */
  readonly changed: boolean
}

/**
 * Each stream's version, its stored view if there is one, and the events that the view lacks, all in one
 * snapshot. A view remembers the last version applied, so it does not matter why it is behind.
 */
export function readLatest(
  database: Database,
  definition: SingleStreamDefinition,
  stored: Collection | undefined,
  keys: readonly LatestKey[],
): Statement<LatestRow> {
  const view = stored
    ? `${database.object(stored.table.name)} v ON (v.tenant_id, v.id) = (w.tenant_id, w.id)`
    : '(SELECT NULL::jsonb AS data, NULL::jsonb AS dates, 0 AS stream_version) v ON true'
  return {
    text: `
      SELECT w.place::text AS place, coalesce(s.version, 0)::text AS stream_version,
        CASE WHEN coalesce(e.nth, 1) = 1 THEN v.data::text END AS view_data,
        CASE WHEN coalesce(e.nth, 1) = 1 THEN v.dates::text END AS view_dates,
        ${EVENT_COLUMNS}
      FROM unnest($1::text[], $2::text[], $4::bigint[]) WITH ORDINALITY AS w (tenant_id, id, through, place)
      LEFT JOIN ${database.object('em_streams')} s ON (s.tenant_id, s.id) = (w.tenant_id, w.id)
      LEFT JOIN ${view}
      LEFT JOIN LATERAL (
        SELECT e.*, row_number() OVER (ORDER BY e.version) AS nth
        FROM ${database.object('em_events')} e
        WHERE (e.tenant_id, e.stream_id) = (w.tenant_id, w.id)
          AND e.version > coalesce(v.stream_version, 0) AND e.version <= coalesce(w.through, s.version)
          AND ${typeCondition('$3')}
      ) e ON true
      ORDER BY w.place, e.version`,
    values: [
      ...keyParameters(keys),
      typesParameter([...definition.handlers.keys()]),
      arrayOf(keys, (key) => key.through ?? null),
    ],
  }
}

/** Folds what `readLatest` returned into a state for each key, in order. */
export function foldLatest(
  definition: SingleStreamDefinition,
  keys: readonly RowKey[],
  rows: readonly LatestRow[],
): LatestState[] {
  return runsOf(rows, (row) => row.place).map((run, index) => {
    const [head] = run
    const events = head.id === null ? [] : run.map(decodeEvent)
    const stored = head.view_data === null ? null : decodeValue(head.view_data, head.view_dates)
    return {
      ...(keys[index] as RowKey),
      state: foldStream(definition, stored, events),
      applied: events.at(-1)?.version ?? null,
      version: Number(head.stream_version),
      changed: events.length > 0,
    }
  })
}
