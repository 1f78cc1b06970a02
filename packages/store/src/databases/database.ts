import { qualify } from '@ermine/migrations'
import { CallerGateway } from '../commit/caller-gateway.ts'
import type { Gateway } from '../commit/gateway.ts'
import { PoolGateway } from '../commit/pool-gateway.ts'
import type { CallerTransaction } from '../connections/caller-connection.ts'
import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { Constraints } from '../errors/constraints.ts'
import type { Abortable } from '../time/abort.ts'
import { Migrator, type MigratorSettings } from './migrator.ts'
import { type Seeds, seedOnce } from './seed.ts'

export interface DatabaseSettings extends MigratorSettings {
  readonly idleTimeout: number
  readonly constraints: Constraints
  readonly seeds: Seeds
}

/** One schema in one PostgreSQL database: a set of tables, and one log. It is prepared on first use. */
export class Database implements Gateway {
  readonly commits = true
  readonly schema: string
  readonly pool: ConnectionPool
  readonly migrator: Migrator
  readonly read: Gateway['read']
  readonly open: Gateway['open']
  readonly hold: Gateway['hold']
  readonly transact: Gateway['transact']
  readonly #constraints: Constraints
  #atNextUse: (() => void) | undefined

  constructor(pool: ConnectionPool, settings: DatabaseSettings) {
    const { schema, idleTimeout, constraints, seeds } = settings
    const gateway = new PoolGateway(pool, idleTimeout, constraints)
    const seed = seeds.size > 0 ? (options: Abortable) => seedOnce(this, gateway, seeds, options) : undefined
    this.schema = schema
    this.pool = pool
    this.migrator = new Migrator(gateway, settings, seed)
    this.#constraints = constraints
    const prepared = this.#prepared(gateway)
    this.read = prepared.read
    this.open = prepared.open
    this.hold = prepared.hold
    this.transact = prepared.transact
  }

  /** The quoted, qualified name of an object in this schema. */
  object(name: string): string {
    return qualify(this.schema, name)
  }

  /** This database, reached through a transaction of the caller's. */
  inside(transaction: CallerTransaction): Gateway {
    return this.#prepared(new CallerGateway(transaction, this.pool, this.#constraints))
  }

  /** Defers a call until somebody has a reason to connect. */
  atNextUse(call: () => void): void {
    this.#atNextUse = call
  }

  #prepared(gateway: Gateway): Gateway {
    const whenReady = <T>(signal: AbortSignal | undefined, use: () => Promise<T>) => {
      const result = this.migrator.ready ? use() : this.migrator.prepare(gateway, signal).then(use)
      if (this.#atNextUse) result.then(this.#atNextUse, () => {})
      this.#atNextUse = undefined
      return result
    }
    return {
      commits: gateway.commits,
      read: (statements, options) => whenReady(options?.signal, () => gateway.read(statements, options)),
      open: (query, options) => whenReady(options.signal, () => gateway.open(query, options)),
      hold: (statements, options) => whenReady(options.signal, () => gateway.hold(statements, options)),
      transact: (work, options) => whenReady(options?.signal, () => gateway.transact(work, options)),
    }
  }
}
