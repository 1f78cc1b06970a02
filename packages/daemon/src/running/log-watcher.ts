import { readLogPosition } from '@ermine/events'
import { backoff, type Logger, messageOf, type Site } from '@ermine/store'
import { Alarm, Bell } from './bell.ts'
import { retryDelay } from './retry-delay.ts'

/** How many quick looks follow each advance of the log. */
const FOLLOW_UPS = 5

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
    let stillPolls = FOLLOW_UPS
    while (!signal.aborted) {
      let delay = this.#pollInterval
      try {
        const { head, safe } = await readLogPosition(this.#database, { signal })
        if (failures > 0) this.#logger.info('The log can be read again', {})
        failures = 0
        stillPolls = safe > this.#safe ? 0 : stillPolls + 1
        // Busy writers notify seldom, and a rollback or a caller's own commit does not at all.
        if (safe < head || stillPolls < FOLLOW_UPS)
          delay = backoff(Math.min(stillPolls, 30), 10, this.#pollInterval)
        this.#safe = safe
        this.#moved.ring()
        await this.#database.endStalled({ signal })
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
