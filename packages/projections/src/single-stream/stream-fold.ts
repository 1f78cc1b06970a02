import { type EventRow, removedError } from '@ermine/events'
import {
  type Abortable,
  type Collection,
  type Database,
  decodeValue,
  runsOf,
  type Statement,
  show,
  timeParameter,
  type UnitOfWork,
} from '@ermine/store'
import { handledTypes } from '../definitions/handlers.ts'
import { beginFold, decoded, type FoldSetting, type ProjectionKit } from '../folding/begin-fold.ts'
import type { Fold } from '../folding/fold.ts'
import type { ViewState } from '../views/view-state.ts'
import { type FoldRange, type FoldRow, FoldStatements } from './fold-statements.ts'
import { foldEvents, type SingleStreamDefinition } from './single-stream.ts'

/** A point in a stream's past. Given both, the earlier counts. */
export interface AsOf {
  /** Up to and including this version. */
  readonly version?: number | undefined
  /** Up to the first event that is later than this. */
  readonly timestamp?: Date | undefined
}

export interface FoldKey extends FoldRange {
  /** The fold that reached `after`. */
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

const NO_STREAM = { id: null, stream_version: '0' } as unknown as FoldRow

const folds = new WeakMap<object, { kit: ProjectionKit; stored: Collection | undefined; fold: StreamFold }>()

/**
 * Folds streams for one projection. It starts from the later of the stored view and the snapshot, each of which
 * knows its version, and goes on through the cold and the hot events. So it does not matter why a view is behind.
 */
export class StreamFold {
  readonly #definition: SingleStreamDefinition
  readonly #kit: ProjectionKit
  readonly #statements: FoldStatements

  /** Keeps one for each projection, so that commands do not build its statements again. */
  static of(
    definition: SingleStreamDefinition,
    kit: ProjectionKit,
    stored: Collection | undefined,
  ): StreamFold {
    const known = folds.get(definition)
    if (known?.kit === kit && known.stored === stored) return known.fold
    const fold = new StreamFold(definition, kit, stored)
    folds.set(definition, { kit, stored, fold })
    return fold
  }

  constructor(definition: SingleStreamDefinition, kit: ProjectionKit, stored?: Collection) {
    this.#definition = definition
    this.#kit = kit
    this.#statements = new FoldStatements(definition, handledTypes(definition, kit.codec), stored?.table.name)
  }

  statement(database: Database, keys: readonly FoldKey[], limit?: number): Statement<FoldRow> {
    return this.#statements.anyStreams(database, keys, limit)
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
      if (head.removed) throw this.#removed({ tenant: key.tenant, stream: key.id, version: head.removed })
      const read = head.id === null ? [] : run
      const events = (keeps ? read.filter(keeps) : read).map((row) => this.#kit.codec.decode(row))
      const view = startOf(key, head, read)
      foldEvents(this.#definition, view, events, fold)
      view.applied = events.at(-1)?.version ?? view.applied
      return view
    })
  }

  /** One stream's state, a page of events at a time. Later pages stop at the version that the first one saw. */
  async run(unit: UnitOfWork, id: string, through: number | undefined, options: RunOptions): Promise<Folded> {
    const { signal, hasEffects, keeps } = options
    for (let key: FoldKey = { tenant: unit.tenant, id, through }; ; ) {
      const rows = await this.#read(unit, key, { signal })
      // A compaction between two pages has left a snapshot to start again from.
      if (key.earlier && rows[0]?.removed) return this.run(unit, id, through, options)
      const events = decoded(rows[0]?.id === null ? [] : rows, this.#kit.codec)
      const fold = await beginFold(this.#definition, this.#kit, events, { unit, signal, hasEffects })
      const folded = this.fold([key], rows, fold, keeps)[0] as Folded
      if (folded.count < PAGE) return folded
      key = {
        ...key,
        through: Math.min(through ?? folded.version, folded.version),
        after: folded.read,
        earlier: folded,
      }
    }
  }

  async #read(unit: UnitOfWork, key: FoldKey, options: Abortable): Promise<FoldRow[]> {
    if (key.through === undefined) {
      const [rows] = await unit.read([this.#statements.wholeStream(unit.database, key, PAGE)], options)
      if (rows.length === 0) return [NO_STREAM]
      for (const row of rows as { tenant: string; stream: string }[]) {
        row.tenant = key.tenant
        row.stream = key.id
      }
      if (rows[0]?.stream_version) return rows
    }
    return (await unit.read([this.statement(unit.database, [key], PAGE)], options))[0]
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

function startOf({ tenant, id, earlier }: FoldKey, head: FoldRow, rows: readonly FoldRow[]): Folded {
  const [count, read] = [rows.length, Number(rows.at(-1)?.version ?? 0)]
  if (earlier) return { ...earlier, count, read }
  const state = head.start_data ? decodeValue(head.start_data, head.start_dates ?? null) : null
  return {
    tenant,
    id,
    state,
    deletedAt: state === null || !head.start_deleted ? null : new Date(Number(head.start_deleted)),
    applied: head.start_version ? Number(head.start_version) : null,
    version: Number(head.stream_version),
    archived: head.archived === 'true',
    count,
    read,
  }
}
