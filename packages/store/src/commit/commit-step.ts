import type { Database } from '../databases/database.ts'
import type { Transaction } from './transaction.ts'

/** The order in which steps run, and so the order in which every commit takes its locks. */
export const Stage = {
  /** Conditions on the commit as a whole. */
  guards: 0,
  documents: 1,
  /** Late, because from here on the transaction holds back the readers of the log. */
  log: 2,
} as const

/** How a package takes part in a commit: it queues writes of its own kind, and this step sends them. */
export interface CommitStep<Write, Outcome = void> {
  readonly stage: (typeof Stage)[keyof typeof Stage]
  /**
   * Queues the statements for these writes, and flushes only if it needs an answer first. It may run again
   * after a rollback, so it leaves every other effect to the function that it returns, which is called once
   * the commit has succeeded.
   */
  run(writes: readonly Write[], context: CommitContext): (() => Outcome) | Promise<() => Outcome>
}

export interface CommitContext {
  readonly transaction: Transaction
  readonly database: Database
  /** False inside a caller's transaction, which may yet be rolled back. */
  readonly commits: boolean
}

/** Looks up what a step returned. Undefined when the commit held no write for it. */
export type Outcomes = <Outcome>(step: CommitStep<never, Outcome>) => Outcome | undefined
