import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import type { Transaction } from './transaction.ts'

/** A way to reach a database: through the store's pool, or inside a transaction of the caller's. */
export interface Gateway {
  /** Whether the end of `transact` is a real commit, rather than part of the caller's transaction. */
  readonly commits: boolean
  /** Runs reads in one round trip. Outside a caller's transaction, they share one snapshot. */
  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options?: ReadOptions,
  ): Promise<RowsOf<Statements>>
  open<Row>(query: Statement<Row>, options: CursorOptions & Scoped): Promise<Cursor<Row>>
  /**
   * Runs statements that take locks. Where a transaction had to be opened to keep those, it is returned, and the
   * next commit must go through it.
   */
  hold(statements: readonly Statement[], options: Scoped): Promise<HeldGateway | undefined>
  /** Runs `work` and what it queues, all or nothing. `work` may be run again after a deadlock. */
  transact<T>(work: (transaction: Transaction) => T | Promise<T>, options?: TransactOptions): Promise<T>
}

export interface HeldGateway extends Gateway {
  readonly isOpen: boolean
  /** Rolls back, if no commit has ended it. It never rejects. */
  release(): Promise<void>
}

export interface Scoped extends Abortable {
  /** Runs first, in the same transaction. It names the tenants for row-level security. */
  readonly prelude?: Statement | undefined
}

export interface ReadOptions extends Scoped {
  /** The statements are a user's, and must be kept from writing outside a commit. */
  readonly readOnly?: boolean
}

export interface TransactOptions extends Scoped {
  /** The work streams its input by COPY, and so cannot be run a second time. */
  readonly copy?: boolean
  /** A tighter bound than the store's on how long the transaction may sit idle. */
  readonly idleTimeout?: number | undefined
  /** Whole milliseconds after which a wait for a lock fails the transaction. */
  readonly lockTimeout?: number | undefined
}
