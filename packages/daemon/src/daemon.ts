import {
  ABORTABLE,
  type Abortable,
  checkOptions,
  type Database,
  type Logger,
  messageOf,
  pause,
  rules,
  show,
} from '@ermine/store'
import { createCheckpoints } from './checkpoints.ts'
import type { Consumer } from './consumer.ts'
import { Leases } from './leases.ts'
import { listen } from './listen.ts'
import { LogWatcher } from './log-watcher.ts'
import { Worker, type WorkerContext } from './worker.ts'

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
  /** Finishes the batches in hand and frees its leases. It is safe to call twice. */
  stop(): Promise<void>
}

export const DEFAULT_POLL_INTERVAL = 500
const CLAIM_INTERVAL = 1000
const RELEASE_TIMEOUT = 2000

/** Rejects if the database cannot be reached. Once it has started, it outlasts any outage. */
export async function runDaemon(
  database: Database,
  consumers: readonly Consumer[],
  logger: Logger,
  options: DaemonOptions & Abortable,
): Promise<Daemon> {
  checkOptions('startDaemon', options, { ...DAEMON_OPTIONS, ...ABORTABLE })
  const { pollInterval = DEFAULT_POLL_INTERVAL, leaseTime = 12_000, stopTimeout = 3000, signal } = options
  await createCheckpoints(database, consumers, { signal })
  const leases = new Leases(
    database,
    consumers.map(({ key }) => key),
    leaseTime,
  )
  const watcher = new LogWatcher(database, pollInterval, logger)
  const owned = await leases.claim({ signal })
  return new RunningDaemon(consumers, { database, leases, watcher, logger }, owned, stopTimeout)
}

class RunningDaemon implements Daemon {
  readonly #consumers: readonly Consumer[]
  readonly #context: WorkerContext
  readonly #stopTimeout: number
  readonly #workers = new Map<string, Worker>()
  readonly #stopping = new AbortController()
  readonly #loops: Promise<unknown>
  #stopped: Promise<void> | undefined

  constructor(
    consumers: readonly Consumer[],
    context: WorkerContext,
    owned: Set<string>,
    stopTimeout: number,
  ) {
    const { signal } = this.#stopping
    const { database, watcher } = context
    this.#consumers = consumers
    this.#context = context
    this.#stopTimeout = stopTimeout
    this.#assign(owned)
    this.#loops = Promise.all([
      watcher.run(signal),
      listen(database, () => watcher.wake(), signal),
      this.#keepLeases(signal),
    ])
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#stop()
    return this.#stopped
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop()
  }

  async #keepLeases(signal: AbortSignal): Promise<void> {
    const { leases, logger } = this.#context
    let failing = false
    for (;;) {
      await pause(Math.min(CLAIM_INTERVAL, leases.leaseTime / 4), signal)
      try {
        this.#assign(await leases.claim({ signal }))
        failing = false
      } catch (error) {
        if (signal.aborted) return
        if (!failing) logger.warn(`Cannot renew leases, and will keep trying. ${messageOf(error)}`, { error })
        failing = true
      }
    }
  }

  #assign(owned: Set<string>): void {
    const { logger } = this.#context
    for (const consumer of this.#consumers) {
      const { name, key, kind } = consumer
      if (!owned.has(key)) {
        this.#workers.get(key)?.abandon()
      } else if (!this.#workers.has(key) && !this.#stopping.signal.aborted) {
        logger.info(`Running the ${kind} ${show(name)}`, { name })
        const worker = new Worker(consumer, this.#context)
        this.#workers.set(key, worker)
        void worker.done.then(() => this.#workers.delete(key))
      }
    }
  }

  async #stop(): Promise<void> {
    const { leases, logger } = this.#context
    const workers = [...this.#workers.values()]
    this.#stopping.abort()
    for (const worker of workers) worker.stop()
    const impatience = setTimeout(() => {
      for (const worker of workers) worker.abandon()
    }, this.#stopTimeout)
    await Promise.all([this.#loops, ...workers.map((worker) => worker.done)])
    clearTimeout(impatience)
    await leases.release({ signal: AbortSignal.timeout(RELEASE_TIMEOUT) }).catch((error: unknown) => {
      logger.warn(`Could not free the leases, which will expire instead. ${messageOf(error)}`, { error })
    })
  }
}
