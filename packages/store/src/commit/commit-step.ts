import type { Statement } from '../connections/statement.ts'
import type { Site } from '../databases/site.ts'
import type { Transaction } from './transaction.ts'

/** The order in which steps run, and so the order in which every commit takes its locks. */
export const Stage = {
  /** First, so that a repeated commit is known as such before any of its conditions fails. */
  key: 0,
  /** Conditions on the commit as a whole. */
  guards: 1,
  documents: 2,
  /** Late, because from here on the transaction holds back the readers of the log. */
  log: 3,
  /** Last, so that commits which waited for each other's locks give their messages that order. */
  messages: 4,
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
  /** Set where a write can share statements with other commits' writes. Returns what it touches, or undefined if this one cannot. */
  claim?(write: Write): Claim | undefined
  /** Divides the outcome of several commits' writes, given each one's. */
  divide?(outcome: Outcome, commits: readonly (readonly Write[])[]): Outcome[]
  /** Notes on a write the trace of its commit, so that what it causes can join that. */
  trace?(write: Write, traceparent: string): void
  /** Whether only a receipt can show that the write was committed. Otherwise `recover` must, or nobody retries it. */
  needsReceipt?(write: Write): boolean
  /** Whether a commit with this write is never sent again, whatever else it holds. */
  isSentOnce?(write: Write): boolean
  /** The write turned out to have been committed, and its result is lost. */
  lostResult?(write: Write): void
  /** Looks whether these very writes have been committed. If so, it returns a function as `run` does. */
  recover?(writes: readonly Write[], context: CommitContext): Promise<(() => Outcome) | undefined>
}

/** The document or stream that a write changes. */
export interface Claim {
  readonly tenant: string
  /** The type of document. Empty for a stream. */
  readonly scope: string
  readonly id: string
  /** Whether the write has the same effect after another such write in one statement. */
  readonly isShared: boolean
  /** Roughly, in bytes. */
  readonly size: number
}

export interface CommitContext {
  readonly transaction: Transaction
  readonly database: Site
  /** False inside a caller's transaction, which may yet be rolled back. */
  readonly commits: boolean
  /** An SQL expression for the position that the commit has reached in the log. */
  position: string
  /** Statements to queue after all steps, given that expression. */
  readonly last: ((position: string) => Statement)[]
  /** Lets the statements that follow reach other tenants' rows, in spite of row-level security. */
  admitAllTenants(): void
  /** Called once the commit has succeeded. */
  readonly committed: (() => void)[]
}

/** Looks up what a step returned. Undefined when the commit held no write for it. */
export type Outcomes = <Outcome>(step: CommitStep<never, Outcome>) => Outcome | undefined
