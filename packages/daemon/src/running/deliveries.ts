import { setImmediate } from 'node:timers/promises'
import type { EventRow, LogPage } from '@ermine/events'
import { eventFailure, ViewCache } from '@ermine/projections'
import { backoff, ErmineError, hasCode, isOutage, pause, statementsStep, throwIfAborted } from '@ermine/store'
import { type Consumer, labelOf } from '../consumers/consumer.ts'
import { insertDeadLetter } from '../control/dead-letter-rows.ts'
import { recordError } from '../state/checkpoints.ts'
import type { Checkpoint } from '../state/progress.ts'
import { type BatchContext, type BatchEnd, type CommitBatch, runBatch } from './run-batch.ts'

export interface Signals {
  /** Ends the work after the batch in hand. */
  readonly stopping: AbortSignal
  /** Ends it now. */
  readonly abandoned: AbortSignal
}

type Upcoming = Promise<LogPage> | undefined

/** A write that lost a race says nothing against its event or message. */
export const FREE_CONFLICTS = 10

/** Whether an error may be the fault of an event or its handler, and not of the database or the deployment. */
export function isFault(error: unknown): boolean {
  if (isOutage(error) || hasCode(error, 'LEASE_LOST', 'SCHEMA_OUT_OF_DATE', 'STORE_CLOSED')) return false
  return !(error instanceof ErmineError && error.sqlState === '42501')
}

export function blame(consumer: Consumer, row: EventRow, error: unknown): ErmineError {
  const namesIt =
    hasCode(error, 'PROJECTION_FAILED') &&
    error.projection === consumer.name &&
    error.position === Number(row.position)
  return namesIt ? error : eventFailure(labelOf(consumer), consumer.name, row, error)
}

/**
 * Commits batches from one checkpoint on, and decides what a failure leads to.
 *
 * - A batch that fails is cut smaller, so everything before the bad event commits.
 * - A single event is retried. Then it becomes a dead letter, or its `PROJECTION_FAILED` is thrown.
 * - Any error that is no fault of the event is thrown at once, and uses up no retry.
 * - While a batch is being written, the next is folded. That work is dropped unless the write succeeds.
 */
export class Deliveries {
  readonly #consumer: Consumer
  readonly #context: BatchContext
  readonly #signals: Signals
  #checkpoint: Checkpoint
  #cache = new ViewCache()
  #early:
    | Promise<{ readonly rows: readonly EventRow[]; readonly run: Promise<CommitBatch> } | undefined>
    | undefined
  /** Falls when a batch runs out of time only because of its size. */
  #largest = Number.POSITIVE_INFINITY

  constructor(consumer: Consumer, checkpoint: Checkpoint, context: BatchContext, signals: Signals) {
    this.#consumer = consumer
    this.#checkpoint = checkpoint
    this.#context = context
    this.#signals = signals
  }

  /** Afterwards the checkpoint is at `to`. `next` gives the rows of the following call, if those are being read. */
  async deliver(rows: readonly EventRow[], to: number, next?: Upcoming): Promise<void> {
    throwIfAborted(this.#signals.stopping)
    if (rows.length > this.#largest) return this.#inPieces(rows, this.#largest, to)
    if (rows.length === 0) return this.#commit(rows, to)
    if (rows.length === 1) return this.#deliverOne(rows[0] as EventRow, to)
    const failure = await this.#attempt(rows, to, next)
    if (!failure) return
    const half = Math.ceil(rows.length / 2)
    if (hasCode(failure.error, 'TIMEOUT')) this.#largest = half
    // Halving would repeat a subscription's outside effects with every step.
    await this.#inPieces(rows, this.#consumer.kind === 'subscription' ? 1 : half, to)
  }

  /** Lets go of the views that it has kept, and of what was folded on them. */
  async forget(): Promise<void> {
    const early = this.#early
    this.#early = undefined
    await (await early)?.run.catch(() => {})
    this.#cache.close()
    this.#cache = new ViewCache()
  }

  async #inPieces(rows: readonly EventRow[], size: number, to: number): Promise<void> {
    for (let start = 0; start < rows.length; start += size) {
      const piece = rows.slice(start, start + size)
      await this.deliver(piece, start + size >= rows.length ? to : Number(piece.at(-1)?.position))
    }
  }

  async #deliverOne(row: EventRow, to: number): Promise<void> {
    const { database, logger } = this.#context
    const { name, key, settings } = this.#consumer
    const { stopping: signal } = this.#signals
    for (let attempt = 1, conflicts = 0; ; throwIfAborted(signal)) {
      const failure = await this.#attempt([row], to)
      if (!failure) return
      if (hasCode(failure.error, 'VERSION_CONFLICT') && conflicts < FREE_CONFLICTS) {
        await pause(backoff(conflicts++, 5, 200), signal)
        continue
      }
      this.#largest = Number.POSITIVE_INFINITY
      const error = blame(this.#consumer, row, failure.error)
      const fields = {
        name,
        tenant: row.tenant,
        stream: row.stream,
        position: Number(row.position),
        attempt,
        error,
      }
      if (attempt > settings.retries) {
        if (settings.onError === 'pause') throw error
        await this.#commit([], to, {
          also: (unit) => unit.enqueue(statementsStep, insertDeadLetter(database, key, row, error.message)),
        })
        return logger.error(`${error.message} The event was skipped, and is now a dead letter.`, fields)
      }
      if (attempt === 1) logger.warn(`${error.message} It will be tried again.`, fields)
      await recordError(database, this.#checkpoint, error.message, { signal })
      await pause(backoff(attempt++ - 1, 50, 5000), signal)
    }
  }

  async #attempt(
    rows: readonly EventRow[],
    to: number,
    next?: Upcoming,
  ): Promise<{ error: unknown } | undefined> {
    try {
      await this.#commit(rows, to, { next })
      return undefined
    } catch (error) {
      if (this.#signals.abandoned.aborted || !isFault(error)) throw error
      return { error }
    }
  }

  async #commit(
    rows: readonly EventRow[],
    to: number,
    { also, next }: Pick<BatchEnd, 'also'> & { readonly next?: Upcoming } = {},
  ): Promise<void> {
    const from = this.#checkpoint
    try {
      const early = await this.#early
      if (early && early.rows !== rows) await this.forget()
      this.#early = undefined
      const commit = await (early?.rows === rows ? early.run : this.#run(rows))
      const committing = commit({ moves: [{ from, to }], also })
      if (this.#consumer.canRunAhead) this.#early = next && this.#runAhead(next)
      await committing
    } catch (error) {
      await this.forget()
      throw error
    }
    this.#checkpoint = { ...from, position: to }
  }

  async #runAhead(next: NonNullable<Upcoming>) {
    const page = await next.catch(() => undefined)
    // The write gets to the server first.
    await setImmediate()
    if (!page || page.rows.length === 0 || page.rows.length > this.#largest) return undefined
    const run = this.#run(page.rows)
    run.catch(() => {})
    return { rows: page.rows, run }
  }

  #run(rows: readonly EventRow[]): Promise<CommitBatch> {
    return runBatch(this.#consumer, { rows, cache: this.#cache }, this.#context, this.#signals.abandoned)
  }
}
