import { randomUUID } from 'node:crypto'
import type pg from 'pg'
import { ErmineError } from '../errors/ermine-error.ts'
import { storeClosed } from '../time/activity.ts'
import { withDatabase } from './address.ts'
import type { ConnectionBudget } from './connection-budget.ts'
import { ConnectionPool, type ConnectionSource, isPool, type PoolTimeouts } from './connection-pool.ts'

/** All the pools of one store. Equal settings share one, and that is what makes two tenants' databases the same. */
export class Pools {
  readonly #timeouts: PoolTimeouts
  readonly #budget: ConnectionBudget | undefined
  readonly #pools = new Map<unknown, ConnectionPool>()
  #closed = false

  constructor(timeouts: PoolTimeouts, budget: ConnectionBudget | undefined) {
    this.#timeouts = timeouts
    this.#budget = budget
  }

  /** With `database`, the pool for that one on the same server. */
  get(source: ConnectionSource | undefined, database?: string): ConnectionPool {
    if (database !== undefined) return this.get(withDatabase(this.get(source).settings, database))
    if (isPool(source)) return this.#open(source, source)
    return this.#open(identify(typeof source === 'string' ? { connectionString: source } : source), source)
  }

  refusing(message: string): ConnectionPool {
    return this.#open(message, new ErmineError('INVALID_CONFIG', message))
  }

  #open(key: unknown, source: ConnectionSource | ErmineError | undefined): ConnectionPool {
    let pool = this.#pools.get(key)
    if (!pool) {
      if (this.#closed) throw storeClosed()
      pool = new ConnectionPool(source, this.#timeouts, this.#budget)
      this.#pools.set(key, pool)
    }
    return pool
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.all(Array.from(this.#pools.values(), (pool) => pool.close()))
  }
}

const tunnels = new WeakMap<object, string>()

/** Settings may hold functions and cycles, so only those count that say where to connect and as whom. */
function identify(settings: pg.PoolConfig | undefined): unknown {
  if (typeof settings !== 'object' || settings === null) return settings
  const { connectionString, host, port, database, user, password, options, ssl, stream } = settings
  // A socket of the user's own may lead anywhere, and a proxy may route by the name that TLS gives it.
  if (stream && !tunnels.has(stream)) tunnels.set(stream, randomUUID())
  const way = [stream && tunnels.get(stream), typeof ssl === 'object' ? ssl?.servername : undefined]
  return JSON.stringify([connectionString, host, port, database, user, password, options, way])
}
