import { isFault } from '@ermine/daemon'
import {
  ErmineError,
  groupBy,
  hasCode,
  type Logger,
  longLivedController,
  messageOf,
  runsOf,
  type Site,
} from '@ermine/store'
import { judge } from '../definitions/error-policy.ts'
import type { HandlerDefinition } from '../definitions/handler.ts'
import type { QueueDefinition } from '../definitions/queue.ts'
import type { Message } from '../message.ts'
import type { MessageKit } from '../message-kit.ts'
import type { HeldRow } from '../storage/message-row.ts'
import { type Opened, openMessage } from './open-message.ts'
import { putOff, recordFailure } from './record-failure.ts'
import { type Batch, runHandlers } from './run-handlers.ts'

const STATEMENT_TIMEOUT = '57014'

/** A statement that takes too long may do so every time. */
const isOwnFault = (error: unknown) =>
  isFault(error) || (error instanceof ErmineError && error.sqlState === STATEMENT_TIMEOUT)

export interface JobContext {
  readonly database: Site
  readonly logger: Logger
  readonly queue: QueueDefinition
  /** Ends the job after the batch in hand. */
  readonly stopping: AbortSignal
  /** Hears of each run of the handlers that was not cut short. Returns whether the job may go on. */
  onResult(failure: { readonly error: unknown } | undefined): Promise<boolean>
}

/**
 * The work of one slot: a message, or those claimed for a batch handler. They are all of one lane, or of none.
 *
 * - A batch that fails is run again one by one, so that only the bad message pays.
 * - In a lane, nothing runs after a message that has failed and stays.
 * - Whatever it leaves unsettled is given back with no attempt used. After an error that is no message's fault, the batch
 *   is put off, so that it cannot starve the others, and the error is thrown.
 */
export class Job {
  readonly rows: readonly HeldRow[]
  readonly #kit: MessageKit
  readonly #context: JobContext
  readonly #abandoned = longLivedController()
  #inHand: readonly HeldRow[] = []
  #hasFailed = false

  constructor(kit: MessageKit, context: JobContext, rows: readonly HeldRow[]) {
    this.#kit = kit
    this.#context = context
    this.rows = rows
  }

  /** Those that a handler is working on at this moment. */
  get inHand(): readonly HeldRow[] {
    return this.#inHand
  }

  abandon(): void {
    this.#abandoned.abort()
  }

  /** Resolves to whether all its messages were handled. */
  async run(): Promise<boolean> {
    try {
      return (await this.#inTurn(await this.#batches())) && !this.#hasFailed
    } catch (error) {
      if (this.#abandoned.signal.aborted) return false
      throw error
    }
  }

  async #batches(): Promise<Batch<HeldRow>[]> {
    const { signal } = this.#abandoned
    const keyed: { opened: Opened<HeldRow>; key: string }[] = []
    for (const row of this.rows) {
      try {
        const opened = await openMessage(this.#kit, this.#context.database, row, { signal })
        const key = opened.binding.handlers[0].batch?.key?.(opened.decode() as Message<never>)
        // One that has failed before would take its batch down again.
        keyed.push({ opened, key: row.attempts === '0' ? `${row.tenant}\0${key}` : row.claim })
      } catch (error) {
        if (signal.aborted || !isFault(error)) throw error
        this.#hasFailed = true
        await recordFailure(this.#kit, this.#context, row, error, { outcome: 'deadLetter' }, { signal })
      }
    }
    const cut = this.#isLane ? runsOf(keyed, ({ key }) => key) : groupBy(keyed, ({ key }) => key).values()
    return Array.from(cut, (same) => same.map(({ opened }) => opened) as [Opened<HeldRow>])
  }

  get #isLane(): boolean {
    return this.rows[0]?.lane !== null
  }

  /** Returns false as soon as the rest must be left. */
  async #inTurn(batches: readonly Batch<HeldRow>[]): Promise<boolean> {
    for (const batch of batches)
      if (this.#context.stopping.aborted || !(await this.#attempt(batch))) return false
    return true
  }

  async #attempt(batch: Batch<HeldRow>): Promise<boolean> {
    const { database, queue, onResult } = this.#context
    const { signal } = this.#abandoned
    const [{ row, binding }] = batch
    let culprit: HandlerDefinition | undefined
    const onTurn = (handler: HandlerDefinition | undefined) => {
      culprit = handler
      this.#inHand = handler ? batch.map((each) => each.row) : []
    }
    try {
      const wait = await binding.handlers[0].waitsFor?.(row, this.#kit, database, { signal })
      if (wait)
        return await putOff(this.#kit, database, [row], { reason: wait, keepsPlace: false, signal }).then(
          () => true,
        )
      await runHandlers(this.#kit, batch, { route: { tenant: row.tenant, database }, signal, onTurn })
    } catch (error) {
      this.#inHand = []
      if (signal.aborted || hasCode(error, 'LEASE_LOST')) throw error
      if (!isOwnFault(error)) {
        const rows = (this.#isLane ? [batch[0]] : batch).map((each) => each.row)
        // Where the database itself is down, they are given back when it returns.
        await putOff(this.#kit, database, rows, {
          reason: messageOf(error),
          keepsPlace: this.#isLane,
          signal,
        }).catch(() => {})
        throw error
      }
      if (batch.length > 1) return this.#inTurn(batch.map((each) => [each]))
      this.#hasFailed = true
      const policies = [...(culprit ? [culprit] : binding.handlers), queue].flatMap((each) => each.policies)
      const verdict = judge(policies, error, Number(row.attempts))
      const mayGoOn = await onResult({ error })
      const isGone = await recordFailure(this.#kit, this.#context, row, error, verdict, { signal })
      return mayGoOn && verdict.outcome !== 'pause' && (isGone || !this.#isLane)
    }
    return onResult(undefined)
  }
}
