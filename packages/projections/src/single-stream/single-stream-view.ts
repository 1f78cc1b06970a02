import { type Appended, decodeEvent, type EventRow } from '@ermine/events'
import type { Table } from '@ermine/migrations'
import { type Collection, type CommitContext, groupBy, type Limits, rowKey } from '@ermine/store'
import type { View } from '../view.ts'
import { ViewDocuments, type ViewState } from '../view-documents.ts'
import { foldLatest, readLatest } from './latest-state.ts'
import { foldStream, type SingleStreamDefinition } from './single-stream.ts'

/** Its rows need no lock of their own: inline, the stream's lock covers them, and async, the checkpoint's. */
export class SingleStreamView implements View {
  readonly name: string
  readonly lifecycle: View['lifecycle']
  readonly types: readonly string[]
  readonly table: Table
  readonly collection: Collection
  readonly #definition: SingleStreamDefinition
  readonly #documents: ViewDocuments

  constructor(definition: SingleStreamDefinition, lifecycle: View['lifecycle'], limits: Limits) {
    this.#definition = definition
    this.#documents = new ViewDocuments(definition, limits)
    this.name = definition.name
    this.lifecycle = lifecycle
    this.types = [...definition.handlers.keys()]
    this.collection = this.#documents.collection
    this.table = this.collection.table
  }

  prepare(rows: readonly EventRow[], context: CommitContext): () => void {
    const streams = this.#byStream(rows)
    const read = this.#documents.read(streams.map(keyOf), context)
    return () => {
      const changed: ViewState[] = []
      for (const [index, view] of read().entries()) {
        const events = (streams[index] ?? [])
          .map(decodeEvent)
          .filter((event) => event.version > (view.applied ?? 0))
        const last = events.at(-1)
        if (last)
          changed.push({
            ...view,
            state: foldStream(this.#definition, view.state, events),
            applied: last.version,
          })
      }
      this.#documents.write(changed, context)
    }
  }

  /**
   * Like `prepare`, but it reads the events that each view lacks from the log. So it can be queued right
   * behind the append, and it fills any gap left by a writer that did not know this projection.
   */
  prepareFromLog(drafts: Appended['drafts'], context: CommitContext): () => void {
    const keys = this.#byStream(drafts).map((run) => ({ ...keyOf(run), through: run.at(-1)?.version }))
    if (keys.length === 0) return () => {}
    const latest = context.transaction.queue(
      readLatest(context.database, this.#definition, this.collection, keys),
    )
    return () => {
      const views = foldLatest(this.#definition, keys, latest.rows)
      this.#documents.write(
        views.filter((view) => view.changed),
        context,
      )
    }
  }

  #byStream<Row extends Appended['drafts'][number]>(rows: readonly Row[]): [Row, ...Row[]][] {
    const handled = rows.filter((row) => this.#definition.handlers.has(row.type))
    return [...groupBy(handled, (row) => rowKey(row.tenant, row.stream)).values()]
  }
}

function keyOf([first]: readonly [Appended['drafts'][number], ...unknown[]]) {
  return { tenant: first.tenant, id: first.stream }
}
