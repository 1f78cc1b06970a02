import { WAKE_CHANNEL } from '@ermine/events'
import {
  ABORTABLE,
  type Abortable,
  checkOptions,
  type Database,
  type Logger,
  messageOf,
  rules,
  untilAborted,
} from '@ermine/store'
import { type Consumer, offerFor } from '../consumers/consumer.ts'
import { prepareConsumers } from '../control/prepare-consumers.ts'
import { ViewKeeper } from '../rebuilds/view-keeper.ts'
import { DEFAULT_LEASE_TIME, Lease } from '../state/lease.ts'
import { readProgress } from '../state/progress.ts'
import { STEER_CHANNEL } from '../state/steer.ts'
import { Alarm } from './bell.ts'
import { Crew } from './crew.ts'
import { listen } from './listen.ts'
import { LogWatcher } from './log-watcher.ts'
import type { BatchContext } from './run-batch.ts'

export interface DaemonOptions {
  /** Milliseconds between looks at the log when no notification comes. Default 500. */
  readonly pollInterval?: number | undefined
  /** Milliseconds for which a silent daemon keeps its work before another may take it. Default 12,000. */
  readonly leaseTime?: number | undefined
  /** Milliseconds that `stop` gives a batch in hand, before it leaves it to be done again. Default 3,000. */
  readonly stopTimeout?: number | undefined
}

export const DAEMON_OPTIONS = {
  pollInterval: rules.milliseconds(1),
  leaseTime: rules.milliseconds(100),
  stopTimeout: rules.milliseconds(0),
}

/** Builds async projections and drives subscriptions, until it is stopped. */
export interface Daemon extends AsyncDisposable {
  /** How `status` names it: `host:pid:id`. */
  readonly id: string
  /** Whether it is running, and has lately found its lease in the database. */
  readonly ready: boolean
  /** Finishes the batches in hand, and hands its work over. It is safe to call twice. */
  stop(): Promise<void>
}

export const DEFAULT_POLL_INTERVAL = 500
const ROUND_INTERVAL = 1000

/** Rejects if the database cannot be reached. Once it has started, it outlasts any outage. */
export async function runDaemon(
  database: Database,
  consumers: readonly Consumer[],
  logger: Logger,
  options: DaemonOptions & Abortable,
): Promise<Daemon> {
  checkOptions('startDaemon', options, { ...DAEMON_OPTIONS, ...ABORTABLE })
  const {
    pollInterval = DEFAULT_POLL_INTERVAL,
    leaseTime = DEFAULT_LEASE_TIME,
    stopTimeout = 3000,
    signal,
  } = options
  const surroundings = { database, logger, leaseTime }
  await prepareConsumers(database, consumers, { signal })
  const lease = await Lease.begin(surroundings, consumers.map(offerFor), { signal })
  const watcher = new LogWatcher(database, pollInterval, logger)
  const daemon = new RunningDaemon(consumers, { ...surroundings, lease }, watcher, stopTimeout)
  await untilAborted(daemon.started, signal).catch(async (error: unknown) => {
    await daemon.stop()
    throw error
  })
  return daemon
}

class RunningDaemon implements Daemon {
  readonly id: string
  /** Resolves after its first attempt to take work. */
  readonly started: Promise<void>
  readonly #context: BatchContext
  readonly #crew: Crew
  readonly #keeper: ViewKeeper
  readonly #stopTimeout: number
  readonly #alarm = new Alarm()
  readonly #stopping = new AbortController()
  readonly #loops: Promise<unknown>
  #confirmedAt: number | undefined
  #failing = false
  #stopped: Promise<void> | undefined

  constructor(
    consumers: readonly Consumer[],
    context: BatchContext,
    watcher: LogWatcher,
    stopTimeout: number,
  ) {
    const { signal } = this.#stopping
    const ring = () => this.#alarm.ring()
    this.id = context.lease.owner
    this.#context = context
    this.#stopTimeout = stopTimeout
    this.#crew = new Crew(consumers, context, watcher, ring)
    this.#keeper = new ViewKeeper(consumers, context, signal)
    this.started = this.#round(signal)
    this.#loops = Promise.all([
      watcher.run(signal),
      listen(context.database, { [WAKE_CHANNEL]: () => watcher.wake(), [STEER_CHANNEL]: ring }, signal),
      this.#supervise(signal),
    ])
  }

  get ready(): boolean {
    const age = performance.now() - (this.#confirmedAt ?? Number.NEGATIVE_INFINITY)
    return !this.#stopped && age < this.#context.leaseTime
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#stop()
    return this.#stopped
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop()
  }

  async #supervise(signal: AbortSignal): Promise<void> {
    await this.started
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

  async #stop(): Promise<void> {
    this.#stopping.abort()
    await Promise.all([this.#loops, this.#crew.stop(this.#stopTimeout), this.#keeper.settled()])
    await this.#context.lease.end()
  }
}
