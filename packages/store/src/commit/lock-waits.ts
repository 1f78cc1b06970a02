import type { ConnectionPool } from '../connections/connection-pool.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { backoff, pause } from '../time/pause.ts'

/** How long a transaction may keep other callers waiting. */
export const LOCK_PATIENCE = 50

export const isLockTimeout = (error: unknown) => hasCode(error, 'TIMEOUT') && error.sqlState === '55P03'

/** How many of each pool's connections may be waiting for a lock without limit. */
const patient = new WeakMap<ConnectionPool, { count: number }>()

/**
 * Keeps commits that are blocked from filling the pool. Half of it may wait on the server, in the lock's queue. Any further
 * commit gets a lock timeout, and waits between its attempts without a connection.
 */
export async function waitWithinBounds<T>(
  pool: ConnectionPool,
  attempt: (lockTimeout: number | undefined) => Promise<T>,
): Promise<T> {
  let waiters = patient.get(pool)
  if (!waiters) {
    waiters = { count: 0 }
    patient.set(pool, waiters)
  }
  for (let failures = 0; waiters.count >= Math.max(1, pool.capacity >> 1); failures++) {
    try {
      return await attempt(failures === 0 ? LOCK_PATIENCE : 1)
    } catch (error) {
      if (!isLockTimeout(error)) throw error
      await pause(backoff(failures, 10, 500))
    }
  }
  waiters.count++
  try {
    return await attempt(undefined)
  } finally {
    waiters.count--
  }
}
