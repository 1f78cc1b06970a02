import { storeClosed } from '../time/activity.ts'
import { withDatabase } from './address.ts'
import type { ConnectionBudget } from './connection-budget.ts'
import { ConnectionPool, type ConnectionSource, isPool } from './connection-pool.ts'

/** All the pools of one store. Equal settings share one, and that is what makes two tenants' databases the same. */
export class Pools {
  readonly #timeout: number
  readonly #budget: ConnectionBudget | undefined
  readonly #pools = new Map<unknown, ConnectionPool>()
  #closed = false

  constructor(timeout: number, budget: ConnectionBudget | undefined) {
    this.#timeout = timeout
    this.#budget = budget
  }

  /** With `database`, the pool for that one on the same server. */
  get(source: ConnectionSource | undefined, database?: string): ConnectionPool {
    if (database !== undefined) return this.get(withDatabase(this.get(source).settings, database))
    const key = isPool(source)
      ? source
      : identify(typeof source === 'string' ? { connectionString: source } : source)
    let pool = this.#pools.get(key)
    if (!pool) {
      if (this.#closed) throw storeClosed()
      pool = new ConnectionPool(source, this.#timeout, this.#budget)
      this.#pools.set(key, pool)
    }
    return pool
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.all(Array.from(this.#pools.values(), (pool) => pool.close()))
  }
}

/** Settings may hold functions and cycles, so only those count that say where to connect and as whom. */
function identify(settings: Exclude<ConnectionSource, string> | undefined): unknown {
  if (typeof settings !== 'object' || settings === null) return settings
  const { connectionString, host, port, database, user, password, options } = settings as Record<
    string,
    unknown
  >
  return JSON.stringify([connectionString, host, port, database, user, password, options])
}
