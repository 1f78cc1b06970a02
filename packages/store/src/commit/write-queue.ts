import { hasCode } from '../errors/ermine-error.ts'
import { measure } from '../telemetry/metrics.ts'
import { activeTraceparent } from '../telemetry/tracing.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import { type CommitKey, isRepeat, keyStep } from './commit-keys.ts'
import type { CommitObserver, WritesOf } from './commit-observer.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { TransactOptions } from './gateway.ts'
import type { AnyStep, Queued, StepOutcomes } from './run-steps.ts'
import { type Sender, sendCommit } from './send-commit.ts'
import type { UnitOfWork } from './unit-of-work.ts'
import { UnsettledCommit } from './unsettled-commit.ts'

export interface CommitOptions extends TransactOptions {
  /** Makes the commit happen once within the tenant. */
  readonly key?: Omit<CommitKey, 'tenant'> | undefined
}

/** The writes of one call of `commit`, with its key. */
interface Batch extends Pick<CommitOptions, 'key'> {
  readonly queued: readonly Queued[]
  /** What an observer threw. It stays with the writes that it fails for as long as those are kept. */
  readonly refusal?: { readonly error: unknown } | undefined
}

interface Sent {
  readonly written: readonly Queued[]
  readonly outcomes: StepOutcomes
}

/** What a queue needs of its unit. */
export interface QueueOwner {
  readonly tenant: string
  readonly commits: boolean
  sender(written: readonly Queued[], options: TransactOptions): Sender
  /** A unit for an observer's additions, and a function that takes what was queued on it. */
  guest(): [UnitOfWork, () => Queued[]]
}

/**
 * A unit's writes, from the call that queues them until their outcome is known.
 *
 * - A write is captured whole when it is queued; nothing is sent before `commit`.
 * - `commit` takes the queue as it stands, and writes all of it or nothing.
 * - When the connection is lost before COMMIT, those writes return to the front of the queue.
 * - When it is lost after, they stay together as an `UnsettledCommit`, which the next commit settles first.
 * - Writes that had the caller's key stay together in either case, so what is queued later under that key is a repeat.
 * - A commit that is called while another runs waits for it, and fails if that one fails.
 */
export class WriteQueue {
  readonly observers: CommitObserver[] = []
  readonly #owner: QueueOwner
  #queue: Queued[] = []
  /** What lost its connection and is not unsettled, oldest first. */
  #kept: Batch[] = []
  #unsettled: UnsettledCommit | undefined
  #running: Promise<unknown> | undefined

  constructor(owner: QueueOwner) {
    this.#owner = owner
  }

  get isInDoubt(): boolean {
    return this.#unsettled?.isInDoubt === true
  }

  /** What the caller must be told of a failure that kept a commit from beginning. */
  explain(failure: unknown): unknown {
    return this.#unsettled ? this.#unsettled.explain(failure) : failure
  }

  add(queued: Queued): void {
    this.#queue.push(queued)
  }

  discard(): void {
    this.#settle([...(this.#unsettled?.written ?? []), ...this.take()], false)
    this.#unsettled = undefined
  }

  /** `release` runs when the attempt has ended, and before any observer learns of it. */
  async commit(options: CommitOptions, release: (() => Promise<void>) | undefined): Promise<Outcomes[]> {
    const sent: Sent[] = []
    let running: Promise<void> | undefined
    try {
      running = this.#attempt(this.#running, this.#collect(options), options, sent)
      this.#running = running
      await running
    } finally {
      if (this.#running === running) this.#running = undefined
      if (release) await release()
      if (this.observers.length > 0) for (const each of sent) await this.#after(each)
    }
    return sent.map(({ outcomes }) => outcomesIn(outcomes))
  }

  #collect({ key }: CommitOptions): Batch[] {
    let refusal: Batch['refusal']
    try {
      for (const { collect } of this.observers) collect?.()
    } catch (error) {
      refusal = { error }
    }
    this.#keep({ queued: this.#queue, key, refusal })
    this.#queue = []
    return this.#kept.splice(0)
  }

  /** Writes that had no key join those that come next. */
  #keep(batch: Batch): void {
    const earlier = this.#kept.at(-1)?.key ? undefined : this.#kept.pop()
    if (!earlier) return void this.#kept.push(batch)
    const { queued, key, refusal } = batch
    this.#kept.push({ queued: earlier.queued.concat(queued), key, refusal: earlier.refusal ?? refusal })
  }

  take(): Queued[] {
    return writesIn(this.#kept.splice(0)).concat(this.#queue.splice(0))
  }

  #settle(queued: readonly Queued[], committed: boolean): void {
    for (const { settled } of this.observers) settled?.(lookUp(queued), committed)
  }

  /** Takes each batch off `pending` once it is committed or unsettled. */
  async #attempt(
    earlier: Promise<unknown> | undefined,
    pending: Batch[],
    options: CommitOptions,
    sent: Sent[],
  ): Promise<void> {
    try {
      if (earlier) await earlier
      const refusal = pending.find((batch) => batch.refusal)?.refusal
      if (refusal && this.#unsettled?.isInDoubt === false) this.#end(this.#unsettled, false)
      let lastKey = this.#unsettled && lookUp(this.#unsettled.written)(keyStep)[0]?.key
      if (this.#unsettled) sent.push(await this.#retry(this.#unsettled, options))
      if (refusal) throw refusal.error
      for (const { queued, key } of [...pending]) {
        const isOnlyRetry = key?.key === lastKey && queued.length === 0
        lastKey = key?.key
        try {
          sent.push(await this.#send({ queued, key: isOnlyRetry ? undefined : key }, options))
        } catch (error) {
          if (this.#unsettled) pending.shift()
          throw error
        }
        pending.shift()
      }
    } catch (error) {
      if (hasCode(error, 'VERSION_CONFLICT')) measure('ermine.conflicts', 1)
      if (!isLost(error)) this.#settle(writesIn(pending), false)
      else for (const batch of pending) if (batch.queued.length > 0 || batch.refusal) this.#keep(batch)
      throw error
    }
  }

  async #send({ queued, key }: Batch, options: TransactOptions): Promise<Sent> {
    const { tenant, commits } = this.#owner
    const all = this.observers.length > 0 ? await this.#withAdditions(queued, options) : queued
    const traceparent = activeTraceparent()
    if (traceparent) for (const { step, write } of all) step.trace?.(write, traceparent)
    const written = key ? [...all, { step: keyStep as AnyStep, write: { ...key, tenant } }] : all
    try {
      const outcomes = await sendCommit(written, this.#owner.sender(written, options))
      this.#settle(written, !isRepeat(outcomes))
      return { written: isRepeat(outcomes) ? [] : written, outcomes }
    } catch (error) {
      if (commits && (hasCode(error, 'COMMIT_UNKNOWN') || (key && isLost(error))))
        this.#unsettled = new UnsettledCommit(written, error)
      throw error
    }
  }

  async #withAdditions(queued: readonly Queued[], { signal }: Abortable): Promise<readonly Queued[]> {
    let written = queued
    for (const { before } of this.observers) {
      if (!before || queued.length === 0) continue
      const [more, taken] = this.#owner.guest()
      await untilAborted(before(lookUp(written), more), signal)
      written = written.concat(taken())
    }
    return written
  }

  async #retry(unsettled: UnsettledCommit, options: TransactOptions): Promise<Sent> {
    const { written } = unsettled
    const { outcomes, isOurs } = await unsettled
      .retry(this.#owner.sender(written, options))
      .catch((error: unknown) => {
        if (!isLost(error)) this.#end(unsettled, false)
        throw error
      })
    for (const { step, write } of isOurs ? written : []) if (!outcomes.has(step)) step.lostResult?.(write)
    this.#end(unsettled, isOurs)
    return { written: isOurs ? written : [], outcomes }
  }

  #end({ written }: UnsettledCommit, committed: boolean): void {
    this.#unsettled = undefined
    this.#settle(written, committed)
  }

  async #after({ written, outcomes }: Sent): Promise<void> {
    if (written.length === 0 || !this.#owner.commits) return
    for (const { after } of this.observers) if (after) await after(lookUp(written), outcomesIn(outcomes))
  }
}

const writesIn = (batches: readonly Batch[]) => batches.flatMap(({ queued }) => queued)

const isLost = (error: unknown) => hasCode(error, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')

function outcomesIn(outcomes: StepOutcomes): Outcomes {
  return ((step) => outcomes.get(step as AnyStep)) as Outcomes
}

function lookUp(queued: readonly Queued[]): WritesOf {
  return <Write>(wanted: CommitStep<Write, unknown>) =>
    queued.filter(({ step }) => step === wanted).map(({ write }) => write as Write)
}
