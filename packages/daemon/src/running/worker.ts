import { type LogReader, readLogPage, scopeFilter } from '@ermine/events'
import { hasCode, isOutage, messageOf, pause, type Site } from '@ermine/store'
import { type Consumer, labelOf } from '../consumers/consumer.ts'
import { recordError } from '../state/checkpoints.ts'
import { shareOf } from '../state/partitions.ts'
import { type Checkpoint, readProgress } from '../state/progress.ts'
import { Deliveries, type Signals } from './deliveries.ts'
import type { LogWatcher } from './log-watcher.ts'
import { ReadAhead } from './read-ahead.ts'
import { retryDelay } from './retry-delay.ts'
import type { BatchContext } from './run-batch.ts'

/** A position to stop at, up to which the log is known to be safe. */
export interface Goal {
  readonly safe: number
  /** SQL that narrows the events `e` further. */
  readonly conditions?: readonly string[]
  onProgress?(position: number): void
}

export function readerOf(consumer: Consumer, database: Site, conditions: readonly string[] = []): LogReader {
  return {
    label: labelOf(consumer),
    filter: scopeFilter(consumer.scope, conditions),
    batchSize: consumer.settings.batchSize,
    covered: consumer.covers?.(database),
  }
}

/**
 * Drives one checkpoint for one epoch: waits for the log, reads a page, and delivers it while it reads ahead.
 * After any failure it forgets all that it read and starts again from the stored checkpoint, so no event is
 * skipped and none takes effect twice.
 */
export class Worker {
  readonly #checkpoint: Checkpoint
  readonly #consumer: Consumer
  readonly #context: BatchContext
  readonly #horizon: LogWatcher | Goal
  readonly #signals: Signals
  #failures = 0

  constructor(
    consumer: Consumer,
    checkpoint: Checkpoint,
    context: BatchContext,
    horizon: LogWatcher | Goal,
    signals: Signals,
  ) {
    this.#consumer = consumer
    this.#checkpoint = checkpoint
    this.#context = context
    this.#horizon = horizon
    this.#signals = signals
  }

  /**
   * Resolves to true at its goal, and to false when it was stopped or fenced. It outlasts any outage. It rejects
   * when it has paused the consumer, or when it has a goal and cannot go on.
   */
  async run(): Promise<boolean> {
    const { key, partition, epoch } = this.#checkpoint
    const { stopping: signal } = this.#signals
    while (!signal.aborted) {
      try {
        const all = (await readProgress(this.#context.database, { signal })).checkpoints.get(key) ?? []
        const current = all[partition]
        if (current?.epoch !== epoch) return false
        await this.#follow(current, all.length)
        return !signal.aborted
      } catch (error) {
        if (!signal.aborted && !hasCode(error, 'LEASE_LOST')) await this.#fail(error)
      }
    }
    return false
  }

  async #follow(start: Checkpoint, partitions: number): Promise<void> {
    const { database } = this.#context
    const { stopping: signal } = this.#signals
    const horizon = this.#horizon
    const goal = 'passes' in horizon ? undefined : horizon
    const reader = readerOf(this.#consumer, database, [
      ...shareOf(start, partitions),
      ...(goal?.conditions ?? []),
    ])
    const deliveries = new Deliveries(this.#consumer, start, this.#context, this.#signals)
    const pages = new ReadAhead(
      this.#consumer,
      {
        safe: () => horizon.safe,
        read: (last) => readLogPage(database, reader, last, horizon.safe, { signal }),
      },
      start.position,
    )
    let reached = start.position
    try {
      while (!signal.aborted && !(goal && reached >= goal.safe)) {
        if (!pages.upcoming && 'passes' in horizon) {
          // The cache is for those that are behind.
          await deliveries.forget()
          await horizon.passes(reached, signal)
        }
        const page = await pages.take()
        reached = page.through

        const batches = page.rows.length > 0 ? this.#consumer.split(page.rows) : [[]]
        for (const [index, batch] of batches.entries()) {
          if (index < batches.length - 1) await deliveries.deliver(batch, Number(batch.at(-1)?.position))
          else await deliveries.deliver(batch, page.through, pages.upcoming)
          this.#failures = 0
        }
        goal?.onProgress?.(page.through)
      }
    } finally {
      await Promise.all([pages.close(), deliveries.forget()])
    }
  }

  async #fail(error: unknown): Promise<void> {
    const { database, logger } = this.#context
    const { stopping: signal } = this.#signals
    const message = messageOf(error)
    const fields = {
      name: this.#consumer.name,
      partition: this.#checkpoint.partition,
      attempt: ++this.#failures,
      error,
    }
    const pauses = !isOutage(error) && hasCode(error, 'PROJECTION_FAILED', 'EVENTS_REMOVED')
    const isRecorded = await recordError(database, this.#checkpoint, message, { pauses, signal }).then(
      () => true,
      () => false,
    )
    if (pauses && isRecorded) {
      const remedy = this.#checkpoint.build?.requested
        ? 'Correct that, and rebuild again.'
        : 'It is paused until you resume it, or start a daemon.'
      logger.error(`${message} ${remedy}`, fields)
      throw error
    }
    if (!pauses && !isOutage(error) && !('passes' in this.#horizon)) throw error
    // Log less and less often, so that one lasting fault does not flood the log.
    if (Number.isInteger(Math.log2(this.#failures)))
      logger.error(`${labelOf(this.#consumer)} is stuck, and will keep trying. ${message}`, fields)
    await pause(retryDelay(this.#failures), signal)
  }
}
