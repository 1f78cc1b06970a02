import { qualify, type SchemaDescription } from '@ermine/migrations'
import { CallerGateway } from '../commit/caller-gateway.ts'
import type { Gateway } from '../commit/gateway.ts'
import { PoolGateway } from '../commit/pool-gateway.ts'
import type { CallerTransaction } from '../connections/caller-connection.ts'
import type { ConnectionPool } from '../connections/connection-pool.ts'
import { type MigrateMode, Migrator } from './migrator.ts'

export interface DatabaseSettings {
  readonly schema: string
  readonly description: SchemaDescription
  readonly migrate: MigrateMode
  readonly idleTimeout: number
}

/** One schema in one PostgreSQL database: a set of tables, and one log. It is prepared on first use. */
export class Database implements Gateway {
  readonly commits = true
  readonly schema: string
  readonly pool: ConnectionPool
  readonly migrator: Migrator
  readonly read: Gateway['read']
  readonly transact: Gateway['transact']

  constructor(pool: ConnectionPool, settings: DatabaseSettings) {
    const gateway = new PoolGateway(pool, settings.idleTimeout)
    this.schema = settings.schema
    this.pool = pool
    this.migrator = new Migrator(gateway, settings.schema, settings.description, settings.migrate)
    const prepared = this.#prepared(gateway)
    this.read = prepared.read
    this.transact = prepared.transact
  }

  /** The quoted, qualified name of an object in this schema. */
  object(name: string): string {
    return qualify(this.schema, name)
  }

  /** This database, reached through a transaction of the caller's. */
  inside(transaction: CallerTransaction): Gateway {
    return this.#prepared(new CallerGateway(transaction, this.pool))
  }

  #prepared(gateway: Gateway): Gateway {
    const whenReady = <T>(signal: AbortSignal | undefined, use: () => Promise<T>) =>
      this.migrator.ready ? use() : this.migrator.prepare(gateway, signal).then(use)
    return {
      commits: gateway.commits,
      read: (statements, options) => whenReady(options?.signal, () => gateway.read(statements, options)),
      transact: (work, options) => whenReady(options?.signal, () => gateway.transact(work, options)),
    }
  }
}
