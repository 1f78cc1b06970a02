import { objectName } from '@ermine/migrations'
import {
  arrayOf,
  type Collection,
  decodeValue,
  deleteRows,
  encodeValue,
  epochMilliseconds,
  keyParameters,
  type Limits,
  plainCollection,
  type RowKey,
  rowKey,
  type Statement,
  show,
  timeParameter,
  validate,
} from '@ermine/store'
import type { ViewRules } from '../definitions/view-options.ts'
import type { Folding } from '../folding/fold.ts'
import type { Pass } from './view.ts'
import { hasUniqueIndex, type ViewTable, viewTable } from './view-table.ts'

export interface ViewState extends RowKey, Folding {
  /** The version of the last event applied. Only single-stream views have one. */
  applied: number | null
}

export interface ViewRow extends RowKey {
  readonly data: string
  readonly dates: string | null
  readonly applied: string | null
  readonly deleted: string | null
}

type Place = Pick<Pass, 'database' | 'side'>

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
  lock(keys: readonly RowKey[], place: Place): Statement {
    return {
      text: `
        INSERT INTO ${this.at(place)} AS d (tenant_id, id, data, revision)
        SELECT *, 'null'::jsonb, 0 FROM unnest($1::text[], $2::text[])
        ON CONFLICT (tenant_id, id) DO UPDATE SET revision = d.revision WHERE false`,
      values: keyParameters(keys),
    }
  }

  read(keys: readonly RowKey[], place: Place): Statement<ViewRow> {
    return {
      text: `
        SELECT d.tenant_id AS tenant, d.id, d.data::text AS data, d.dates::text AS dates,
          d.stream_version::text AS applied, ${epochMilliseconds('d.deleted_at')} AS deleted
        FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id)
        JOIN ${this.at(place)} d ON (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
      values: keyParameters(keys),
    }
  }

  /** The state of each key, by `rowKey` and in order. */
  states(keys: readonly RowKey[], rows: readonly ViewRow[]): Map<string, ViewState> {
    const states = new Map<string, ViewState>()
    for (const { tenant, id } of keys)
      states.set(rowKey(tenant, id), { tenant, id, state: null, deletedAt: null, applied: null })
    for (const row of rows) {
      const view = states.get(rowKey(row.tenant, row.id)) as ViewState
      view.state = decodeValue(row.data, row.dates)
      view.deletedAt = row.deleted === null || view.state === null ? null : new Date(Number(row.deleted))
      view.applied = row.applied === null ? null : Number(row.applied)
    }
    return states
  }

  /** A deleted single-stream view keeps a hidden row of null, so that its stream need not be folded again. */
  async write(views: readonly ViewState[], place: Place): Promise<Statement[]> {
    const { name, validator } = this.collection
    const table = this.at(place)
    const deleted = views.filter((view) => view.state === null && view.applied === null)
    const kept = views.filter((view) => view.state !== null || view.applied !== null)
    const statements = deleted.length > 0 ? [deleteRows(table, deleted)] : []
    if (kept.length === 0) return statements

    const subject = (id: string) => () => `the ${show(name)} view ${show(id)}`
    const values = kept.map(({ id, state }) => ({ id, ...encodeValue(state, this.#limits, subject(id)) }))
    if (validator) {
      for (const value of values.filter(({ json }) => json !== 'null'))
        await validate(validator, value, subject(value.id), { document: name, id: value.id })
    }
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
        SELECT * FROM unnest($1::text[], $2::text[], $3::jsonb[], $4::jsonb[], $5::bigint[], $6::timestamptz[])
        ON CONFLICT (tenant_id, id) DO UPDATE
        SET data = excluded.data, dates = excluded.dates, stream_version = excluded.stream_version,
          revision = d.revision + 1, updated_at = excluded.updated_at, deleted_at = excluded.deleted_at,
          created_at = CASE WHEN d.data = 'null' THEN excluded.created_at ELSE d.created_at END`,
      values: [
        ...keyParameters(kept),
        arrayOf(values, (value) => value.json),
        arrayOf(values, (value) => value.dates),
        arrayOf(kept, (view) => view.applied),
        arrayOf(kept, (view) =>
          view.state === null ? 'epoch' : view.deletedAt && timeParameter(view.deletedAt),
        ),
      ],
    })
    return statements
  }
}
