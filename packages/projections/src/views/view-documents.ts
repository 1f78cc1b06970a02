import { objectName } from '@ermine/migrations'
import {
  type Collection,
  deleteRows,
  encodeValue,
  epochMilliseconds,
  JsonArray,
  keyParameters,
  type Limits,
  plainCollection,
  type RowKey,
  rowKey,
  rowsOf,
  type Statement,
  show,
  sparseArrayOf,
  timeParameter,
  unsized,
  validate,
} from '@ermine/store'
import type { ViewRules } from '../definitions/view-options.ts'
import type { Pass } from './view.ts'
import { type BatchView, EncodedView, type StoredView, type ViewState } from './view-state.ts'
import { hasUniqueIndex, type ViewTable, viewTable } from './view-table.ts'

type ViewRow = RowKey & StoredView

/** For more, the plan should know how large the table is by now. */
const FEW_ROWS = 100

const WRITTEN_ROWS = rowsOf({
  tenant_id: '$1::text[]',
  id: '$2::text[]',
  data: '$3::text[]',
  dates: '$4::jsonb[]',
  stream_version: '$5::bigint[]',
  deleted_at: '$6::timestamptz[]',
})

type Place = Pick<Pass, 'database' | 'side' | 'cache'>

/** The tables of a single-stream or multi-stream view. */
export class ViewDocuments {
  readonly collection: Collection
  readonly table: ViewTable
  readonly #limits: Limits

  constructor(
    { name, kind, indexes, validator }: Pick<Collection, 'name' | 'kind'> & ViewRules,
    limits: Limits,
  ) {
    const table = {
      name: objectName('view', name),
      writer: 'views',
      columns: [{ name: 'stream_version', type: 'bigint' }],
      indexes: indexes.map(({ definition }) => definition),
    }
    const readOnly = `${show(name)} is a view, which only its projection writes. Append an event instead.`
    this.collection = { ...plainCollection({ name, kind }, table), indexes, validator, readOnly }
    this.table = viewTable(this.collection.table, 'documents')
    this.#limits = limits
  }

  /** The quoted, qualified name of one side's table. */
  at({ database, side }: Place): string {
    return database.object(this.table[side].name)
  }

  /** Locks rows in the order given. A missing row is created as null, so that there is something to lock. */
  #lock(keys: readonly RowKey[], place: Place): Statement {
    return {
      text: `
        INSERT INTO ${this.at(place)} AS d (tenant_id, id, data, revision)
        SELECT *, 'null'::jsonb, 0 FROM unnest($1::text[], $2::text[])
        ON CONFLICT (tenant_id, id) DO UPDATE SET revision = d.revision WHERE false`,
      values: keyParameters(keys),
      prepared: true,
    }
  }

  /** The statements that read these views, in the order given, and a function that fills the views from their results. */
  load(views: ReadonlyMap<string, BatchView>, pass: Pass) {
    const unknown: BatchView[] = []
    for (const view of views.values()) {
      const row = pass.cache?.get(view.key)
      if (row) view.restore(row)
      else unknown.push(view)
    }
    const locks = pass.locks ? [this.#lock(unknown, pass)] : []
    return {
      reads: unknown.length > 0 ? [...locks, this.#read(unknown, pass)] : [],
      fill(results: readonly (readonly unknown[])[]): void {
        for (const row of (results.at(-1) ?? []) as ViewRow[])
          views.get(rowKey(row.tenant, row.id))?.restore(row)
      },
    }
  }

  /** A look-up for each key, since a join would read the whole table while that is of middling size. */
  #read(keys: readonly RowKey[], place: Place): Statement<ViewRow> {
    return {
      text: `
        SELECT d.tenant_id AS tenant, d.id, d.data::text AS data, d.dates::text AS dates,
          d.stream_version::text AS applied, ${epochMilliseconds('d.deleted_at')} AS deleted
        FROM unnest(${unsized('$1::text[]')}, ${unsized('$2::text[]')}) AS w (tenant_id, id),
          LATERAL (SELECT * FROM ${this.at(place)} d WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id) LIMIT 1) d`,
      values: keyParameters(keys),
      prepared: keys.length < FEW_ROWS,
    }
  }

  /** A deleted single-stream view keeps a hidden row of null, so that its stream need not be folded again. */
  async write(views: readonly ViewState[], place: Place): Promise<Statement[]> {
    const { name, validator } = this.collection
    const table = this.at(place)
    const subject = (id: string) => () => `the ${show(name)} view ${show(id)}`
    const rows = views.map(
      (view) => new EncodedView(view, encodeValue(view.state, this.#limits, subject(view.id))),
    )
    if (validator) {
      for (const { id, data: json, dates } of rows.filter(({ data }) => data !== 'null'))
        await validate(validator, { json, dates }, subject(id), { document: name, id })
    }
    place.cache?.keep(rows)

    const isGone = ({ data, applied }: ViewRow) => data === 'null' && applied === null
    const [gone, kept] = [rows.filter(isGone), rows.filter((row) => !isGone(row))]
    const statements = gone.length > 0 ? [deleteRows(table, gone)] : []
    if (kept.length === 0) return statements
    // Rows that trade their unique values must first leave the index, which is checked row by row.
    if (kept.length > 1 && hasUniqueIndex(this.table.live)) {
      statements.push({
        text: `
          UPDATE ${table} d SET deleted_at = '-infinity' FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id)
          WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
        values: keyParameters(kept),
      })
    }
    statements.push({
      text: `
        INSERT INTO ${table} AS d (tenant_id, id, data, dates, stream_version, deleted_at)
        SELECT tenant_id, id, data::jsonb, dates, stream_version, deleted_at FROM (${WRITTEN_ROWS}) w
        ON CONFLICT (tenant_id, id) DO UPDATE
        SET data = excluded.data, dates = excluded.dates, stream_version = excluded.stream_version,
          revision = d.revision + 1, updated_at = clock_timestamp(), deleted_at = excluded.deleted_at,
          created_at = CASE WHEN d.data = 'null' THEN excluded.created_at ELSE d.created_at END`,
      values: [
        ...keyParameters(kept),
        new JsonArray(
          'text',
          kept.map((row) => row.data),
        ),
        sparseArrayOf(kept, (row) => row.dates),
        sparseArrayOf(kept, (row) => row.applied),
        sparseArrayOf(kept, ({ data, deleted }) =>
          data === 'null' ? 'epoch' : deleted && timeParameter(new Date(Number(deleted))),
        ),
      ],
      prepared: true,
    })
    return statements
  }
}
