import type { EventRow } from '@ermine/events'
import type { Table } from '@ermine/migrations'
import type { Collection, CommitContext } from '@ermine/store'

/** A projection that stores its result, bound to one store. Inline and async runs share it. */
export interface View {
  readonly name: string
  readonly lifecycle: 'inline' | 'async'
  /** The stored types of the events that it handles, older names included. */
  readonly types: readonly string[]
  readonly table: Table
  /** Set where the result is read like documents. */
  readonly collection?: Collection
  /**
   * Takes events in position order, and queues one read of the rows that they touch. After a flush, the
   * function that it returns folds in memory and queues set-based writes.
   */
  prepare(rows: readonly EventRow[], context: CommitContext): () => void
}
