import type { RowsOf, Statement } from '../connections/statement.ts'
import { admitTenants, type Database, type Route } from '../databases/database.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { isInTrace, onDatabase, traced } from '../telemetry/tracing.ts'
import type { Abortable } from '../time/abort.ts'
import type { Activity } from '../time/activity.ts'
import { Turns } from '../time/turns.ts'
import type { CommitObserver } from './commit-observer.ts'
import type { CommitStep, Outcomes } from './commit-step.ts'
import type { Cursor, CursorOptions } from './cursor.ts'
import { deferredGateway } from './deferred-gateway.ts'
import type { Gateway, HeldGateway, ReadOptions, TransactOptions } from './gateway.ts'
import { ReadBatch } from './read-batch.ts'
import type { Queued } from './run-steps.ts'
import { type CommitOptions, WriteQueue } from './write-queue.ts'

export interface UnitOptions {
  /** By default, the database's own pool. */
  readonly gateway?: Gateway | undefined
  /** Where reads and commits count as under way. Absent when the unit is part of a call that counts itself. */
  readonly activity?: Activity | undefined
  /** It serves the daemon, and row-level security admits it to all tenants' rows. */
  readonly spansTenants?: boolean | undefined
  /** Set where its writes join another unit's commit, if `admits` says so. */
  readonly trunk?: { readonly unit: UnitOfWork; admits(queued: Queued): boolean } | undefined
}

/** The core of a session, and the seam through which every package reads and writes for one tenant. */
export class UnitOfWork {
  readonly tenant: string
  readonly database: Database
  readonly #base: Gateway
  readonly #activity: Activity | undefined
  readonly #trunk: UnitOptions['trunk']
  readonly #spansTenants: boolean
  readonly #writes: WriteQueue
  #held: HeldGateway | undefined
  #holding: Turns | undefined
  #batch: ReadBatch | undefined

  constructor(
    { tenant, database }: Route,
    { gateway = database, activity, trunk, spansTenants = false }: UnitOptions = {},
  ) {
    this.tenant = tenant
    this.database = database
    this.#base = gateway
    this.#activity = activity
    this.#trunk = trunk
    this.#spansTenants = spansTenants
    this.#writes = new WriteQueue({
      tenant,
      commits: gateway.commits,
      sender: (written, options) => ({
        gateway: this.#gateway,
        tenant,
        database,
        options: this.#scoped(options, written),
      }),
      guest: () => {
        const more = new UnitOfWork(this, { gateway: this.#gateway })
        return [more, () => more.#writes.take()]
      },
    })
  }

  get #gateway(): Gateway {
    const trunk = this.#trunk?.unit
    if (trunk?.database === this.database) return trunk.#gateway
    return this.#held?.isOpen ? this.#held : this.#base
  }

  /** The options with what row-level security needs: this unit's tenant, and those of any writes. */
  #scoped<Options extends Abortable | undefined>(options: Options, queued: readonly Queued[] = []): Options {
    if (!this.database.rowSecurity) return options
    const tenants = new Set([this.tenant, ...queued.flatMap(({ route }) => route?.tenant ?? [])])
    return { ...options, prelude: admitTenants(this.#spansTenants ? undefined : [...tenants]) }
  }

  read<const Statements extends readonly Statement[]>(
    statements: Statements,
    options?: ReadOptions,
  ): Promise<RowsOf<Statements>> {
    if (this.#batch && !options?.readOnly)
      return this.#batch.add(statements, options) as Promise<RowsOf<Statements>>
    return this.#traced('ermine query', statements, () =>
      this.#gateway.read(statements, this.#scoped(options)),
    )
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
    if ((this.#trunk?.unit ?? this).#batch || this.#batch) result.catch(() => {})
    return result
  }

  open<Row>(query: Statement<Row>, options: CursorOptions): Promise<Cursor<Row>> {
    return this.#traced('ermine stream', [query], () => this.#gateway.open(query, this.#scoped(options)))
  }

  observe(observer: CommitObserver): void {
    if (this.#trunk) this.#trunk.unit.observe(observer)
    else this.#writes.observers.push(observer)
  }

  /** `check` is a validation that is still running. The commit waits for it before it takes any lock. */
  enqueue<Write>(step: CommitStep<Write, unknown>, write: Write, check?: Promise<void>): void {
    check?.catch(() => {})
    this.#accept({ step, write, check })
  }

  #accept(queued: Queued): void {
    if (!this.#trunk) return void this.#writes.add(queued)
    const { unit, admits } = this.#trunk
    const routed = queued.route || unit.tenant === this.tenant ? queued : { ...queued, route: this }
    if (admits(routed)) unit.#accept(routed)
  }

  /** A unit for another tenant, whose writes join this one's commit. It reads in this one's transaction where it can. */
  branch(route: string | Route, admits: (queued: Queued) => boolean = () => true): UnitOfWork {
    const { tenant, database } =
      typeof route === 'string' ? { tenant: route, database: this.database } : route
    const find = async (signal: AbortSignal | undefined) => {
      const [own, other] = [await this.database.locate({ signal }), await database.locate({ signal })]
      if (own.pool !== other.pool || this.#gateway === this.database) return other
      if (own !== other && !other.migrator.ready) await other.migrator.prepare(other, signal)
      return this.#gateway
    }
    const gateway = deferredGateway(this.#base.commits, find)
    return new UnitOfWork(
      { tenant, database },
      { gateway, activity: this.#activity, trunk: { unit: this, admits } },
    )
  }

  /** A unit that only reads, from a replica. Inside a transaction, or while it holds locks, that is this one. */
  onReplica(): UnitOfWork {
    const root = this.#trunk?.unit ?? this
    if (root.#gateway !== root.database) return this
    const gateway = deferredGateway(true, async (signal) => (await this.database.locate({ signal })).replicas)
    return new UnitOfWork(this, { gateway, activity: this.#activity })
  }

  /** Runs statements that take locks, and keeps those until the next commit or `discard`. */
  hold(statements: readonly Statement[], options: Abortable): Promise<void> {
    if (this.#trunk)
      throw new ErmineError(
        'INVALID_ARGUMENT',
        "Only a stream of the session's own tenant can be locked. Leave out `exclusive`: the append is still checked.",
      )
    this.#holding ??= new Turns()
    const turns = this.#holding
    return this.#counted(() =>
      turns.take(async () => {
        this.#held = await this.#gateway.hold(statements, this.#scoped(options))
      }),
    )
  }

  async discard(): Promise<void> {
    this.#writes.discard()
    await this.#held?.release()
  }

  /** Gives the outcomes of each transaction that it took: several where earlier commits lost their connection. */
  commit(options: CommitOptions = {}): Promise<Outcomes[]> {
    const held = this.#held
    const committing = this.#traced('ermine commit', [], () =>
      this.#writes.commit(options, held && (() => held.release())),
    )
    if (!this.#writes.isInDoubt) return committing
    // A closed store refuses the call before the queue sees it.
    return committing.catch((error: unknown) => {
      throw hasCode(error, 'STORE_CLOSED') ? this.explain(error) : error
    })
  }

  /** A failure that keeps a commit from beginning must not hide that an earlier one is in doubt. */
  explain(failure: unknown): unknown {
    return this.#writes.explain(failure)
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

  /** Ermine's own work gets a span only as part of something that has one. */
  #traced<T>(name: string, statements: readonly Statement[], call: () => Promise<T>): Promise<T> {
    if (!this.#activity && !isInTrace()) return this.#counted(call)
    const describe = () => ({
      ...onDatabase(this),
      'db.collection.name': /\."(em_[^"]+)"/.exec(statements[0]?.text ?? '')?.[1],
    })
    return traced(name, describe, () => this.#counted(call))
  }

  #counted<T>(call: () => Promise<T>): Promise<T> {
    return this.#activity ? this.#activity.run(call) : call()
  }
}
