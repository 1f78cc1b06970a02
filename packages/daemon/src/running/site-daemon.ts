import { WAKE_CHANNEL } from '@ermine/events'
import { type Abortable, longLivedController, messageOf, untilAborted } from '@ermine/store'
import { type Consumer, offerFor } from '../consumers/consumer.ts'
import { ViewKeeper } from '../rebuilds/view-keeper.ts'
import { Lease, type Surroundings } from '../state/lease.ts'
import { readProgress } from '../state/progress.ts'
import { STEER_CHANNEL } from '../state/steer.ts'
import { Alarm } from './bell.ts'
import type { Chore, RunningChore } from './chore.ts'
import { Crew } from './crew.ts'
import { listen } from './listen.ts'
import { LogWatcher } from './log-watcher.ts'
import type { BatchContext } from './run-batch.ts'

/** One daemon's work, whichever sites it is on. */
export interface Duty {
  readonly id: string
  readonly consumers: readonly Consumer[]
  readonly chores: readonly Chore[]
  readonly pollInterval: number
  readonly stopTimeout: number
}

export const offersOf = ({ consumers, chores }: Duty) => [
  ...consumers.map(offerFor),
  ...chores.flatMap(({ offers }) => offers),
]

const ROUND_INTERVAL = 1000

/** A daemon at work on one log: it holds a lease there, and once a second adjusts its workers to its share. */
export class SiteDaemon {
  readonly id: string
  /** Resolves after its first attempt to take work. */
  readonly #started: Promise<void>
  readonly #context: BatchContext
  readonly #crew: Crew
  readonly #keeper: ViewKeeper
  readonly #chores: readonly RunningChore[]
  readonly #alarm = new Alarm()
  readonly #stopping = longLivedController()
  readonly #loops: Promise<unknown>
  #confirmedAt: number | undefined
  #failing = false
  #stopped: Promise<void> | undefined

  static async start(surroundings: Surroundings, duty: Duty, options: Abortable): Promise<SiteDaemon> {
    const lease = await Lease.begin(surroundings, { owner: duty.id, offers: offersOf(duty) }, options)
    const daemon = new SiteDaemon(duty, { ...surroundings, lease })
    await untilAborted(daemon.#started, options.signal).catch(async (error: unknown) => {
      await daemon.stop(0)
      throw error
    })
    return daemon
  }

  private constructor({ consumers, chores, pollInterval }: Duty, context: BatchContext) {
    const watcher = new LogWatcher(context.database, pollInterval, context.logger)
    const { signal } = this.#stopping
    const ring = () => this.#alarm.ring()
    this.id = context.lease.owner
    this.#context = context
    this.#crew = new Crew(consumers, context, watcher, ring)
    this.#keeper = new ViewKeeper(consumers, context, signal)
    this.#chores = chores.map((chore) => chore.start({ ...context, owner: this.id, pollInterval }))
    const wake = () => {
      for (const each of [watcher, ...this.#chores]) each.wake()
    }
    this.#started = this.#round(signal)
    this.#loops = Promise.all([
      watcher.run(signal),
      listen(context.database, { [WAKE_CHANNEL]: wake, [STEER_CHANNEL]: ring }, signal),
      this.#supervise(signal),
    ])
  }

  get ready(): boolean {
    const age = performance.now() - (this.#confirmedAt ?? Number.NEGATIVE_INFINITY)
    return !this.#stopped && age < this.#context.leaseTime
  }

  /** Whether it is building a view, or a chore has work in hand. */
  get isBusy(): boolean {
    return this.#keeper.isBusy || this.hasChoreInHand
  }

  get hasChoreInHand(): boolean {
    return this.#chores.some(({ isBusy }) => isBusy)
  }

  /** A second call may shorten the time that the batches in hand have. */
  async stop(timeout: number): Promise<void> {
    this.#stopping.abort()
    const ending = Promise.all([
      this.#loops,
      this.#crew.stop(timeout),
      this.#keeper.settled(),
      ...this.#chores.map((chore) => chore.stop(timeout)),
    ])
    this.#stopped ??= ending.then(() => this.#context.lease.end())
    await Promise.all([ending, this.#stopped])
  }

  async #supervise(signal: AbortSignal): Promise<void> {
    await this.#started
    while (!signal.aborted) {
      await this.#alarm.wait(signal, Math.min(ROUND_INTERVAL, this.#context.leaseTime / 4))
      await this.#round(signal)
    }
  }

  async #round(signal: AbortSignal): Promise<void> {
    const { database, logger } = this.#context
    try {
      const progress = await readProgress(database, { signal })
      this.#confirmedAt = progress.offers.has(this.id) ? performance.now() : undefined
      await this.#crew.adjust(progress, { signal })
      this.#keeper.tend(progress)
      this.#failing = false
    } catch (error) {
      if (signal.aborted) return
      if (!this.#failing)
        logger.warn(`Cannot look for work, and will keep trying. ${messageOf(error)}`, { error })
      this.#confirmedAt = undefined
      this.#failing = true
    }
  }
}
