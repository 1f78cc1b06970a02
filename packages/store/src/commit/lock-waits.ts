import type { ConnectionPool } from '../connections/connection-pool.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { backoff, pause } from '../time/pause.ts'
import { Permits } from '../time/permits.ts'

/** How long a transaction may keep other callers waiting. */
export const LOCK_PATIENCE = 50

export const isLockTimeout = (error: unknown) => hasCode(error, 'TIMEOUT') && error.sqlState === '55P03'

const [GLANCE, LONGEST_TURN] = [5, 1000]

interface Waiters {
  /** How many may be waiting for a lock without limit. */
  patient: number
  readonly turns: Permits
}

const waitersOf = new WeakMap<ConnectionPool, Waiters>()

/**
 * Keeps commits that are blocked from filling the pool. Half of it may wait on the server, in the lock's queue. Any further
 * commit gets a lock timeout, and those that meet it take turns on a quarter of the pool.
 */
export async function waitWithinBounds<T>(
  pool: ConnectionPool,
  attempt: (lockTimeout: number | undefined) => Promise<T>,
): Promise<T> {
  let waiters = waitersOf.get(pool)
  if (!waiters) {
    waiters = { patient: 0, turns: new Permits(Math.max(1, pool.capacity >> 2)) }
    waitersOf.set(pool, waiters)
  }
  const { turns } = waiters
  for (let failures = 0; waiters.patient >= Math.max(1, pool.capacity >> 1); failures++) {
    try {
      if (failures === 0) return await attempt(GLANCE)
      return await turns.during(() =>
        attempt(turns.isWanted ? GLANCE : Math.min(LONGEST_TURN, LOCK_PATIENCE * failures)),
      )
    } catch (error) {
      if (!isLockTimeout(error)) throw error
      await pause(backoff(failures, 10, 500))
    }
  }
  waiters.patient++
  try {
    return await attempt(undefined)
  } finally {
    waiters.patient--
  }
}
