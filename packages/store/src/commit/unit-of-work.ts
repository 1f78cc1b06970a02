import type { CallerTransaction } from '../connections/caller-connection.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import type { Route } from '../databases/tenant-router.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import type { Activity } from '../time/activity.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import { groupBy } from './write-order.ts'

type AnyStep = CommitStep<unknown, unknown>

interface Queued {
  readonly step: AnyStep
  readonly write: unknown
  readonly check: Promise<void> | undefined
}

export interface UnitOptions {
  readonly transaction?: CallerTransaction | undefined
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
  #queue: Queued[] = []
  /** The writes of commits that lost their connection. */
  #kept: Queued[] = []
  #running: Promise<unknown> | undefined

  constructor({ tenant, database }: Route, { transaction, activity }: UnitOptions = {}) {
    this.tenant = tenant
    this.database = database
    this.#gateway = transaction === undefined ? database : database.inside(transaction)
    this.#activity = activity
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options?: Abortable,
  ): Promise<RowsOf<Statements>> {
    return this.#counted(() => this.#gateway.read(statements, options))
  }

  /** `check` is a validation that is still running. The commit waits for it before it takes any lock. */
  enqueue<Write>(step: CommitStep<Write, unknown>, write: Write, check?: Promise<void>): void {
    check?.catch(() => {})
    this.#queue.push({ step, write, check })
  }

  discard(): void {
    this.#queue = []
    this.#kept = []
  }

  commit(options: TransactOptions = {}): Promise<Outcomes> {
    return this.#counted(async () => {
      const queued = this.#kept.concat(this.#queue)
      this.discard()
      const running = this.#writeAfter(this.#running, queued, options)
      this.#running = running
      try {
        const outcomes = await running
        return ((step) => outcomes.get(step as AnyStep)) as Outcomes
      } finally {
        if (this.#running === running) this.#running = undefined
      }
    })
  }

  #counted<T>(call: () => Promise<T>): Promise<T> {
    return this.#activity ? this.#activity.run(call) : call()
  }

  async #writeAfter(
    earlier: Promise<unknown> | undefined,
    queued: readonly Queued[],
    options: TransactOptions,
  ) {
    try {
      if (earlier) await earlier
      return await this.#write(queued, options)
    } catch (error) {
      if (hasCode(error, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')) this.#kept = this.#kept.concat(queued)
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
        started.set(
          step,
          await step.run(
            entries.map(({ write }) => write),
            context,
          ),
        )
      }
      return started
    }, options)
    return new Map([...finishers].map(([step, finish]) => [step, finish()]))
  }
}
