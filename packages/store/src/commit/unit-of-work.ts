import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import type { Route } from '../databases/tenant-router.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import type { Activity } from '../time/activity.ts'
import type { CommitObserver, WritesOf } from './commit-observer.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import type { Gateway, ReadOptions, TransactOptions } from './gateway.ts'
import { ReadBatch } from './read-batch.ts'
import { groupBy } from './write-order.ts'

type AnyStep = CommitStep<unknown, unknown>

interface Queued {
  readonly step: AnyStep
  readonly write: unknown
  readonly check: Promise<void> | undefined
}

export interface UnitOptions {
  /** By default, the database's own pool. */
  readonly gateway?: Gateway | undefined
  /** Where reads and commits count as under way. Absent when the unit is part of a call that counts itself. */
  readonly activity?: Activity | undefined
}

/**
 * The core of a session, and the seam through which every package reads and writes.
 *
 * - A write is captured whole when it is queued; nothing is sent before `commit`.
 * - `commit` takes the queue as it stands, and writes all of it or nothing.
 * - After a lost connection those writes return to the front of the queue. Any other outcome drops them.
 * - A commit that is called while another runs waits for it, and fails if that one fails.
 */
export class UnitOfWork {
  readonly tenant: string
  readonly database: Database
  readonly #gateway: Gateway
  readonly #activity: Activity | undefined
  readonly #observers: CommitObserver[] = []
  #queue: Queued[] = []
  /** The writes of commits that lost their connection. */
  #kept: Queued[] = []
  #running: Promise<unknown> | undefined
  #batch: ReadBatch | undefined

  constructor({ tenant, database }: Route, { gateway = database, activity }: UnitOptions = {}) {
    this.tenant = tenant
    this.database = database
    this.#gateway = gateway
    this.#activity = activity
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
    this.#queue.push({ step, write, check })
  }

  discard(): void {
    this.#settle(this.#take(), false)
  }

  commit(options: TransactOptions = {}): Promise<Outcomes> {
    return this.#counted(async () => {
      const running = this.#attempt(this.#running, this.#collect(), options)
      this.#running = running
      const { written, outcomes } = await running.finally(() => {
        if (this.#running === running) this.#running = undefined
      })
      if (written.length > 0 && this.#gateway.commits) {
        for (const { after } of this.#observers) if (after) await after(lookUp(written), outcomes)
      }
      return outcomes
    })
  }

  #counted<T>(call: () => Promise<T>): Promise<T> {
    return this.#activity ? this.#activity.run(call) : call()
  }

  #collect(): Queued[] {
    try {
      for (const { collect } of this.#observers) collect?.()
    } catch (error) {
      this.discard()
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

  async #attempt(earlier: Promise<unknown> | undefined, queued: readonly Queued[], options: TransactOptions) {
    try {
      if (earlier) await earlier
      let written = queued
      for (const { before } of this.#observers) {
        if (!before || queued.length === 0) continue
        const more = new UnitOfWork(this, { gateway: this.#gateway })
        await untilAborted(before(lookUp(written), more), options.signal)
        written = written.concat(more.#take())
      }
      const outcomes = await this.#write(written, options)
      this.#settle(written, true)
      return { written, outcomes: ((step) => outcomes.get(step as AnyStep)) as Outcomes }
    } catch (error) {
      if (hasCode(error, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')) this.#kept = this.#kept.concat(queued)
      else this.#settle(queued, false)
      throw error
    }
  }

  async #write(queued: readonly Queued[], options: TransactOptions): Promise<Map<AnyStep, unknown>> {
    if (queued.length === 0) return new Map()
    for (const { check } of queued) if (check) await untilAborted(check, options.signal)
    const steps = [...groupBy(queued, ({ step }) => step)].sort(([a], [b]) => a.stage - b.stage)

    const finishers = await this.#gateway.transact(async (transaction) => {
      const context = { transaction, database: this.database, commits: this.#gateway.commits }
      const started = new Map<AnyStep, () => unknown>()
      for (const [step, entries] of steps) {
        const writes = entries.map(({ write }) => write)
        started.set(step, await step.run(writes, context))
      }
      return started
    }, options)
    return new Map([...finishers].map(([step, finish]) => [step, finish()]))
  }
}

function lookUp(queued: readonly Queued[]): WritesOf {
  return <Write>(wanted: CommitStep<Write, unknown>) =>
    queued.filter(({ step }) => step === wanted).map(({ write }) => write as Write)
}
