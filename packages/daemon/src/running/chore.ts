import type { Abortable } from '@ermine/store'
import type { Surroundings } from '../state/lease.ts'

/** Work on each site that does not follow the log. Every daemon there does it at once, under its lease. */
export interface Chore {
  /** Added to the lease, so that others know what this daemon can do. */
  readonly offers: readonly string[]
  start(context: ChoreContext): RunningChore
  /** Milliseconds until a site has work for it: 0 or less if it has now, and Infinity if none is in sight. */
  dueIn(surroundings: Surroundings, options: Abortable): Promise<number>
}

export interface ChoreContext extends Surroundings {
  /** Names the lease. */
  readonly owner: string
  readonly pollInterval: number
}

export interface RunningChore {
  readonly isBusy: boolean
  /** Something was committed on the site. */
  wake(): void
  /** Gives the work in hand this long. It never rejects, and a second call may shorten the time. */
  stop(timeout: number): Promise<void>
}

/** Work that a daemon does once, whichever sites it is on, until the signal fires. It never rejects. */
export type Errand = (signal: AbortSignal) => Promise<void>
