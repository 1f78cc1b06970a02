import type { CallerTransaction } from '../connections/caller-connection.ts'
import type { RowsOf, Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import { hasCode } from '../errors/ermine-error.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import { Turns } from '../time/turns.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import { groupBy } from './write-order.ts'

type AnyStep = CommitStep<unknown, unknown>

interface Queued {
  readonly step: AnyStep
  readonly write: unknown
  readonly check: Promise<void> | undefined
}

/**
 * The core of a session, and the seam through which every package reads and writes.
 *
 * - A write is captured whole when it is queued; nothing is sent before `commit`.
 * - `commit` takes the queue as it stands, and writes all of it or nothing.
 * - After a lost connection those writes return to the front of the queue. Any other outcome drops them.
 */
export class UnitOfWork {
  readonly tenant: string
  readonly database: Database
  readonly #gateway: Gateway
  readonly #commits = new Turns()
  #queue: Queued[] = []

  constructor(tenant: string, database: Database, transaction?: CallerTransaction) {
    this.tenant = tenant
    this.database = database
    this.#gateway = transaction === undefined ? database : database.inside(transaction)
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options?: Abortable,
  ): Promise<RowsOf<Statements>> {
    return this.#gateway.read(statements, options)
  }

  /** `check` is a validation that is still running. The commit waits for it before it takes any lock. */
  enqueue<Write>(step: CommitStep<Write, unknown>, write: Write, check?: Promise<void>): void {
    check?.catch(() => {})
    this.#queue.push({ step, write, check })
  }

  discard(): void {
    this.#queue = []
  }

  commit(options: TransactOptions = {}): Promise<Outcomes> {
    const queued = this.#queue
    this.#queue = []
    return this.#commits.take(async () => {
      try {
        const outcomes = await this.#write(queued, options)
        return ((step) => outcomes.get(step as AnyStep)) as Outcomes
      } catch (error) {
        if (hasCode(error, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')) this.#queue = queued.concat(this.#queue)
        throw error
      }
    })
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
