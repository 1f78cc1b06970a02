import { type CallerTransaction, callerConnection } from '../connections/caller-connection.ts'
import { type Connection, SendFailure } from '../connections/connection.ts'
import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Constraints } from '../errors/constraints.ts'
import { messageOf } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { isServerError } from '../errors/translate-failure.ts'
import { Turns } from '../time/turns.ts'
import { type Cursor, type CursorOptions, cursorStatements } from './cursor.ts'
import type { Gateway, Scoped, TransactOptions } from './gateway.ts'
import { readAll, Transaction } from './transaction.ts'

const SAVEPOINT: Statement = { text: 'SAVEPOINT em_commit' }
const RELEASE: Statement = { text: 'RELEASE SAVEPOINT em_commit' }
const UNDO: Statement = { text: 'ROLLBACK TO SAVEPOINT em_commit' }

/** Sessions that share a transaction take turns, or one's rollback would undo another's writes. */
const turnsByTransaction = new WeakMap<CallerTransaction, Turns>()

/** Work inside a caller's transaction. A failure undoes only that work, and leaves the transaction usable. */
export class CallerGateway implements Gateway {
  readonly commits = false
  readonly #connection: Connection
  readonly #turns: Turns
  readonly #constraints: Constraints

  constructor(transaction: CallerTransaction, pool: ConnectionPool, constraints: Constraints) {
    this.#constraints = constraints
    this.#connection = callerConnection(transaction, pool)
    this.#turns = turnsByTransaction.get(transaction) ?? new Turns()
    turnsByTransaction.set(transaction, this.#turns)
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options: Scoped = {},
  ): Promise<RowsOf<Statements>> {
    // A cancelled statement would abort the caller's whole transaction, so it gets a savepoint.
    if (options.signal) return this.transact((transaction) => readAll(transaction, statements), options)
    return this.#turns.take(() => {
      const transaction = new Transaction(this.#connection, undefined, this.#constraints)
      if (options.prelude) transaction.queue(options.prelude)
      return readAll(transaction, statements)
    })
  }

  async open<Row>(query: Statement<Row>, { signal, prelude }: CursorOptions & Scoped): Promise<Cursor<Row>> {
    const statements = cursorStatements(query)
    await this.read([statements.declare], { signal, prelude })
    return {
      fetch: async (count) => (await this.read([statements.fetch(count)], { signal, prelude }))[0],
      // In a savepoint, since a cancelled fetch may have ended the cursor already.
      close: () => this.transact((transaction) => void transaction.queue(statements.close)).catch(() => {}),
    }
  }

  async hold(statements: readonly Statement[], options: Scoped): Promise<undefined> {
    await this.transact((transaction) => readAll(transaction, statements), options)
  }

  transact<T>(work: (transaction: Transaction) => T | Promise<T>, options: TransactOptions = {}): Promise<T> {
    return this.#turns.take(async () => {
      const transaction = new Transaction(this.#connection, options.signal, this.#constraints)
      transaction.queue(SAVEPOINT)
      if (options.prelude) transaction.queue(options.prelude)
      try {
        const result = await work(transaction)
        await transaction.finish(RELEASE, false)
        return result
      } catch (error) {
        if (transaction.begun) await this.#undo(error)
        throw error
      }
    })
  }

  /** Any answer from the server means that the work is undone, or that the whole transaction has failed. */
  async #undo(error: unknown): Promise<void> {
    const failure = await this.#connection.send([UNDO, RELEASE]).catch((thrown: SendFailure) => thrown)
    if (!(failure instanceof SendFailure) || isServerError(failure.cause)) return
    // A driver's own timeout leaves the connection alive, and the server still at work on the statements.
    if (hasCode(error, 'CONNECTION_FAILED') && !error.sqlState) {
      throw new ErmineError(
        'COMMIT_UNKNOWN',
        `PostgreSQL did not answer (${messageOf(error.cause)}), so your transaction may hold any part of this commit. Roll it back.`,
        { cause: error.cause },
      )
    }
  }
}
