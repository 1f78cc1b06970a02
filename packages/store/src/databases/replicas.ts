import type { Gateway } from '../commit/gateway.ts'
import { PoolGateway } from '../commit/pool-gateway.ts'
import type { ConnectionPool } from '../connections/connection-pool.ts'
import { messageOf } from '../errors/describe.ts'
import { hasCode } from '../errors/ermine-error.ts'
import type { Logger } from '../logging/logger.ts'

/** How long a replica that failed is left alone. */
const REST = 5000

/** Sends reads to the replicas in turn, and to the primary when one is down, lacks a table, or gives way to its recovery. */
export class Replicas implements Gateway {
  readonly commits = true
  readonly read: Gateway['read'] = (statements, options) =>
    this.#use((gateway) => gateway.read(statements, options))
  readonly open: Gateway['open'] = (query, options) => this.#use((gateway) => gateway.open(query, options))
  readonly hold: Gateway['hold'] = (statements, options) => this.#primary.hold(statements, options)
  readonly transact: Gateway['transact'] = (work, options) => this.#primary.transact(work, options)
  readonly #replicas: { readonly gateway: Gateway; restsUntil: number }[]
  readonly #primary: Gateway
  readonly #logger: Logger
  #turn = 0

  constructor(pools: readonly ConnectionPool[], primary: Gateway, idleTimeout: number, logger: Logger) {
    this.#replicas = pools.map((pool) => ({ gateway: new PoolGateway(pool, idleTimeout), restsUntil: 0 }))
    this.#primary = primary
    this.#logger = logger
  }

  async #use<T>(call: (gateway: Gateway) => Promise<T>): Promise<T> {
    const fit = this.#replicas.filter(({ restsUntil }) => restsUntil <= performance.now())
    const replica = fit[this.#turn++ % fit.length]
    if (!replica) return call(this.#primary)
    try {
      return await call(replica.gateway)
    } catch (error) {
      if (!hasCode(error, 'CONNECTION_FAILED', 'TRANSACTION_CONFLICT', 'SCHEMA_OUT_OF_DATE')) throw error
      if (replica.restsUntil <= performance.now())
        this.#logger.warn(`A replica failed, so the primary answers instead. ${messageOf(error)}`, { error })
      replica.restsUntil = performance.now() + REST
      return call(this.#primary)
    }
  }
}
