import type { StoredView } from './view-state.ts'

/** For all caches of a process together, in bytes. Node lets its heap grow to several times what is in use. */
const BUDGET = 8 * 1024 * 1024

/** What the engine needs for an entry, beside its texts. */
const OVERHEAD = 180

const sizeOf = (key: string, { data, dates }: StoredView) =>
  OVERHEAD + key.length + Buffer.byteLength(data) + (dates?.length ?? 0)

type Entry = { -readonly [Field in keyof StoredView]: StoredView[Field] } & { size: number }

let used = 0

/**
 * The rows of one view as its worker last wrote them, which saves reading them back. That is right for as long as each of
 * the worker's commits succeeds, since any other writer of the table raises the checkpoint's epoch. Close it at the
 * first failure.
 */
export class ViewCache {
  /** In the order of their first write. */
  readonly #rows = new Map<string, Entry>()
  #isClosed = false

  get(key: string): StoredView | undefined {
    return this.#rows.get(key)
  }

  /** Takes one batch's rows. They stay at least until the next call, so the next batch need not wait for their commit. */
  keep(rows: readonly (StoredView & { readonly key: string })[]): void {
    if (this.#isClosed) return
    if (used > BUDGET) this.#drop(Math.ceil(this.#rows.size / 4))
    for (const row of rows) {
      const { key, data, dates, applied, deleted } = row
      const known = this.#rows.get(key)
      const size = sizeOf(key, row)
      used += size - (known?.size ?? 0)
      if (known) {
        known.data = data
        known.dates = dates
        known.applied = applied
        known.deleted = deleted
        known.size = size
      } else this.#rows.set(key, { data, dates, applied, deleted, size })
    }
  }

  /** A handler that has been given up may still be running, so nothing is taken afterwards. */
  close(): void {
    this.#isClosed = true
    this.#drop(this.#rows.size)
  }

  #drop(count: number): void {
    let left = count
    for (const [key, row] of this.#rows) {
      if (left-- <= 0 && used <= BUDGET) return
      used -= row.size
      this.#rows.delete(key)
    }
  }
}
