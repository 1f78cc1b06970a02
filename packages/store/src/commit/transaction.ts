import { type Connection, SendFailure } from '../connections/connection.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Constraints } from '../errors/constraints.ts'
import {
  commitUnknown,
  isServerError,
  provesRollback,
  translateFailure,
} from '../errors/translate-failure.ts'
import { abortError, throwIfAborted } from '../time/abort.ts'

/** The rows of a queued statement. They are there once the queue has been flushed. */
export interface Pending<Row> {
  readonly rows: Row[]
}

/**
 * Statements on their way into one transaction. They wait in a queue until somebody needs an answer, so
 * that everything between two such moments shares a round trip.
 */
export class Transaction {
  readonly #connection: Connection
  readonly #signal: AbortSignal | undefined
  readonly #constraints: Constraints
  #statements: Statement[] = []
  #pending: { rows: unknown[] }[] = []
  #begun = false

  constructor(connection: Connection, signal: AbortSignal | undefined, constraints: Constraints) {
    this.#connection = connection
    this.#constraints = constraints
    this.#signal = signal
  }

  /** Whether the first statement may have run, so that there is something to roll back. */
  get begun(): boolean {
    return this.#begun
  }

  queue<Row>(statement: Statement<Row>): Pending<Row> {
    const pending = { rows: [] }
    this.#statements.push(statement)
    this.#pending.push(pending)
    return pending
  }

  async flush(): Promise<void> {
    throwIfAborted(this.#signal)
    await this.#send(this.#signal, false)
  }

  async query<Row>(statement: Statement<Row>): Promise<Row[]> {
    const pending = this.queue(statement)
    await this.flush()
    return pending.rows
  }

  async copy(text: string, chunks: AsyncIterable<Buffer>): Promise<void> {
    await this.flush()
    if (!this.#connection.copy) throw new TypeError('This connection cannot run COPY')
    await this.#connection.copy(text, chunks, this.#signal).catch((error: unknown) => {
      throw error instanceof SendFailure ? translateFailure(error.cause, this.#constraints) : error
    })
  }

  /**
   * Sends what is queued, and the statement that ends the transaction. That one is never cancelled, because
   * a cancelled wait for a synchronous replica looks like success; so with a signal it travels alone.
   */
  async finish(statement: Statement, isCommit: boolean): Promise<void> {
    if (this.#signal) {
      await this.flush()
      throwIfAborted(this.#signal)
    }
    this.queue(statement)
    await this.#send(undefined, isCommit)
  }

  /** Ends a read-only transaction, which can be cancelled at any point and so needs no round trip of its own. */
  async finishReading(): Promise<void> {
    this.queue({ text: 'ROLLBACK' })
    await this.flush()
  }

  async #send(signal: AbortSignal | undefined, endsInCommit: boolean): Promise<void> {
    const statements = this.#statements
    const pending = this.#pending
    if (statements.length === 0) return
    this.#statements = []
    this.#pending = []
    try {
      const results = await this.#connection.send(statements, signal)
      this.#begun = true
      for (const [index, slot] of pending.entries()) slot.rows = results[index] ?? []
    } catch (failure) {
      if (!(failure instanceof SendFailure)) throw failure
      this.#begun ||= failure.completed > 0 || (failure.started > 0 && !isServerError(failure.cause))
      if (signal?.aborted) throw abortError(signal)
      const commitStarted = endsInCommit && failure.started >= statements.length
      if (commitStarted && !provesRollback(failure.cause)) throw commitUnknown(failure.cause)
      throw translateFailure(failure.cause, this.#constraints)
    }
  }
}

export async function readAll<const Statements extends readonly Statement[]>(
  transaction: Transaction,
  statements: Statements,
): Promise<RowsOf<Statements>> {
  const pending = statements.map((statement) => transaction.queue(statement))
  await transaction.flush()
  return pending.map(({ rows }) => rows) as RowsOf<Statements>
}
