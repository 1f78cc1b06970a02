import { readLogPosition } from '@ermine/events'
import { backoff, type Logger, messageOf, type Site } from '@ermine/store'
import { Alarm, Bell } from './bell.ts'
import { retryDelay } from './retry-delay.ts'

/** Tracks one log's safe position for all of a daemon's workers. It always polls; `wake` only shortens a wait. */
export class LogWatcher {
  readonly #database: Site
  readonly #pollInterval: number
  readonly #logger: Logger
  readonly #moved = new Bell()
  readonly #woken = new Alarm()
  #safe = 0

  constructor(database: Site, pollInterval: number, logger: Logger) {
    this.#database = database
    this.#pollInterval = pollInterval
    this.#logger = logger
  }

  get safe(): number {
    return this.#safe
  }

  wake(): void {
    this.#woken.ring()
  }

  /** Resolves when the safe position is above this one, or the signal fires. */
  async passes(position: number, signal: AbortSignal): Promise<void> {
    while (this.#safe <= position && !signal.aborted) await this.#moved.wait(signal)
  }

  async run(signal: AbortSignal): Promise<void> {
    let failures = 0
    let heldPolls = 0
    while (!signal.aborted) {
      let delay = this.#pollInterval
      try {
        const { head, safe } = await readLogPosition(this.#database, { signal })
        if (failures > 0) this.#logger.info('The log can be read again', {})
        failures = 0
        if (safe > this.#safe) heldPolls = 0
        // A rollback, or a caller's own commit, sends no notification. So look again soon while one is awaited.
        if (safe < head) delay = backoff(heldPolls++, 5, this.#pollInterval)
        this.#safe = safe
        this.#moved.ring()
      } catch (error) {
        // The server that comes back may be another one, so the last answer no longer counts.
        this.#safe = 0
        if (++failures === 1 && !signal.aborted) {
          this.#logger.warn(`Cannot read the log, and will keep trying. ${messageOf(error)}`, { error })
        }
        delay = retryDelay(failures)
      }
      await this.#woken.wait(signal, delay)
    }
  }
}
