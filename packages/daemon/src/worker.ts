import { allTenants, type EventRow, type LogPage, readLogPage } from '@ermine/events'
import {
  type Database,
  hasCode,
  type Logger,
  messageOf,
  pause,
  show,
  UnitOfWork,
  untilAborted,
} from '@ermine/store'
import { type Checkpoint, checkpointStep, readProgress, recordError } from './checkpoints.ts'
import type { Consumer } from './consumer.ts'
import type { Leases } from './leases.ts'
import type { LogWatcher } from './log-watcher.ts'
import { retryDelay } from './retry-delay.ts'

export interface WorkerContext {
  readonly database: Database
  readonly watcher: LogWatcher
  readonly leases: Leases
  readonly logger: Logger
}

/**
 * Drives one consumer while this daemon owns it: waits for the log, reads a page, and commits each batch
 * with its checkpoint. After any failure it forgets all that it read and starts again from the stored
 * checkpoint, so no event is skipped and none takes effect twice.
 */
export class Worker {
  /** Resolves when the worker has been stopped or has lost its lease. It never rejects. */
  readonly done: Promise<void>
  readonly #consumer: Consumer
  readonly #context: WorkerContext
  readonly #stopping = new AbortController()
  readonly #abandoned = new AbortController()
  #checkpoint: Checkpoint | undefined
  #failures = 0

  constructor(consumer: Consumer, context: WorkerContext) {
    this.#consumer = consumer
    this.#context = context
    this.done = this.#run()
  }

  /** Ends after the batch in hand. */
  stop(): void {
    this.#stopping.abort()
  }

  /** Ends now. The batch in hand is not committed. */
  abandon(): void {
    this.#stopping.abort()
    this.#abandoned.abort()
  }

  async #run(): Promise<void> {
    const { database, leases } = this.#context
    const { signal } = this.#stopping
    while (!signal.aborted) {
      try {
        const checkpoint = (await readProgress(database, { signal })).checkpoints.get(this.#consumer.key)
        if (checkpoint?.owner !== leases.owner) return
        this.#checkpoint = checkpoint
        await this.#follow(checkpoint.position)
      } catch (error) {
        if (!signal.aborted && !hasCode(error, 'LEASE_LOST')) await this.#fail(error)
      }
    }
  }

  async #follow(start: number): Promise<void> {
    const { watcher } = this.#context
    const { signal } = this.#stopping
    let position = start
    let ahead: Promise<LogPage> | undefined
    try {
      while (!signal.aborted) {
        if (!ahead) await watcher.passes(position, signal)
        const page = await (ahead ?? this.#read(position))
        position = page.through
        ahead = watcher.safe > position ? this.#read(position) : undefined
        ahead?.catch(() => {})

        const batches = page.rows.length > 0 ? this.#consumer.split(page.rows) : [[]]
        for (const [index, batch] of batches.entries()) {
          if (signal.aborted) return
          await this.#commit(
            batch,
            index === batches.length - 1 ? page.through : Number(batch.at(-1)?.position),
          )
        }
      }
    } finally {
      await ahead?.catch(() => {})
    }
  }

  #read(after: number): Promise<LogPage> {
    const { database, watcher } = this.#context
    const { kind, name, types, batchSize, viewTable } = this.#consumer
    const reader = { label: `The ${kind} ${show(name)}`, filter: allTenants(types), batchSize, viewTable }
    return readLogPage(database, reader, after, watcher.safe, { signal: this.#stopping.signal })
  }

  async #commit(batch: readonly EventRow[], to: number): Promise<void> {
    const { database, leases } = this.#context
    const { signal } = this.#abandoned
    const from = this.#checkpoint as Checkpoint
    const unit = new UnitOfWork({ tenant: batch[0]?.tenant ?? '', database })
    if (batch.length > 0) await untilAborted(this.#consumer.consume(batch, unit, signal), signal)
    unit.enqueue(checkpointStep, { from, to, leaseTime: leases.leaseTime })
    await unit.commit({ signal, idleTimeout: leases.idleTimeout })
    this.#checkpoint = { ...from, position: to }
    this.#failures = 0
  }

  async #fail(error: unknown): Promise<void> {
    const { database, logger } = this.#context
    const { name, kind } = this.#consumer
    const { signal } = this.#stopping
    const position = this.#checkpoint?.position
    const message = messageOf(error)
    this.#failures++
    // Log less and less often, so that one lasting fault does not flood the log.
    if (Number.isInteger(Math.log2(this.#failures))) {
      const fields = { name, position, attempt: this.#failures, error }
      logger.error(`The ${kind} ${show(name)} is stuck, and will keep trying. ${message}`, fields)
    }
    if (this.#checkpoint) await recordError(database, this.#checkpoint, message, { signal }).catch(() => {})
    await pause(retryDelay(this.#failures), signal)
  }
}
