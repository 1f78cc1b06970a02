import { qualify, type SchemaDescription, STEPS_TABLE } from '@ermine/migrations'
import { CallerGateway } from '../commit/caller-gateway.ts'
import { CommitGroups } from '../commit/commit-groups.ts'
import { deferredGateway } from '../commit/deferred-gateway.ts'
import type { Gateway } from '../commit/gateway.ts'
import { PoolGateway } from '../commit/pool-gateway.ts'
import { Receipts } from '../commit/receipts.ts'
import { addressText } from '../connections/address.ts'
import type { CallerTransaction } from '../connections/caller-connection.ts'
import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { Statement } from '../connections/statement.ts'
import type { Constraints } from '../errors/constraints.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import type { Logger } from '../logging/logger.ts'
import type { Abortable } from '../time/abort.ts'
import { admitTenants, type Database } from './database.ts'
import { type MigrateMode, Migrator } from './migrator.ts'
import { Replicas } from './replicas.ts'
import { type Seeds, seedOnce } from './seed.ts'

export interface SiteSettings {
  /** The same in every process, and different for each site of a store. */
  readonly id: string
  readonly schema: string
  /** Follows the address in its name, where that alone would not tell it from the others. */
  readonly suffix: string
  readonly description: SchemaDescription
  readonly migrate: MigrateMode
  readonly idleTimeout: number
  readonly constraints: Constraints
  readonly logger: Logger
  readonly groupCommit: boolean
  readonly seeds: Seeds
  hosts(tenant: string, options: Abortable): boolean | Promise<boolean>
  /** Where its notifications go, so that one listener hears those of all sites. By default, its own database. */
  readonly hub: ConnectionPool | undefined
  replicas(): readonly ConnectionPool[]
  /** Set where the store has several databases, so that a caller's transaction may be on a wrong one. */
  readonly checksCallers: boolean
  /** Set where tenants share its tables and can be removed at run time. */
  readonly hasResidents: boolean
}

const RING_TIMEOUT = 2000

/** One schema in one PostgreSQL database: a set of tables, and one log. It is prepared on first use. */
export class Site implements Database {
  readonly commits = true
  readonly id: string
  readonly schema: string
  readonly rowSecurity: boolean
  readonly hasResidents: boolean
  readonly description: SchemaDescription
  readonly pool: ConnectionPool
  readonly hub: ConnectionPool
  readonly migrator: Migrator
  readonly groups: CommitGroups | undefined
  readonly receipts: Receipts = new Receipts(this)
  readonly read: Gateway['read']
  readonly open: Gateway['open']
  readonly hold: Gateway['hold']
  readonly transact: Gateway['transact']
  readonly #settings: SiteSettings
  readonly #gateway: PoolGateway
  #replicas: Gateway | undefined
  #atNextUse: (() => void) | undefined
  #identity: string | undefined

  constructor(pool: ConnectionPool, settings: SiteSettings) {
    const { id, schema, description, idleTimeout, constraints, seeds, hosts } = settings
    const gateway = new PoolGateway(pool, idleTimeout, constraints)
    const seed =
      seeds.size > 0 ? (options: Abortable) => seedOnce(this, gateway, seeds, hosts, options) : undefined
    this.id = id
    this.schema = schema
    this.rowSecurity = description.rowSecurity
    this.hasResidents = settings.hasResidents
    this.description = description
    this.pool = pool
    this.hub = settings.hub ?? pool
    this.migrator = new Migrator(gateway, settings, seed)
    this.groups = settings.groupCommit ? new CommitGroups(this) : undefined
    this.#settings = settings
    this.#gateway = gateway
    const prepared = this.#prepared(gateway)
    this.read = prepared.read
    this.open = prepared.open
    this.hold = prepared.hold
    this.transact = prepared.transact
  }

  /** How people know it. It holds no password. */
  get name(): string {
    try {
      return addressText(this.pool.address) + this.#settings.suffix
    } catch {
      return `an unreadable address${this.#settings.suffix}`
    }
  }

  /** Reads from a replica where there is one that answers. */
  get replicas(): Gateway {
    const { replicas, idleTimeout, logger } = this.#settings
    this.#replicas ??= this.#prepared(new Replicas(replicas(), this.#gateway, idleTimeout, logger))
    return this.#replicas
  }

  object(name: string): string {
    return qualify(this.schema, name)
  }

  locate(): Site {
    return this
  }

  inside(transaction: CallerTransaction): Gateway {
    const { constraints, checksCallers } = this.#settings
    const caller = new CallerGateway(transaction, this.pool, constraints)
    if (!checksCallers) return this.#prepared(caller)
    let isChecked = false
    const check = async (signal: AbortSignal | undefined) => {
      await this.#checkCaller(caller, { signal })
      isChecked = true
      return caller
    }
    return deferredGateway(false, (signal) => (isChecked ? caller : check(signal)))
  }

  /** Tells listening daemons that something has changed here. It never rejects, since a poll finds that too. */
  async ring(channel: string): Promise<void> {
    const statement = { text: 'SELECT pg_notify($1, $2)::text', values: [channel, this.id] }
    const signal = this.#settings.hub && AbortSignal.timeout(RING_TIMEOUT)
    await this.hub.use((connection) => connection.send([statement], signal), { signal }).catch(() => {})
  }

  endStalled(options: Abortable): Promise<void> {
    return this.#gateway.endStalled(options)
  }

  /** Defers a call until somebody has a reason to connect. */
  atNextUse(call: () => void): void {
    this.#atNextUse = call
  }

  #prepared(gateway: Gateway): Gateway {
    const find = (signal: AbortSignal | undefined) => {
      if (!this.migrator.ready) return this.migrator.prepare(gateway, signal).then(use)
      return use()
    }
    const use = () => {
      if (this.#atNextUse) setImmediate(this.#atNextUse)
      this.#atNextUse = undefined
      return gateway
    }
    return deferredGateway(gateway.commits, find, this.rowSecurity ? admitTenants() : undefined)
  }

  /** The rows would be written, under the right tenant, where nobody ever looks for them. */
  async #checkCaller(caller: Gateway, options: Abortable): Promise<void> {
    const statement: Statement<{ identity: string }> = {
      text: `SELECT current_database() || extract(epoch FROM min(applied_at)) AS identity FROM ${this.object(STEPS_TABLE)}`,
    }
    this.#identity ??= (await this.read([statement], options))[0][0]?.identity
    const rows = await caller
      .transact((transaction) => transaction.query(statement), options)
      .catch((error: unknown) => {
        if (!hasCode(error, 'SCHEMA_OUT_OF_DATE')) throw error
      })
    if (rows?.[0]?.identity !== this.#identity)
      throw new ErmineError(
        'CROSS_DATABASE',
        `The transaction is not on this tenant's database. Open it on ${this.name}.`,
      )
  }
}
