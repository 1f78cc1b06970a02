import { TextRing } from './text-ring.ts'
import type { StoredView } from './view-state.ts'

/** For all caches of a process together, in bytes. */
const BUDGET = 8 * 1024 * 1024

/** Its memory is given back when no cache needs it. */
let shared: WeakRef<TextRing> | undefined

let opened = 0

function sharedRing(): TextRing {
  const ring = shared?.deref() ?? new TextRing(BUDGET)
  shared = new WeakRef(ring)
  return ring
}

/** No field is empty or holds a NUL. */
const pack = ({ applied, deleted, dates, data }: StoredView) =>
  `${applied ?? ''}\0${deleted ?? ''}\0${dates ?? ''}\0${data}`

function unpack(text: string): StoredView {
  let end = -1
  const next = () => {
    const start = end + 1
    end = text.indexOf('\0', start)
    return text.slice(start, end) || null
  }
  return { applied: next(), deleted: next(), dates: next(), data: text.slice(end + 1) }
}

/**
 * The rows of one view as its worker last wrote them, which saves reading them back. That is right for as long as each of
 * the worker's commits succeeds, since any other writer of the table raises the checkpoint's epoch. Close it at the
 * first failure.
 *
 * Only the last batch is on the heap. Objects that outlive their batch reach the engine's old space, and their garbage
 * makes it grow to four times what is in use.
 */
export class ViewCache {
  readonly #owner = opened++
  #last = new Map<string, StoredView>()
  #earlier: TextRing | undefined
  #isClosed = false

  get(key: string): StoredView | undefined {
    const row = this.#last.get(key)
    if (row) return row
    const text = this.#earlier?.get(this.#owner, key)
    return text === undefined ? undefined : unpack(text)
  }

  /** Takes one batch's rows. They stay at least until the next call, so the next batch need not wait for their commit. */
  keep(rows: readonly (StoredView & { readonly key: string })[]): void {
    if (this.#isClosed) return
    const before = this.#last
    this.#last = new Map()
    for (const row of rows) this.#last.set(row.key, row)
    for (const [key, row] of before) {
      if (this.#last.has(key)) continue
      this.#earlier ??= sharedRing()
      this.#earlier.set(this.#owner, key, pack(row))
    }
  }

  /** A handler that has been given up may still be running, so nothing is taken afterwards. */
  close(): void {
    this.#isClosed = true
    this.#last = new Map()
    this.#earlier = undefined
  }
}
