import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { PooledConnection } from '../connections/pooled-connection.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Constraints } from '../errors/constraints.ts'
import { hasCode } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { Turns } from '../time/turns.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import type { Gateway, HeldGateway, ReadOptions, Scoped, TransactOptions } from './gateway.ts'
import { readAll, Transaction } from './transaction.ts'

export interface Holding {
  readonly pool: ConnectionPool
  readonly fallback: Gateway
  readonly constraints: Constraints
  /** Opens the transaction. */
  readonly begin: readonly Statement[]
  readonly idleTimeout: number
}

export function holdTransaction(holding: Holding, options: Abortable): Promise<HeldGateway> {
  return new Promise((opened, failed) => {
    const lend = (connection: PooledConnection) =>
      new Promise<void>((giveBack) => opened(new HeldTransaction(holding, connection, giveBack)))
    holding.pool.use(lend, options).catch(failed)
  })
}

/**
 * A transaction that stays open between calls, to keep locks until the commit. It ends with that commit, on
 * any failure, when it has been idle too long, and when the pool closes. Later calls go through the pool:
 * the locks only ever spare a conflict, and nothing correct rests on them.
 */
class HeldTransaction implements HeldGateway {
  readonly commits = true
  readonly #holding: Holding
  readonly #turns = new Turns()
  readonly #giveBack: () => void
  #connection: PooledConnection | undefined
  #begun = false
  #timer: NodeJS.Timeout | undefined

  constructor(holding: Holding, connection: PooledConnection, giveBack: () => void) {
    this.#holding = holding
    this.#connection = connection
    const forget = holding.pool.whenClosing(() => void this.release())
    this.#giveBack = () => {
      forget()
      giveBack()
    }
  }

  get isOpen(): boolean {
    return this.#connection !== undefined
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options: ReadOptions = {},
  ): Promise<RowsOf<Statements>> {
    const elsewhere = () => this.#holding.fallback.read(statements, options)
    return options.readOnly
      ? elsewhere()
      : this.#use(options, (transaction) => readAll(transaction, statements), elsewhere)
  }

  open<Row>(query: Statement<Row>, options: CursorOptions): Promise<Cursor<Row>> {
    return this.#holding.fallback.open(query, options)
  }

  async hold(statements: readonly Statement[], options: Scoped): Promise<HeldGateway | undefined> {
    const lock = (transaction: Transaction) => readAll(transaction, statements).then(() => this)
    return this.#use<HeldGateway | undefined>(options, lock, () =>
      this.#holding.fallback.hold(statements, options),
    )
  }

  async transact<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    options: TransactOptions = {},
  ): Promise<T> {
    const elsewhere = () => this.#holding.fallback.transact(work, options)
    const here = async (transaction: Transaction) => {
      const result = await work(transaction)
      await transaction.finish({ text: 'COMMIT' }, true)
      this.#begun = false
      await this.#end()
      return result
    }
    return this.#use(options, here, elsewhere).catch((error: unknown) => {
      if (hasCode(error, 'TRANSACTION_CONFLICT')) return elsewhere()
      throw error
    })
  }

  release(): Promise<void> {
    return this.#turns.take(() => this.#end())
  }

  #use<T>(
    { signal, prelude }: Scoped,
    here: (transaction: Transaction) => Promise<T>,
    elsewhere: () => Promise<T>,
  ): Promise<T> {
    return this.#turns.take(async () => {
      if (!this.#connection) return elsewhere()
      clearTimeout(this.#timer)
      const transaction = new Transaction(this.#connection, signal, this.#holding.constraints)
      if (!this.#begun) for (const statement of this.#holding.begin) transaction.queue(statement)
      this.#begun = true
      if (prelude) transaction.queue(prelude)
      try {
        const result = await here(transaction)
        // A little before the server would end the connection.
        if (this.#connection)
          this.#timer = setTimeout(() => void this.release(), this.#holding.idleTimeout * 0.9).unref()
        return result
      } catch (error) {
        await this.#end()
        throw error
      }
    })
  }

  async #end(): Promise<void> {
    const connection = this.#connection
    this.#connection = undefined
    clearTimeout(this.#timer)
    if (this.#begun)
      await connection?.send([{ text: 'ROLLBACK' }]).catch((cause) => connection.discard(cause))
    this.#giveBack()
  }
}
