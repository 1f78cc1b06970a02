import { EVENT_COLUMNS, type EventRow, removedError, typeCondition, typesParameter } from '@ermine/events'
import {
  type Abortable,
  arrayOf,
  type Collection,
  type Database,
  decodeValue,
  epochMilliseconds,
  keyParameters,
  type RowKey,
  runsOf,
  type Statement,
  show,
  timeParameter,
  type UnitOfWork,
} from '@ermine/store'
import { handledTypes } from '../definitions/handlers.ts'
import { beginFold, decoded, type FoldSetting, type ProjectionKit } from '../folding/begin-fold.ts'
import type { Fold } from '../folding/fold.ts'
import type { ViewState } from '../views/view-documents.ts'
import { foldEvents, type SingleStreamDefinition } from './single-stream.ts'

/** A point in a stream's past. Given both, the earlier counts. */
export interface AsOf {
  /** Up to and including this version. */
  readonly version?: number | undefined
  /** Up to the first event that is later than this. */
  readonly timestamp?: Date | undefined
}

/** A stream with one of its events. The event's columns are null when the start lacks none. */
export interface FoldRow extends EventRow {
  readonly place: string
  readonly stream_version: string
  readonly archived: string | null
  readonly start_data: string | null
  readonly start_dates: string | null
  readonly start_deleted: string | null
  readonly start_version: string | null
  readonly removed: string | null
}

export interface FoldKey extends RowKey {
  /** The last version to fold. By default, the stream's last. */
  readonly through?: number | string | undefined
  /** Continues an earlier fold, instead of starting from what is stored. */
  readonly earlier?: Folded | undefined
}

export interface RunOptions extends Omit<FoldSetting, 'unit'> {
  /** By default, every event counts. */
  readonly keeps?: (row: EventRow) => boolean
}

export interface Folded extends ViewState {
  /** The stream's version, counting events that the projection does not handle. */
  readonly version: number
  readonly archived: boolean
  /** How many events were read, and the version of the last. */
  readonly count: number
  readonly read: number
}

const PAGE = 5000

/**
 * Folds streams for one projection. It starts from the later of the stored view and the snapshot, each of which
 * knows its version, and goes on through the cold and the hot events. So it does not matter why a view is behind.
 */
export class StreamFold {
  readonly #definition: SingleStreamDefinition
  readonly #kit: ProjectionKit
  readonly #stored: Collection | undefined

  constructor(definition: SingleStreamDefinition, kit: ProjectionKit, stored?: Collection) {
    this.#definition = definition
    this.#kit = kit
    this.#stored = stored
  }

  /** Reads each stream's version, its start, and the events after that, in one snapshot. */
  statement(database: Database, keys: readonly FoldKey[], limit?: number): Statement<FoldRow> {
    const inStream = '(e.tenant_id, e.stream_id) = (w.tenant_id, w.id)'
    const [after, through] = ['coalesce(w.after, b.version, 0)', 'coalesce(w.through, s.version)']
    const { name, version, snapshotVersion, streamTypes } = this.#definition
    // Rows that another version of the projection wrote are no start for this one.
    const view = this.#stored
      ? `UNION ALL SELECT data, dates, deleted_at, stream_version FROM ${database.object(this.#stored.table.name)} v
          WHERE (v.tenant_id, v.id) = (w.tenant_id, w.id)
            AND (SELECT version FROM ${database.object('em_projections')} WHERE name = $6) = ${version}`
      : ''
    const wanted = `${typeCondition('$5')} AND ($7::text[] IS NULL OR s.type = ANY ($7::text[]))`
    const once = (expression: string) => `CASE WHEN coalesce(e.nth, 1) = 1 THEN ${expression}::text END`
    const removed = `(
      SELECT max(e.version) FROM ${database.object('em_removed')} e
      WHERE least(s.compacted_through, ${through}) > ${after} AND ${inStream} AND e.version > ${after} AND ${wanted})`
    return {
      text: `
        SELECT w.place::text AS place, coalesce(s.version, 0)::text AS stream_version, s.archived::text AS archived,
          ${once('b.data')} AS start_data, ${once('b.dates')} AS start_dates, ${once('b.version')} AS start_version,
          ${epochMilliseconds('b.deleted_at')} AS start_deleted, ${once(removed)} AS removed, ${EVENT_COLUMNS}
        FROM unnest($1::text[], $2::text[], $3::bigint[], $4::bigint[]) WITH ORDINALITY AS w (tenant_id, id, through, after, place)
        LEFT JOIN ${database.object('em_streams')} s ON (s.tenant_id, s.id) = (w.tenant_id, w.id)
        LEFT JOIN LATERAL (
          SELECT data, dates, deleted_at, version FROM ${database.object('em_snapshots')} e
          WHERE s.compacted_through > 0 AND ${inStream} AND e.version <= ${through}
            AND (e.projection, e.snapshot_version) = ($6, ${snapshotVersion})
          ${view}
          ORDER BY version DESC LIMIT 1
        ) b ON w.after IS NULL
        LEFT JOIN LATERAL (
          SELECT e.*, row_number() OVER (ORDER BY e.version) AS nth
          FROM ${database.object('em_history')} e
          WHERE ${inStream} AND e.version > ${after} AND e.version <= ${through} AND ${wanted}
          ORDER BY e.version ${limit ? `LIMIT ${limit}` : ''}
        ) e ON true
        ORDER BY w.place, e.version`,
      values: [
        ...keyParameters(keys),
        arrayOf(keys, (key) => key.through ?? null),
        arrayOf(keys, (key) => key.earlier?.read ?? null),
        typesParameter(handledTypes(this.#definition, this.#kit.codec)),
        name,
        typesParameter(streamTypes),
      ],
    }
  }

  /** Folds what `statement` returned into a state for each key, in order. */
  fold(
    keys: readonly FoldKey[],
    rows: readonly FoldRow[],
    fold: Fold,
    keeps?: RunOptions['keeps'],
  ): Folded[] {
    return runsOf(rows, (row) => row.place).map((run, index) => {
      const key = keys[index] as FoldKey
      const [head] = run
      if (head.removed !== null)
        throw this.#removed({ tenant: key.tenant, stream: key.id, version: head.removed })
      const read = head.id === null ? [] : run
      const events = (keeps ? read.filter(keeps) : read).map((row) => this.#kit.codec.decode(row))
      const view = {
        ...(key.earlier ?? startOf(key, head)),
        count: read.length,
        read: Number(read.at(-1)?.version ?? 0),
      }
      foldEvents(this.#definition, view, events, fold)
      view.applied = events.at(-1)?.version ?? view.applied
      return view
    })
  }

  /** One stream's state, a page of events at a time. Later pages stop at the version that the first one saw. */
  async run(unit: UnitOfWork, id: string, through: number | undefined, options: RunOptions): Promise<Folded> {
    const { signal, hasEffects, keeps } = options
    for (let key: FoldKey = { tenant: unit.tenant, id, through }; ; ) {
      const [rows] = await unit.read([this.statement(unit.database, [key], PAGE)], { signal })
      // A compaction between two pages has left a snapshot to start again from.
      if (key.earlier && rows[0]?.removed) return this.run(unit, id, through, options)
      const events = decoded(rows[0]?.id === null ? [] : rows, this.#kit.codec)
      const fold = await beginFold(this.#definition, this.#kit, events, { unit, signal, hasEffects })
      const folded = this.fold([key], rows, fold, keeps)[0] as Folded
      if (folded.count < PAGE) return folded
      key = { ...key, through: Math.min(through ?? folded.version, folded.version), earlier: folded }
    }
  }

  /** The last version before the first event that is later. Imported times need not rise. */
  async versionAt(
    unit: UnitOfWork,
    stream: string,
    { version, timestamp, signal }: AsOf & Abortable,
  ): Promise<number | undefined> {
    if (!timestamp) return version
    const later = (table: string) =>
      `FROM ${unit.database.object(table)} WHERE (tenant_id, stream_id) = ($1, $2) AND timestamp > $3`
    const statement: Statement<{ next: string | null; removed: string | null }> = {
      text: `
        SELECT coalesce((SELECT min(version) ${later('em_history')}),
            (SELECT version + 1 FROM ${unit.database.object('em_streams')} WHERE (tenant_id, id) = ($1, $2)))::text AS next,
          (SELECT max(version) ${later('em_removed')})::text AS removed`,
      values: [unit.tenant, stream, timeParameter(timestamp)],
    }
    const [[row]] = await unit.read([statement], { signal })
    if (row?.removed) throw this.#removed({ tenant: unit.tenant, stream, version: row.removed })
    return Math.min(Number(row?.next ?? 1) - 1, version ?? Number.MAX_SAFE_INTEGER)
  }

  #removed(row: Parameters<typeof removedError>[1]) {
    return removedError(
      `The projection ${show(this.#definition.name)}`,
      row,
      'It can be folded only from a snapshot of its own, at or after that version.',
    )
  }
}

function startOf({ tenant, id }: RowKey, head: FoldRow): Omit<Folded, 'count' | 'read'> {
  const state = head.start_data === null ? null : decodeValue(head.start_data, head.start_dates)
  return {
    tenant,
    id,
    state,
    deletedAt: state === null || head.start_deleted === null ? null : new Date(Number(head.start_deleted)),
    applied: head.start_version === null ? null : Number(head.start_version),
    version: Number(head.stream_version),
    archived: head.archived === 'true',
  }
}
