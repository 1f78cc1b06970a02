import type { EventRow, TypeFilter } from '@ermine/events'
import type { UnitOfWork } from '@ermine/store'

/** Where a consumer begins, the first time that a daemon sees it. A number is the position to start after. */
export type StartPoint = 'beginning' | 'now' | number | Date

/** Background work that follows the log from a checkpoint: the daemon's one seam. */
export interface Consumer {
  readonly name: string
  /** Names its checkpoint. A view's is its table's, so that a checkpoint never passes to another table. */
  readonly key: string
  readonly kind: 'projection' | 'subscription'
  readonly types: TypeFilter
  /** The table of a view whose rows remember their stream's version. */
  readonly viewTable?: string | undefined
  readonly from: StartPoint
  readonly batchSize: number
  /** Cuts a page into batches, each of which commits with its own checkpoint. */
  split(page: readonly EventRow[]): readonly (readonly EventRow[])[]
  /**
   * Queues the batch's writes on the unit, which belongs to the tenant of its first event. The signal fires
   * when the batch is given up, and then nothing is committed. To reject means that the batch will come again.
   */
  consume(batch: readonly EventRow[], unit: UnitOfWork, signal: AbortSignal): Promise<void>
}
