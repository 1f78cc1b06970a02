import type { CommitContext } from '@ermine/store'
import type { EventRow } from '../event-row.ts'

/** Work that belongs in the transaction of every append. Inline projections come in this way. */
export interface AppendObserver {
  /** Whether it may refuse these events for the state that they lead to, so that it must see each commit's by themselves. */
  judges(events: readonly { readonly type: string }[]): boolean
  /** Called before any tag or stream is locked, with the types that are about to be appended. */
  enter(types: readonly string[], context: CommitContext): void
  /** Called with the append queued, and perhaps not yet sent. */
  observe(appended: Appended, context: CommitContext): Promise<void>
  /**
   * Says whether a bulk append of these types concerns it. That is observed page by page, and so cannot lock rows
   * in one order: this is the moment to lock whole tables.
   */
  beginBulk(types: readonly string[], context: CommitContext): Promise<boolean>
}

export interface Appended {
  /** What is known of each event before the server answers. Versions are '0', except in a page of a bulk append. */
  readonly drafts: readonly Pick<EventRow, 'id' | 'tenant' | 'stream' | 'type' | 'version'>[]
  /** The whole events, in position order. Call it only after a flush. */
  rows(): readonly EventRow[]
}
