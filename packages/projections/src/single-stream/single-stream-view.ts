import type { Appended, EventCodec, EventRow } from '@ermine/events'
import { qualify, quoteLiteral, type Table } from '@ermine/migrations'
import { type Collection, type CommitContext, groupBy, rowKey } from '@ermine/store'
import type { View } from '../view.ts'
import { ViewDocuments, type ViewState } from '../view-documents.ts'
import { foldEvents, type SingleStreamDefinition } from './single-stream.ts'
import { StreamFold } from './stream-fold.ts'

type Draft = Appended['drafts'][number]

/** Its rows need no lock of their own: inline, the stream's lock covers them, and async, the checkpoint's. */
export class SingleStreamView implements View {
  readonly name: string
  readonly lifecycle: View['lifecycle']
  readonly types: readonly string[]
  readonly table: Table
  readonly collection: Collection
  readonly #definition: SingleStreamDefinition
  readonly #codec: EventCodec
  readonly #documents: ViewDocuments
  readonly #fold: StreamFold

  constructor(definition: SingleStreamDefinition, lifecycle: View['lifecycle'], codec: EventCodec) {
    this.#definition = definition
    this.#codec = codec
    this.#documents = new ViewDocuments(definition, codec.limits)
    this.name = definition.name
    this.lifecycle = lifecycle
    this.types = codec.types.storedTypes(definition.handlers.keys())
    this.collection = this.#documents.collection
    this.table = { ...this.collection.table, afterCreate: (schema) => [this.#startFromSnapshots(schema)] }
    this.#fold = new StreamFold(definition, codec, this.collection)
  }

  prepare(rows: readonly EventRow[], context: CommitContext): () => void {
    const streams = this.#byStream(rows)
    const read = this.#documents.read(streams.map(keyOf), context)
    return () => {
      const changed: ViewState[] = []
      for (const [index, view] of read().entries()) {
        const unapplied = (streams[index] ?? []).filter((row) => Number(row.version) > (view.applied ?? 0))
        const events = unapplied.map((row) => this.#codec.decode(row))
        const last = events.at(-1)
        if (last)
          changed.push({
            ...view,
            state: foldEvents(this.#definition, view.state, events),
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
  prepareFromLog(drafts: readonly Draft[], context: CommitContext): () => void {
    const keys = this.#byStream(drafts).map((run) => ({ ...keyOf(run), through: run.at(-1)?.version }))
    if (keys.length === 0) return () => {}
    const latest = context.transaction.queue(this.#fold.statement(context.database, keys))
    return () => {
      const changed = this.#fold.fold(keys, latest.rows).filter((view) => view.count > 0)
      this.#documents.write(changed, context)
    }
  }

  #byStream<Row extends Draft>(rows: readonly Row[]): [Row, ...Row[]][] {
    const handled = rows.filter((row) => this.types.includes(row.type))
    return [...groupBy(handled, (row) => rowKey(row.tenant, row.stream)).values()]
  }

  /** A view that a snapshot has as deleted gets a hidden row, which remembers the version. */
  #startFromSnapshots(schema: string): string {
    return `INSERT INTO ${qualify(schema, this.table.name)} (tenant_id, id, data, dates, stream_version, deleted_at)
SELECT tenant_id, stream_id, data, dates, version, CASE WHEN data = 'null' THEN now() END
FROM ${qualify(schema, 'em_snapshots')} WHERE projection = ${quoteLiteral(this.name)}`
  }
}

function keyOf([first]: readonly [Draft, ...unknown[]]) {
  return { tenant: first.tenant, id: first.stream }
}
