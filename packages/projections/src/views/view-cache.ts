import type { ViewRow } from './view-documents.ts'

/** For all caches of a process together, roughly in bytes. */
const BUDGET = 32 * 1024 * 1024

type KeyedRow = ViewRow & { readonly key: string }

const sizeOf = ({ key, data, dates }: KeyedRow) =>
  150 + key.length + Buffer.byteLength(data) + (dates?.length ?? 0)

let used = 0

/**
 * The rows of one view as its worker last wrote them, which saves reading them back. That is right for as long as each of
 * the worker's commits succeeds, since any other writer of the table raises the checkpoint's epoch. Close it at the
 * first failure.
 */
export class ViewCache {
  /** In the order of their first write. */
  readonly #rows = new Map<string, KeyedRow>()
  #isClosed = false

  get(key: string): ViewRow | undefined {
    return this.#rows.get(key)
  }

  /** Takes one batch's rows. They stay at least until the next call, so the next batch need not wait for their commit. */
  keep(rows: readonly KeyedRow[]): void {
    if (this.#isClosed) return
    if (used > BUDGET) this.#drop(Math.ceil(this.#rows.size / 4))
    for (const row of rows) {
      const known = this.#rows.get(row.key)
      used += sizeOf(row) - (known ? sizeOf(known) : 0)
      this.#rows.set(row.key, row)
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
      used -= sizeOf(row)
      this.#rows.delete(key)
    }
  }
}
