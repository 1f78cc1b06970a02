import { type Appended, type EventRow, type LogScope, passesFilter } from '@ermine/events'
import { type Collection, type Database, rowKey, type Statement, statementsStep } from '@ermine/store'
import { handledTypes } from '../definitions/handlers.ts'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import { Fold } from '../folding/fold.ts'
import {
  applyPlan,
  NO_PLAN,
  type Part,
  type Pass,
  type Plan,
  type SkippedPast,
  type View,
  type ViewRun,
} from '../views/view.ts'
import { ViewDocuments } from '../views/view-documents.ts'
import { type BatchView, viewAmong } from '../views/view-state.ts'
import type { Side, ViewTable } from '../views/view-table.ts'
import type { FoldRange, FoldRow } from './fold-statements.ts'
import { foldEvents, type SingleStreamDefinition, singleStreamOf } from './single-stream.ts'
import { StreamFold } from './stream-fold.ts'

type Draft = Appended['drafts'][number]

/** Its rows need no lock of their own: inline, the stream's lock covers them, and async, the checkpoint. */
export class SingleStreamView implements View {
  readonly definition: SingleStreamDefinition
  readonly scope: LogScope
  readonly tables: readonly ViewTable[]
  readonly collections: readonly Collection[]
  readonly #kit: ProjectionKit
  readonly #documents: ViewDocuments
  readonly #fromStored: StreamFold

  constructor(definition: SingleStreamDefinition, kit: ProjectionKit) {
    this.definition = singleStreamOf(definition, kit.codec)
    this.#kit = kit
    this.#documents = new ViewDocuments(definition, kit.codec.limits)
    this.scope = { types: handledTypes(definition, kit.codec), streamTypes: definition.streamTypes }
    this.tables = [this.#documents.table]
    this.collections = [this.#documents.collection]
    this.#fromStored = new StreamFold(definition, kit, this.#documents.collection)
  }

  plan(rows: readonly EventRow[], pass: Pass): Plan {
    const views = new Map<string, BatchView>()
    const viewOfRow = rows.map(({ tenant, stream, type }) =>
      passesFilter(this.scope.types, type) ? viewAmong(views, tenant, stream) : undefined,
    )
    if (views.size === 0) return NO_PLAN
    const { reads, fill } = this.#documents.load(views, { ...pass, locks: false })
    return {
      reads,
      writes: (results) => {
        fill(results)
        const changed = new Set<BatchView>()
        for (const [index, row] of rows.entries()) {
          const view = viewOfRow[index] ?? views.get(rowKey(row.tenant, row.stream))
          if (!view || Number(row.version) <= (view.applied ?? 0)) continue
          foldEvents(this.definition, view, [this.#kit.codec.decode(row)], pass.fold)
          view.applied = Number(row.version)
          changed.add(view)
        }
        return this.#documents.write([...changed], pass)
      },
    }
  }

  /**
   * Like `plan`, but it reads the events that each view lacks from the log. So it can be queued right
   * behind the append, and it fills any gap left by a writer that did not know this projection.
   */
  planFromLog(drafts: readonly Draft[], database: Database): Plan {
    const keys = [...this.#keysOf(drafts).values()]
    if (keys.length === 0) return NO_PLAN
    return {
      reads: [this.#fromStored.statement(database, keys)],
      writes: ([rows]) => {
        const folded = this.#fromStored.fold(keys, rows as FoldRow[], new Fold(this.definition))
        return this.#documents.write(
          folded.filter((view) => view.count > 0),
          { database, side: 'live' },
        )
      },
    }
  }

  apply(rows: readonly EventRow[], run: ViewRun): Promise<void> {
    return applyPlan(this.definition, this.#kit, (...given) => this.plan(...given), rows, run)
  }

  /** Folds the stream again, so that the event takes its proper place. Only that event has side effects. */
  async applyLate(
    row: EventRow,
    { unit, signal, hasEffects }: ViewRun,
    { through, skipped }: SkippedPast,
  ): Promise<void> {
    const view = await new StreamFold(this.definition, this.#kit).run(unit, row.stream, undefined, {
      signal,
      hasEffects: ({ id }) => hasEffects && id === row.id,
      keeps: ({ position }) => Number(position) <= through && !skipped.has(Number(position)),
    })
    for (const statement of await this.#documents.write([view], { database: unit.database, side: 'live' }))
      unit.enqueue(statementsStep, statement)
  }

  /** A snapshot of a stream that has lost no event is passed over, so that a rebuild mends its faults. */
  seed(database: Database, { tenant, stream }: Part): Statement[] {
    const { name, snapshotVersion } = this.definition
    const text = `
      INSERT INTO ${this.#documents.at({ database, side: 'next' })} (tenant_id, id, data, dates, stream_version, deleted_at)
      SELECT tenant_id, stream_id, data, dates, version, CASE WHEN data = 'null' THEN 'epoch' ELSE deleted_at END
      FROM ${database.object('em_snapshots')} n
      WHERE (projection, snapshot_version) = ($1, $2) AND tenant_id = coalesce($3, tenant_id) AND stream_id = coalesce($4, stream_id)
        AND EXISTS (SELECT FROM ${database.object('em_removed')} r WHERE (r.tenant_id, r.stream_id) = (n.tenant_id, n.stream_id))`
    return [{ text, values: [name, String(snapshotVersion), tenant ?? null, stream ?? null] }]
  }

  covers(database: Database, side: Side): string {
    return `EXISTS (
      SELECT FROM ${this.#documents.at({ database, side })} v
      WHERE (v.tenant_id, v.id) = (e.tenant_id, e.stream_id COLLATE "default") AND v.stream_version >= e.version)`
  }

  #keysOf(drafts: readonly Draft[]) {
    const keys = new Map<string, FoldRange>()
    for (const { tenant, stream, type, version } of drafts) {
      if (passesFilter(this.scope.types, type))
        keys.set(rowKey(tenant, stream), {
          tenant,
          id: stream,
          through: version === '0' ? undefined : version,
        })
    }
    return keys
  }
}
