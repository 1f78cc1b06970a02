import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { PooledConnection } from '../connections/pooled-connection.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import { hasCode } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { backoff, pause } from '../time/pause.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import { readAll, Transaction } from './transaction.ts'

const ATTEMPTS = 8

// The level is named because a database's default may be another.
const BEGIN: Statement = { text: 'BEGIN ISOLATION LEVEL READ COMMITTED' }

// Settings are local to the transaction, so nothing rests on the connection and poolers work.
const SETTINGS = `
  SELECT set_config('idle_in_transaction_session_timeout', $1, true) AS idle,
    CASE current_setting('synchronous_commit')
      WHEN 'off' THEN set_config('synchronous_commit', 'on', true)
    END AS durable`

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

  constructor(pool: ConnectionPool, idleTimeout: number) {
    this.#pool = pool
    this.#idleTimeout = idleTimeout
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options: Abortable = {},
  ): Promise<RowsOf<Statements>> {
    return this.#pool.use(
      (connection) => readAll(new Transaction(connection, options.signal), statements),
      options,
    )
  }

  async transact<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    options: TransactOptions = {},
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#pool.use((connection) => this.#attempt(connection, work, options), options)
      } catch (error) {
        if (options.copy || attempt === ATTEMPTS || !hasCode(error, 'TRANSACTION_CONFLICT')) throw error
        await pause(backoff(attempt, 5, 500), options.signal)
      }
    }
  }

  async #attempt<T>(
    connection: PooledConnection,
    work: (transaction: Transaction) => T | Promise<T>,
    options: TransactOptions,
  ): Promise<T> {
    const transaction = new Transaction(connection, options.signal)
    const idleTimeout = Math.min(this.#idleTimeout, options.idleTimeout ?? this.#idleTimeout)
    transaction.queue(BEGIN)
    transaction.queue({ text: SETTINGS, values: [String(Math.ceil(idleTimeout))] })
    try {
      const result = await work(transaction)
      await transaction.finish({ text: 'COMMIT' }, true)
      return result
    } catch (error) {
      if (transaction.begun)
        await connection.send([{ text: 'ROLLBACK' }]).catch((cause) => connection.discard(cause))
      throw error
    }
  }
}
