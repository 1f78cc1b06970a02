import type { ConnectionPool, LoanOptions } from '../connections/connection-pool.ts'
import type { PooledConnection } from '../connections/pooled-connection.ts'
import { markOwn } from '../connections/stalled-transactions.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Constraints } from '../errors/constraints.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { asWriteFailure } from '../errors/translate-failure.ts'
import type { Abortable } from '../time/abort.ts'
import { backoff, pause } from '../time/pause.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import type { Gateway, HeldGateway, ReadOptions, Scoped, TransactOptions } from './gateway.ts'
import { holdTransaction } from './held-gateway.ts'
import { openPoolCursor } from './pool-cursor.ts'
import { SharedTrips } from './shared-trips.ts'
import { readAll, Transaction } from './transaction.ts'

const ATTEMPTS = 8

// The level is named because a database's default may be another.
const BEGIN: Statement = { text: 'BEGIN ISOLATION LEVEL READ COMMITTED', prepared: true }

const COMMIT: Statement = { text: 'COMMIT', prepared: true }

const BEGIN_READING: Statement = { text: 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', prepared: true }

// Settings are local to the transaction, so nothing rests on the connection and poolers work.
const SETTINGS = `
  SELECT WHERE concat(
    set_config('idle_in_transaction_session_timeout', $1::text, true), ${markOwn('$1::text::int')},
    CASE WHEN $2::text IS NOT NULL THEN set_config('lock_timeout', $2, true) END,
    CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END
  ) IS NULL`

const settings = (idleTimeout: number, lockTimeout?: number): Statement => ({
  text: SETTINGS,
  values: [String(Math.ceil(idleTimeout)), lockTimeout === undefined ? null : String(lockTimeout)],
  prepared: true,
})

/**
 * Transactions that Ermine owns.
 *
 * - Success means that COMMIT was confirmed, with the log flushed.
 * - Work is repeated only after a known rollback, never after a lost connection.
 * - A frozen process loses its locks after the idle timeout.
 * - A connection returns to the pool outside any transaction, or not at all.
 */
export class PoolGateway implements Gateway {
  readonly commits = true
  readonly #pool: ConnectionPool
  readonly #idleTimeout: number
  readonly #constraints: Constraints
  readonly #trips = new SharedTrips((statements) => this.#readPlainly(statements))

  constructor(pool: ConnectionPool, idleTimeout: number, constraints: Constraints = new Map()) {
    this.#pool = pool
    this.#constraints = constraints
    this.#idleTimeout = idleTimeout
  }

  async read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options: ReadOptions = {},
  ): Promise<RowsOf<Statements>> {
    const [first] = statements
    if (first && statements.length === 1 && !options.readOnly && !options.prelude) {
      const isShared = first.prepared && !options.signal
      return (
        isShared ? [await this.#trips.read(first)] : await this.#readPlainly(statements, options.signal)
      ) as RowsOf<Statements>
    }
    const queueAll = (transaction: Transaction) => statements.map((statement) => transaction.queue(statement))
    const pending = await this.#reading(queueAll, this.#idleTimeout, options, !options.readOnly)
    return pending.map(({ rows }) => rows) as RowsOf<Statements>
  }

  open<Row>(query: Statement<Row>, options: CursorOptions & Scoped): Promise<Cursor<Row>> {
    return openPoolCursor(
      this.#pool,
      (work, idleTimeout) => this.#reading(work, idleTimeout, options),
      query,
      options,
    )
  }

  async hold(statements: readonly Statement[], options: Scoped): Promise<HeldGateway | undefined> {
    const idleTimeout = this.#idleTimeout
    const holding = {
      pool: this.#pool,
      fallback: this,
      constraints: this.#constraints,
      begin: [BEGIN, settings(idleTimeout)],
      idleTimeout,
    }
    const held = await holdTransaction(holding, options)
    return held.hold(statements, options).catch((error) => Promise.reject(asWriteFailure(error)))
  }

  async transact<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    options: TransactOptions = {},
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        const idleTimeout = Math.min(this.#idleTimeout, options.idleTimeout ?? this.#idleTimeout)
        const { signal, prelude, copy = false, lockTimeout } = options
        const loan = { signal, prelude, copy, repeatable: !copy }
        return await this.#within(BEGIN, settings(idleTimeout, lockTimeout), loan, async (transaction) => {
          const result = await work(transaction)
          await transaction.finish(COMMIT, true)
          return result
        })
      } catch (error) {
        if (options.copy || attempt === ATTEMPTS || !hasCode(error, 'TRANSACTION_CONFLICT'))
          throw asWriteFailure(error)
        await pause(backoff(attempt, 5, 500), options.signal)
      }
    }
  }

  /** For whoever waits for others by polling. It does nothing if the last look was recent, and never rejects. */
  endStalled({ signal }: Abortable): Promise<void> {
    return this.#pool.stalled.look((statements) => this.read(statements, { signal }))
  }

  #readPlainly(statements: readonly Statement[], signal?: AbortSignal): Promise<unknown[][]> {
    const send = (connection: PooledConnection) =>
      readAll(new Transaction(connection, signal, this.#constraints), statements)
    return this.#pool.use(send, { signal, repeatable: statements[0]?.prepared === true })
  }

  #reading<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    idleTimeout: number,
    { signal, prelude }: Scoped,
    repeatable = false,
  ): Promise<T> {
    return this.#within(
      BEGIN_READING,
      settings(idleTimeout),
      { signal, prelude, repeatable },
      async (transaction) => {
        const result = await work(transaction)
        await transaction.finishReading()
        return result
      },
    )
  }

  /** `work` ends the transaction itself, unless it fails. */
  #within<T>(
    begin: Statement,
    setUp: Statement,
    options: LoanOptions & Scoped,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    return this.#pool.use(async (connection) => {
      const transaction = new Transaction(connection, options.signal, this.#constraints)
      transaction.queue(begin)
      transaction.queue(setUp)
      if (options.prelude) transaction.queue(options.prelude)
      try {
        return await work(transaction)
      } catch (error) {
        if (transaction.begun)
          await connection.send([{ text: 'ROLLBACK' }]).catch((cause) => connection.discard(cause))
        throw error
      }
    }, options)
  }
}
