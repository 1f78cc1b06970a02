import type { CommitContext } from '@ermine/store'
import type { EventRow } from '../event-row.ts'

/** Work that belongs in the transaction of every append. Inline projections come in this way. */
export interface AppendObserver {
  /** Whether events of this type concern it. */
  wants(type: string): boolean
  /** Called with the append queued, and perhaps not yet sent. */
  observe(appended: Appended, context: CommitContext): Promise<void>
  /** Called before a bulk append, which is observed page by page and so cannot lock rows in one order. */
  lockAll(context: CommitContext): void
}

export interface Appended {
  /** What is known of each event before the server answers. A page of a bulk append has versions too. */
  readonly drafts: readonly (Pick<EventRow, 'tenant' | 'stream' | 'type'> & { readonly version?: string })[]
  /** The whole events, in position order. Call it only after a flush. */
  rows(): readonly EventRow[]
}
