import { backoff, longLivedController, pause } from '@ermine/store'
import { type Consumer, offerFor, standingOf } from '../consumers/consumer.ts'
import { prepareConsumers } from '../control/prepare-consumers.ts'
import { keyOf } from '../state/keys.ts'
import type { Surroundings } from '../state/lease.ts'
import { isOffered, type Progress, readProgress } from '../state/progress.ts'
import { ViewKeeper } from './view-keeper.ts'

/**
 * An app whose views are all inline has no reason to run a daemon. So a store builds and mends its inline views itself,
 * and leaves a build to any daemon that offers. It runs only while there is something to do.
 */
export class InlineUpkeep {
  readonly #consumers: readonly Consumer[]
  readonly #surroundings: Surroundings
  readonly #closed = longLivedController()
  readonly #keeper: ViewKeeper
  #running: Promise<void> | undefined
  #isDue = false
  #hasLooked = false

  constructor(consumers: readonly Consumer[], surroundings: Surroundings) {
    this.#consumers = consumers.filter(({ view }) => view?.definition.lifecycle === 'inline')
    this.#surroundings = surroundings
    this.#keeper = new ViewKeeper(this.#consumers, surroundings, this.#closed.signal)
  }

  /** Looks at the views after the store's next call, unless it has before. */
  begin(): void {
    if (this.#consumers.length > 0 && !this.#hasLooked)
      this.#surroundings.database.atNextUse(() => this.#hasLooked || this.nudge())
  }

  /** Looks at the views, because one may be behind. */
  nudge(): void {
    if (this.#consumers.length === 0 || this.#closed.signal.aborted) return
    this.#isDue = true
    // A failure here is one that the caller meets too, and the next nudge tries again.
    this.#running ??= this.#run()
      .catch(() => {})
      .finally(() => {
        this.#running = undefined
      })
  }

  async close(): Promise<void> {
    this.#closed.abort()
    await this.#running
    await this.#keeper.settled()
  }

  async #run(): Promise<void> {
    const { database } = this.#surroundings
    const { signal } = this.#closed
    for (let round = 0; !signal.aborted; round++) {
      this.#isDue = false
      const progress = this.#hasLooked
        ? await readProgress(database, { signal })
        : await prepareConsumers(this.#surroundings, this.#consumers, { signal })
      this.#hasLooked = true
      this.#keeper.tend(progress, (consumer) => !isOffered(progress, offerFor(consumer)))
      const isWaiting = this.#consumers.some((consumer) => isBeingBuilt(consumer, progress))
      if (!this.#isDue && !this.#keeper.isBusy && !isWaiting) return
      await pause(backoff(round, 10, 500), signal)
    }
  }
}

/** Whoever builds it may die, and then this store takes over. */
function isBeingBuilt(consumer: Consumer, progress: Progress): boolean {
  const [build] = progress.checkpoints.get(keyOf('build', consumer.name)) ?? []
  const isStuck =
    build && (build.paused || (build.build?.version ?? 0) > (consumer.view?.definition.version ?? 0))
  return standingOf(consumer, progress) === 'unbuilt' && progress.views.has(consumer.name) && !isStuck
}
