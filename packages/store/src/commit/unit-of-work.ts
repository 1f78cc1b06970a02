import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import type { Route } from '../databases/tenant-router.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { commitUnknown } from '../errors/translate-failure.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import type { Activity } from '../time/activity.ts'
import { Turns } from '../time/turns.ts'
import { type CommitKey, keyStep } from './commit-keys.ts'
import type { CommitObserver, WritesOf } from './commit-observer.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import type { Gateway, HeldGateway, ReadOptions, TransactOptions } from './gateway.ts'
import { ReadBatch } from './read-batch.ts'
import {
  type AnyStep,
  type Queued,
  recoverCommit,
  type Sender,
  type StepOutcomes,
  sendCommit,
  withKey,
} from './send-commit.ts'

export interface CommitOptions extends TransactOptions {
  /** Makes the commit happen once within the tenant. */
  readonly key?: Omit<CommitKey, 'tenant'> | undefined
}

interface Sent {
  readonly written: readonly Queued[]
  readonly outcomes: StepOutcomes
}

export interface UnitOptions {
  /** By default, the database's own pool. */
  readonly gateway?: Gateway | undefined
  /** Where reads and commits count as under way. Absent when the unit is part of a call that counts itself. */
  readonly activity?: Activity | undefined
  /** Takes each write in place of the unit's own queue. */
  readonly divert?: ((queued: Queued) => void) | undefined
}

/**
 * The core of a session, and the seam through which every package reads and writes.
 *
 * - A write is captured whole when it is queued; nothing is sent before `commit`.
 * - `commit` takes the queue as it stands, and writes all of it or nothing.
 * - When the connection is lost before COMMIT, those writes return to the front of the queue.
 * - When it is lost after, they are in doubt. The next commit sends them again first, exactly as they were, and
 *   if that is refused, looks whether the first attempt succeeded. Any other outcome drops them.
 * - Writes that had the caller's key stay together in either case, so what is queued later under that key is a repeat.
 * - A commit that is called while another runs waits for it, and fails if that one fails.
 */
export class UnitOfWork {
  readonly tenant: string
  readonly database: Database
  readonly #base: Gateway
  readonly #activity: Activity | undefined
  readonly #divert: UnitOptions['divert']
  readonly #observers: CommitObserver[] = []
  #queue: Queued[] = []
  /** The writes of commits that lost their connection. */
  #kept: Queued[] = []
  #doubtful: readonly Queued[] | undefined
  /** False while the doubtful writes are known not to have been committed. */
  #mayHaveCommitted = false
  #held: HeldGateway | undefined
  readonly #holding = new Turns()
  #running: Promise<unknown> | undefined
  #batch: ReadBatch | undefined

  constructor({ tenant, database }: Route, { gateway = database, activity, divert }: UnitOptions = {}) {
    this.tenant = tenant
    this.database = database
    this.#base = gateway
    this.#activity = activity
    this.#divert = divert
  }

  get #gateway(): Gateway {
    return this.#held?.isOpen ? this.#held : this.#base
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options?: ReadOptions,
  ): Promise<RowsOf<Statements>> {
    if (this.#batch && !options?.readOnly)
      return this.#batch.add(statements, options) as Promise<RowsOf<Statements>>
    return this.#counted(() => this.#gateway.read(statements, options))
  }

  /** Calls `start`, and sends every read that it begins before it returns in one round trip. */
  gather<T>(start: () => T, options?: Abortable): T {
    if (this.#batch) return start()
    const batch = new ReadBatch()
    this.#batch = batch
    let started: T
    try {
      started = start()
    } finally {
      this.#batch = undefined
    }
    // After a throw nobody awaits the reads, so they are left unsent rather than risk a stray rejection.
    void batch.send((statements, sendOptions) => this.read(statements, sendOptions), options)
    return started
  }

  /**
   * Wraps a public read. If the function of a batch throws later, nobody holds the promises that it had made so
   * far, and one that failed its checks would end the process.
   */
  reading<T>(read: () => Promise<T>): Promise<T> {
    const result = read()
    if (this.#batch) result.catch(() => {})
    return result
  }

  open<Row>(query: Statement<Row>, options: CursorOptions): Promise<Cursor<Row>> {
    return this.#counted(() => this.#gateway.open(query, options))
  }

  observe(observer: CommitObserver): void {
    this.#observers.push(observer)
  }

  /** `check` is a validation that is still running. The commit waits for it before it takes any lock. */
  enqueue<Write>(step: CommitStep<Write, unknown>, write: Write, check?: Promise<void>): void {
    check?.catch(() => {})
    if (this.#divert) this.#divert({ step, write, check })
    else this.#queue.push({ step, write, check })
  }

  /** A unit for a tenant of the same database, whose writes join this one's commit if `admits` says so. */
  branch(tenant: string, admits: (queued: Queued) => boolean = () => true): UnitOfWork {
    const divert = (queued: Queued) => admits(queued) && this.enqueue(queued.step, queued.write, queued.check)
    return new UnitOfWork({ tenant, database: this.database }, { gateway: this.#gateway, divert })
  }

  /** Runs statements that take locks, and keeps those until the next commit or `discard`. */
  hold(statements: readonly Statement[], options: Abortable): Promise<void> {
    return this.#counted(() =>
      this.#holding.take(async () => {
        this.#held = await this.#gateway.hold(statements, options)
      }),
    )
  }

  async discard(): Promise<void> {
    this.#settle([...(this.#doubtful ?? []), ...this.#take()], false)
    this.#doubtful = undefined
    await this.#held?.release()
  }

  /** Gives the outcomes of each transaction that it took: two where an earlier commit was in doubt. */
  commit(options: CommitOptions = {}): Promise<Outcomes[]> {
    return this.#counted(async () => {
      const held = this.#held
      const sent: Sent[] = []
      let running: Promise<void> | undefined
      try {
        running = this.#attempt(this.#running, this.#collect(), options, sent)
        this.#running = running
        await running
      } finally {
        if (this.#running === running) this.#running = undefined
        if (held) await held.release()
        for (const each of sent) await this.#after(each)
      }
      return sent.map(({ outcomes }) => outcomesIn(outcomes))
    })
  }

  /** Commits one write by itself, and returns its outcome. */
  async commitOne<Write, Outcome>(
    step: CommitStep<Write, Outcome>,
    write: Write,
    options: TransactOptions,
  ): Promise<Outcome> {
    this.enqueue(step, write)
    return (await this.commit(options)).at(-1)?.(step) as Outcome
  }

  #counted<T>(call: () => Promise<T>): Promise<T> {
    return this.#activity ? this.#activity.run(call) : call()
  }

  #collect(): Queued[] {
    try {
      for (const { collect } of this.#observers) collect?.()
    } catch (error) {
      this.#settle(this.#take(), false)
      throw error
    }
    return this.#take()
  }

  #take(): Queued[] {
    const queued = this.#kept.concat(this.#queue)
    this.#queue = []
    this.#kept = []
    return queued
  }

  #settle(queued: readonly Queued[], committed: boolean): void {
    for (const { settled } of this.#observers) settled?.(lookUp(queued), committed)
  }

  async #attempt(
    earlier: Promise<unknown> | undefined,
    queued: readonly Queued[],
    options: CommitOptions,
    sent: Sent[],
  ): Promise<void> {
    let written: readonly Queued[] | undefined
    try {
      if (earlier) await earlier
      const key = options.key && { ...options.key, tenant: this.tenant }
      const retried = this.#doubtful && lookUp(this.#doubtful)(keyStep)[0]?.key
      if (this.#doubtful) sent.push(await this.#resolveDoubt(this.#doubtful, options))
      const isOnlyRetry = key?.key === retried && queued.length === 0
      const all = await this.#withAdditions(queued, options)
      written = withKey(all, this.tenant, isOnlyRetry ? undefined : key, this.#base.commits)
      const outcomes = await sendCommit(written, this.#sender(options))
      this.#settle(written, !isRepeat(outcomes))
      sent.push({ written: isRepeat(outcomes) ? [] : written, outcomes })
    } catch (error) {
      const isUnknown = hasCode(error, 'COMMIT_UNKNOWN')
      if (
        written &&
        this.#base.commits &&
        (isUnknown || (options.key && hasCode(error, 'CONNECTION_FAILED')))
      ) {
        this.#doubtful = written
        this.#mayHaveCommitted = isUnknown
      } else if (hasCode(error, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')) this.#kept = this.#kept.concat(queued)
      else this.#settle(queued, false)
      throw error
    }
  }

  async #withAdditions(queued: readonly Queued[], { signal }: Abortable): Promise<readonly Queued[]> {
    let written = queued
    for (const { before } of this.#observers) {
      if (!before || queued.length === 0) continue
      const more = new UnitOfWork(this, { gateway: this.#gateway })
      await untilAborted(before(lookUp(written), more), signal)
      written = written.concat(more.#take())
    }
    return written
  }

  async #resolveDoubt(written: readonly Queued[], options: TransactOptions): Promise<Sent> {
    const sender = this.#sender(options)
    const settle = (committed: boolean) => {
      this.#doubtful = undefined
      this.#settle(written, committed)
    }
    try {
      const outcomes = await sendCommit(written, sender).catch(async (error: unknown) => {
        const recovered = isRefusal(error) ? await recoverCommit(written, sender) : undefined
        if (recovered) return recovered
        throw error
      })
      // A caller's key alone does not show whether it was this session that used it.
      const isOurs = !isRepeat(outcomes) || outcomes.size > 1 || lookUp(written)(keyStep)[0]?.isOwn === true
      settle(isOurs)
      return { written: isOurs ? written : [], outcomes }
    } catch (error) {
      this.#mayHaveCommitted ||= hasCode(error, 'COMMIT_UNKNOWN')
      if (!isRefusal(error))
        throw this.#mayHaveCommitted && !hasCode(error, 'COMMIT_UNKNOWN') ? commitUnknown(error) : error
      settle(false)
      throw error
    }
  }

  async #after({ written, outcomes }: Sent): Promise<void> {
    if (written.length === 0 || !this.#base.commits) return
    for (const { after } of this.#observers) if (after) await after(lookUp(written), outcomesIn(outcomes))
  }

  #sender(options: TransactOptions): Sender {
    return { gateway: this.#gateway, database: this.database, options }
  }
}

/** Whether a retry got an answer about its writes, rather than being cut short. */
function isRefusal(error: unknown): boolean {
  return !hasCode(
    error,
    'CONNECTION_FAILED',
    'COMMIT_UNKNOWN',
    'TIMEOUT',
    'ABORTED',
    'TRANSACTION_CONFLICT',
    'STORE_CLOSED',
  )
}

function isRepeat(outcomes: StepOutcomes): boolean {
  return outcomes.get(keyStep as AnyStep) !== undefined
}

function outcomesIn(outcomes: StepOutcomes): Outcomes {
  return ((step) => outcomes.get(step as AnyStep)) as Outcomes
}

function lookUp(queued: readonly Queued[]): WritesOf {
  return <Write>(wanted: CommitStep<Write, unknown>) =>
    queued.filter(({ step }) => step === wanted).map(({ write }) => write as Write)
}
