import type { CommitStep, Outcomes } from './commit-step.ts'
import type { UnitOfWork } from './unit-of-work.ts'

/** Looks up the writes that a commit holds for one step. */
export type WritesOf = <Write>(step: CommitStep<Write, unknown>) => Write[]

/** Takes part in the commits of one unit. None of these runs while the commit holds a connection. */
export interface CommitObserver {
  /** May queue last writes, just before the commit takes the queue. */
  collect?(): void
  /** Runs before a commit that has writes. What it queues on `more` joins that attempt; to throw ends it. */
  before?(writesOf: WritesOf, more: UnitOfWork): Promise<void>
  /** The writes were committed, or dropped. It is not called while they are kept for a retry. */
  settled?(writesOf: WritesOf, committed: boolean): void
  /** Runs after a real commit that had writes, and must not throw. */
  after?(writesOf: WritesOf, outcomes: Outcomes): Promise<void>
}
