import { objectName } from '@ermine/migrations'
import {
  arrayOf,
  type Collection,
  type CommitContext,
  decodeValue,
  deleteRows,
  encodeValue,
  keyParameters,
  type Limits,
  plainCollection,
  type RowKey,
  rowKey,
  show,
} from '@ermine/store'

export interface ViewState extends RowKey {
  /** Null when the view does not exist. */
  readonly state: unknown
  /** The version of the last event applied. Only single-stream views have one. */
  readonly applied: number | null
}

interface ViewRow extends RowKey {
  readonly data: string
  readonly dates: string | null
  readonly applied: string | null
}

/** The table of a single-stream or multi-stream view. Every method queues a fixed number of statements. */
export class ViewDocuments {
  readonly collection: Collection
  readonly #limits: Limits

  constructor(
    { name, kind, lifecycle }: Pick<Collection, 'name' | 'kind'> & { readonly lifecycle: string },
    limits: Limits,
  ) {
    const columns = [{ name: 'stream_version', type: 'bigint' }]
    this.collection = plainCollection(
      { name, kind },
      { name: objectName('view', name), writer: `${lifecycle} ${kind}`, columns },
    )
    this.#limits = limits
  }

  /** Locks rows in the order given. A missing row is created as null, so that there is something to lock. */
  lock(keys: readonly RowKey[], { transaction, database }: CommitContext): void {
    transaction.queue({
      text: `
        INSERT INTO ${database.object(this.collection.table.name)} AS d (tenant_id, id, data, revision)
        SELECT *, 'null'::jsonb, 0 FROM unnest($1::text[], $2::text[])
        ON CONFLICT (tenant_id, id) DO UPDATE SET revision = d.revision WHERE false`,
      values: keyParameters(keys),
    })
  }

  /** After a flush, the returned function gives the state of each key, in order. */
  read(keys: readonly RowKey[], { transaction, database }: CommitContext): () => ViewState[] {
    const pending = transaction.queue<ViewRow>({
      text: `
        SELECT d.tenant_id AS tenant, d.id, d.data::text AS data, d.dates::text AS dates,
          d.stream_version::text AS applied
        FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id)
        JOIN ${database.object(this.collection.table.name)} d ON (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
      values: keyParameters(keys),
    })
    return () => {
      const rows = new Map(pending.rows.map((row) => [rowKey(row.tenant, row.id), row]))
      return keys.map(({ tenant, id }) => {
        const row = rows.get(rowKey(tenant, id))
        const state = row ? decodeValue(row.data, row.dates) : null
        return { tenant, id, state, applied: row?.applied ? Number(row.applied) : null }
      })
    }
  }

  write(views: readonly ViewState[], { transaction, database }: CommitContext): void {
    const deleted = views.filter((view) => view.state === null)
    if (deleted.length > 0) transaction.queue(deleteRows(database, this.collection, deleted))
    const kept = views.filter((view) => view.state !== null)
    if (kept.length === 0) return
    const values = kept.map(({ id, state }) =>
      encodeValue(state, this.#limits, () => `the ${show(this.collection.name)} view ${show(id)}`),
    )
    transaction.queue({
      text: `
        INSERT INTO ${database.object(this.collection.table.name)} AS d (tenant_id, id, data, dates, stream_version)
        SELECT * FROM unnest($1::text[], $2::text[], $3::jsonb[], $4::jsonb[], $5::bigint[])
        ON CONFLICT (tenant_id, id) DO UPDATE
        SET data = excluded.data, dates = excluded.dates, stream_version = excluded.stream_version,
          revision = d.revision + 1, updated_at = excluded.updated_at, deleted_at = NULL`,
      values: [
        ...keyParameters(kept),
        arrayOf(values, (value) => value.json),
        arrayOf(values, (value) => value.dates),
        arrayOf(kept, (view) => view.applied),
      ],
    })
  }
}
