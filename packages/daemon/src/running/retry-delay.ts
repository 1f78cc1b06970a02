import { backoff } from '@ermine/store'

/** How long background work waits after this many failures in a row. It never gives up. */
export function retryDelay(failures: number): number {
  return backoff(failures - 1, 100, 5000)
}
