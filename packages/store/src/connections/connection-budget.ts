/**
 * One limit on the connections of all of a store's pools.
 *
 * - A loan needs a permit, so no more connections are in use than the budget has.
 * - A pool that must open one when the budget is full first closes an idle one of the pool that was used longest ago.
 *   There always is one, since the permits are no more than the budget.
 * - A database or a server that hangs must not take the budget with it. So among several databases, each server has a
 *   share of the loans and of the attempts to connect, and each pool a smaller one.
 */
import type pg from 'pg'
import { pause } from '../time/pause.ts'
import { Permits } from '../time/permits.ts'
import { Turns } from '../time/turns.ts'

/** How long a connection that is being closed still counts. */
const CLOSING_TIME = 250
const SWAP_TIME = 100

interface Share {
  readonly loans: Permits
  readonly attempts: Permits
}

export class ConnectionBudget {
  readonly size: number
  readonly forEachPool: number
  readonly #isShared: boolean
  readonly #loans: Permits
  /** In the order of their last use. */
  readonly #pools = new Map<pg.Pool, Share>()
  readonly #servers = new Map<string, Share>()
  readonly #opening = new Turns()
  #listeners = 0
  /** Listeners that are waiting for their place. */
  #awaited = 0

  /** `isShared` says that it serves several databases. */
  constructor(size: number, isShared: boolean) {
    this.size = size
    this.forEachPool = isShared ? Math.ceil(size / 2) : size
    this.#isShared = isShared
    this.#loans = new Permits(size)
  }

  /** Waits for its turn, and calls `connect`. The returned function ends the loan. */
  async admit<Client>(
    pool: pg.Pool,
    server: string,
    signal: AbortSignal,
    connect: () => Promise<Client>,
  ): Promise<[Client, () => void]> {
    const [loans, attempts]: [Permits[], Permits[]] = [[], []]
    const take = async (held: Permits[], permits: Permits) => {
      await permits.take(signal)
      held.push(permits)
    }
    const giveBack = (held: Permits[]) => {
      for (const permits of held.splice(0)) permits.give()
    }
    const [own, ofServer] = [this.#shareOf(pool), this.#shareOn(server)]
    try {
      await take(loans, own.loans)
      await this.#awaitOwn(pool)
      if (this.#isShared) {
        if (!hasSpare(pool)) for (const share of [own, ofServer]) await take(attempts, share.attempts)
        await take(loans, ofServer.loans)
      }
      await take(loans, this.#loans)
      const [connecting] = hasSpare(pool) ? [connect()] : await this.#withRoom(() => hasSpare(pool), connect)
      return [await connecting, () => giveBack(loans)]
    } catch (error) {
      giveBack(loans)
      throw error
    } finally {
      giveBack(attempts)
    }
  }

  /** Sets a connection aside for listening, if a quarter of the budget has room for it. The returned function ends that. */
  async reserveListener(signal: AbortSignal): Promise<(() => void) | undefined> {
    if (this.#listeners + this.#awaited >= Math.floor(this.size / 4)) return undefined
    this.#awaited++
    try {
      await this.#loans.take(signal)
      await this.#withRoom(
        () => false,
        () => this.#listeners++,
      )
    } finally {
      this.#awaited--
    }
    return () => {
      this.#listeners--
      this.#loans.give()
    }
  }

  /** With the budget full, one of the pool's own connections is likely to come free sooner than another could be swapped in. */
  async #awaitOwn(pool: pg.Pool): Promise<void> {
    const deadline = performance.now() + SWAP_TIME
    while (
      !hasSpare(pool) &&
      pool.totalCount > 0 &&
      this.#isShared &&
      this.#open() >= this.size &&
      performance.now() < deadline
    )
      await pause(2)
  }

  #shareOf(pool: pg.Pool): Share {
    const most = Math.min(pool.options.max ?? 10, this.forEachPool)
    const share = this.#pools.get(pool) ?? { loans: new Permits(most), attempts: this.#part(1 / 8) }
    this.#pools.delete(pool)
    this.#pools.set(pool, share)
    return share
  }

  #shareOn(server: string): Share {
    const share = this.#servers.get(server) ?? { loans: this.#part(2 / 3), attempts: this.#part(1 / 4) }
    this.#servers.set(server, share)
    return share
  }

  #part(fraction: number): Permits {
    return new Permits(Math.max(1, Math.floor(this.size * fraction)))
  }

  /** `open` counts from the moment that it is called. Its result is wrapped, so that nobody waits for it in turn. */
  #withRoom<T>(isNeedless: () => boolean, open: () => T): Promise<[T]> {
    return this.#opening.take(async () => {
      while (!isNeedless() && this.#open() >= this.size) {
        const victim = [...this.#pools.keys()].find(hasSpare)
        await (victim ? closeOne(victim) : pause(1))
      }
      return [open()]
    })
  }

  /** A request that waits in a pool with no idle connection is about to open one. */
  #open(): number {
    let count = this.#listeners
    for (const pool of this.#pools.keys())
      count += pool.totalCount + Math.max(0, pool.waitingCount - pool.idleCount)
    return count
  }
}

const hasSpare = (pool: pg.Pool) => pool.idleCount > pool.waitingCount

function closeOne(pool: pg.Pool): Promise<void> {
  return new Promise((resolve) =>
    pool.connect((_, client) => {
      if (!client) return resolve()
      const timer = setTimeout(resolve, CLOSING_TIME)
      client.on('error', () => {})
      client.once('end', () => {
        clearTimeout(timer)
        resolve()
      })
      client.release(true)
    }),
  )
}
