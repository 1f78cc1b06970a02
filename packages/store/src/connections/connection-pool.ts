import pg from 'pg'
import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { connectFailure } from '../errors/translate-failure.ts'
import { isRecord } from '../options/check-options.ts'
import { measure } from '../telemetry/metrics.ts'
import { throwIfAborted, untilAborted } from '../time/abort.ts'
import { Activity } from '../time/activity.ts'
import { type Address, addressOf, addressText } from './address.ts'
import type { ConnectionBudget } from './connection-budget.ts'
import { PooledConnection } from './pooled-connection.ts'
import { isStatementLost } from './prepared-statements.ts'
import { SilenceWatch } from './silence-watch.ts'
import { StalledTransactions } from './stalled-transactions.ts'

/** A connection URL, pg's pool settings, or a pool of your own, which Ermine never closes. */
export type ConnectionSource = string | pg.PoolConfig | pg.Pool

export function isPool(value: unknown): value is pg.Pool {
  return isRecord(value) && typeof value.connect === 'function' && 'totalCount' in value
}

export interface PoolTimeouts {
  readonly connect: number
  readonly silence: number
  readonly idle: number
}

export interface LoanOptions {
  readonly signal?: AbortSignal | undefined
  /** The connection must be able to run COPY. */
  readonly copy?: boolean
  /** The work may be run again after a failure, and so may use prepared statements. */
  readonly repeatable?: boolean
}

/** The connections to one database. Nothing is opened before the first use. */
export class ConnectionPool {
  /** Counts the connections that Ermine opens itself. */
  readonly budget: ConnectionBudget | undefined
  /** Kept here, because a daemon's turn on a database can be shorter than the time between two looks. */
  readonly stalled: StalledTransactions
  readonly #source: ConnectionSource | ErmineError | undefined
  #address: Address | undefined
  readonly #timeout: number
  readonly #loans = new Activity()
  readonly #watch: SilenceWatch
  readonly #closers = new Set<() => void>()
  #own: pg.Pool | undefined
  /** Ends at the first sign of a pooler that does not keep prepared statements. */
  #prepares = true
  #closing: Promise<void> | undefined

  /** Given an error, every use fails with that. */
  constructor(
    source: ConnectionSource | ErmineError | undefined,
    timeouts: PoolTimeouts,
    budget?: ConnectionBudget,
  ) {
    if (source !== undefined && typeof source !== 'string' && !isRecord(source)) {
      throw new ErmineError(
        'INVALID_CONFIG',
        `The option "connection" must be a URL, pg's pool settings or a pg.Pool, not ${kindOf(source)}.`,
      )
    }
    this.budget = budget
    this.#source = source
    this.#timeout = timeouts.connect
    this.stalled = new StalledTransactions(timeouts.idle)
    this.#watch = new SilenceWatch(() => this.settings, timeouts.silence, this.stalled)
  }

  /** Settings for a connection of Ermine's own to this database. */
  get settings(): pg.PoolConfig {
    const source = this.#source
    if (source instanceof ErmineError) throw source
    if (!source && !process.env.PGHOST && !process.env.PGDATABASE) {
      throw new ErmineError(
        'INVALID_CONFIG',
        'No database is configured. Set DATABASE_URL, or the option "connection" in the config. `erminedb dev` runs a local one.',
      )
    }
    // pg hides a pool's password from spreading.
    const given = isPool(source)
      ? { ...source.options, password: source.options.password }
      : typeof source === 'object'
        ? source
        : { connectionString: source }
    if (given.connectionString && !/^([a-z][\w+.-]*:\/|socket:|\/)/i.test(given.connectionString)) {
      throw new ErmineError(
        'INVALID_CONFIG',
        'The connection string is not a URL. Write it as postgres://user:password@host:5432/database.',
      )
    }
    const defaults = {
      fallback_application_name: 'erminedb',
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      allowExitOnIdle: true,
    }
    return { connectionTimeoutMillis: this.#timeout, ...defaults, ...given, pipeline: false } as pg.PoolConfig
  }

  get address(): Address {
    this.#address ??= addressOf(this.settings)
    if (this.#address) return this.#address
    // No cause is given, because it may quote a part of the password.
    throw new ErmineError(
      'INVALID_CONFIG',
      'The connection settings cannot be read. Write the URL as postgres://user:password@host:5432/database, percent-encode special characters in the password, and check any certificate files that it names.',
    )
  }

  /** The most connections that it lends at once. */
  get capacity(): number {
    const source = this.#source
    const max = (isPool(source) ? source.options.max : (source as pg.PoolConfig | undefined)?.max) ?? 10
    return this.budget && !isPool(source) ? Math.min(max, this.budget.forEachPool) : max
  }

  /** Lends a connection for as long as `work` runs. */
  use<T>(work: (connection: PooledConnection) => Promise<T>, options: LoanOptions = {}): Promise<T> {
    return this.#loans.run(() => this.#lend(work, options))
  }

  /** Tells a loan with no end of its own when to end. Returns a function that withdraws the request. */
  whenClosing(end: () => void): () => void {
    if (this.#closing) end()
    this.#closers.add(end)
    return () => this.#closers.delete(end)
  }

  /** Refuses new work, and waits for the work that has begun. */
  close(): Promise<void> {
    this.#closing ??= this.#loans.close().then(() => this.#own?.end())
    for (const end of this.#closers) end()
    return this.#closing
  }

  async #lend<T>(work: (connection: PooledConnection) => Promise<T>, options: LoanOptions): Promise<T> {
    throwIfAborted(options.signal)
    const prepares = this.#prepares && options.repeatable === true
    const pool = this.#poolFor(options)
    const budget = pool === this.#own ? this.budget : undefined
    // An idle connection comes within this turn of the event loop, so that wait needs no limit.
    const loan: Loan =
      !budget && pool.idleCount > pool.waitingCount && !options.signal
        ? [await this.#connect(pool, prepares).catch((error) => Promise.reject(this.#failure(error)))]
        : await this.#acquire(pool, budget, prepares, options.signal)
    this.#watch.add(loan[0])
    try {
      return await work(loan[0])
    } catch (error) {
      if (!prepares || !isStatementLost(error)) throw error
      this.#prepares = false
    } finally {
      this.#watch.delete(loan[0])
      endLoan(loan)
    }
    return this.#lend(work, options)
  }

  /** The callback form leaves no moment in which the client has no error listener. */
  #connect(pool: pg.Pool, prepares: boolean): Promise<PooledConnection> {
    return new Promise((resolve, reject) => {
      pool.connect((error, client) =>
        error || !client ? reject(error) : resolve(new PooledConnection(client, prepares)),
      )
    })
  }

  #poolFor({ copy }: LoanOptions): pg.Pool {
    const source = this.#source
    // pg refuses COPY on a pipelined client, so beside such a pool it runs on a connection of our own.
    if (isPool(source) && !(copy && (source.options as { pipeline?: boolean }).pipeline)) return source
    // The pool drops an idle client that fails, and reports it as an event that must have a listener.
    this.#own ??= new pg.Pool(this.settings).on('error', () => {})
    return this.#own
  }

  async #acquire(
    pool: pg.Pool,
    budget: ConnectionBudget | undefined,
    prepares: boolean,
    signal: AbortSignal | undefined,
  ): Promise<Loan> {
    const queued = pool.totalCount - pool.idleCount + pool.waitingCount >= (pool.options.max ?? 10)
    const withdrawn = budget && new AbortController()
    const timeout = pool.options.connectionTimeoutMillis || this.#timeout
    const start = performance.now()
    /** Whether the server had most of the time to answer, and not the budget's queue. */
    let isAdmitted = false
    let timer: NodeJS.Timeout | undefined
    let connecting: Promise<Loan> | undefined
    // Our own timer, because a caller's pool waits for ever by default.
    const expired = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Overdue()), timeout)
    })
    const connect = () => {
      isAdmitted = performance.now() - start < timeout / 2
      return this.#connect(pool, prepares)
    }
    try {
      connecting = withdrawn
        ? budget.admit(pool, `${this.address.host}:${this.address.port}`, withdrawn.signal, connect)
        : connect().then((connection) => [connection])
      return await untilAborted(Promise.race([connecting, expired]), signal)
    } catch (error) {
      withdrawn?.abort()
      connecting?.then(endLoan).catch(() => {})
      if (error instanceof ErmineError) throw error
      if (error instanceof Overdue && queued)
        throw exhausted(`the pool's ${pool.options.max}`, `the pool's "max"`)
      if (error instanceof Overdue && !isAdmitted)
        throw exhausted(`the store's ${budget?.size}`, 'maxConnections')
      throw this.#failure(error)
    } finally {
      clearTimeout(timer)
      const waited = performance.now() - start
      if (waited >= 1) measure('ermine.pool.wait', waited / 1000)
    }
  }

  #failure(cause: unknown): ErmineError {
    return connectFailure(cause, addressText(this.address))
  }
}

/** A connection, and what ends its place in the budget. */
type Loan = [PooledConnection, (() => void)?]

function endLoan([connection, giveBack]: Loan): void {
  connection.release()
  giveBack?.()
}

class Overdue extends Error {
  override readonly message = 'it did not answer in time'
}

function exhausted(whose: string, option: string): ErmineError {
  return new ErmineError(
    'CONNECTION_FAILED',
    `None of ${whose} connections came free in time. Look for a transaction that is never ended or a server that hangs, or raise ${option} or timeouts.connect.`,
  )
}
