/**
 * The forms that one view takes in a batch. They are classes for speed: when all objects of a literal outlive a garbage
 * collection, as a first batch's can, the engine puts every later one in its old space. Folding then takes a third longer.
 */
import { decodeValue, type EncodedValue, type RowKey, rowKey } from '@ermine/store'
import type { Folding } from '../folding/fold.ts'

export interface ViewState extends RowKey, Folding {
  /** The version of the last event applied. Only single-stream views have one. */
  applied: number | null
  /** Its `rowKey`, where that is at hand. */
  readonly key?: string
}

export interface StoredView {
  readonly data: string
  readonly dates: string | null
  readonly applied: string | null
  readonly deleted: string | null
}

/** A view that a batch touches. It counts as missing until it is restored from a row. */
export class BatchView implements ViewState {
  readonly key: string
  readonly tenant: string
  readonly id: string
  state: unknown = null
  deletedAt: Date | null = null
  applied: number | null = null

  constructor(key: string, tenant: string, id: string) {
    this.key = key
    this.tenant = tenant
    this.id = id
  }

  restore({ data, dates, applied, deleted }: StoredView): void {
    this.state = decodeValue(data, dates)
    this.deletedAt = deleted === null || this.state === null ? null : new Date(Number(deleted))
    this.applied = applied === null ? null : Number(applied)
  }
}

/** The view of this tenant and id among a batch's, which are by `rowKey`. It is added if it is new. */
export function viewAmong(views: Map<string, BatchView>, tenant: string, id: string): BatchView {
  const key = rowKey(tenant, id)
  let view = views.get(key)
  if (!view) {
    view = new BatchView(key, tenant, id)
    views.set(key, view)
  }
  return view
}

export class EncodedView implements RowKey, StoredView {
  readonly key: string
  readonly tenant: string
  readonly id: string
  readonly data: string
  readonly dates: string | null
  readonly applied: string | null
  readonly deleted: string | null

  constructor({ key, tenant, id, applied, deletedAt }: ViewState, { json, dates }: EncodedValue) {
    this.key = key ?? rowKey(tenant, id)
    this.tenant = tenant
    this.id = id
    this.data = json
    this.dates = dates
    this.applied = applied === null ? null : String(applied)
    this.deleted = deletedAt && String(deletedAt.getTime())
  }
}
