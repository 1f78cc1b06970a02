import { type ChoreContext, retryDelay } from '@ermine/daemon'
import { groupBy, hasCode, messageOf, type Permits, show } from '@ermine/store'
import { endTrial, pauseQueue } from '../control/pauses.ts'
import type { Binding } from '../definitions/catalog.ts'
import type { QueueDefinition } from '../definitions/queue.ts'
import { Job } from '../handling/job.ts'
import type { MessageKit } from '../message-kit.ts'
import type { HeldRow } from '../storage/message-row.ts'
import { Breaker } from './breaker.ts'
import { claim, NEW_PASS, type Pass, type Request } from './claims.ts'
import type { Outlook } from './upkeep.ts'

/** One way to claim from the queue. */
interface Source extends Pick<Request, 'from' | 'types' | 'batch'> {
  mayHaveWork: boolean
  pass: Pass
  /** One that looks only for unknown types does so seldom. */
  restsUntil: number
}

const UNKNOWN_INTERVAL = 500

export interface WorkerContext extends ChoreContext {
  readonly stopping: AbortSignal
  /** One suspect runs at a time, so that a message which kills its process takes no other with it to the dead letters. */
  readonly isolation: Permits
  /** `isClean` says that it left nothing behind. */
  onJobEnd(worker: QueueWorker, isClean: boolean): void
}

/** Fills one queue's slots on one site. It claims only what it can start at once. */
export class QueueWorker {
  readonly queue: QueueDefinition
  readonly jobs = new Map<Job, Promise<void>>()
  readonly #kit: MessageKit
  readonly #context: WorkerContext
  readonly #sources: Source[]
  readonly #known: readonly string[]
  readonly #breaker: Breaker | undefined
  #outages = 0
  #restsUntil = 0

  constructor(kit: MessageKit, context: WorkerContext, bindings: readonly [Binding, ...Binding[]]) {
    const typesOf = (some: readonly Binding[]) => some.flatMap((binding) => kit.catalog.storedTypes(binding))
    const source = (from: Source['from'], types: readonly string[], batch?: Source['batch']) => ({
      from,
      types,
      batch,
      mayHaveWork: false,
      pass: NEW_PASS,
      restsUntil: 0,
    })
    const byBatch = groupBy(bindings, ({ handlers: [first] }) => first.batch)
    this.queue = bindings[0].queue
    this.#kit = kit
    this.#context = context
    this.#known = typesOf(bindings)
    this.#breaker = this.queue.breaker && new Breaker(this.queue.breaker)
    this.#sources = [
      source('suspects', this.#known),
      ...[...new Set([undefined, ...byBatch.keys()])].flatMap((batch) =>
        (['loose', 'lanes'] as const).map((from) => source(from, typesOf(byBatch.get(batch) ?? []), batch)),
      ),
    ]
  }

  /** Whether the queue may hold more for it. */
  get hasBacklog(): boolean {
    return this.#sources.some(({ mayHaveWork }) => mayHaveWork)
  }

  get canClaim(): boolean {
    return this.hasBacklog && this.#room > 0
  }

  get #room(): number {
    return (this.#breaker?.isTrying ? 1 : this.queue.concurrency) - this.jobs.size
  }

  /** Returns the milliseconds after which it wants another look. */
  see(outlook: Outlook): number {
    const rest = this.#restsUntil - performance.now()
    if (this.#breaker) this.#breaker.isTrying = outlook.isOnTrial
    const waits = [rest, outlook.dueIn ?? 0]
    for (const source of this.#sources) {
      source.mayHaveWork = outlook[source.from] && !outlook.isPaused && rest <= 0
      if (source.mayHaveWork && source.batch?.wait) waits.push(Math.max(10, source.batch.wait / 5))
    }
    return Math.min(...waits.filter((wait) => wait > 0))
  }

  /** Claims once, from the source whose turn it is. `takesUnknown` also claims what no daemon can handle, to set it aside. */
  async fill(takesUnknown: boolean): Promise<void> {
    const source = this.#sources.find(({ mayHaveWork }) => mayHaveWork) as Source
    this.#sources.push(...this.#sources.splice(this.#sources.indexOf(source), 1))
    const { database, owner, isolation } = this.#context
    const { from, types, batch, pass } = source
    const known = takesUnknown && !batch ? this.#known : undefined
    const isSuspect = from === 'suspects'
    const most = isSuspect || (batch && from === 'loose') ? 1 : this.#room
    source.mayHaveWork = false
    if (
      (types.length === 0 && (!known || performance.now() < source.restsUntil)) ||
      (isSuspect && !isolation.tryTake())
    )
      return
    const request = { owner, queue: this.queue.name, from, types, known, batch, pass, jobs: most }
    const done: Promise<void>[] = []
    try {
      const { rows, pass: next } = await claim(database, this.#kit.clock, request)
      const jobs = batch ? [...groupBy(rows, ({ lane }) => lane).values()] : rows.map((row) => [row])
      source.pass = next ?? NEW_PASS
      source.restsUntil = rows.length > 0 ? 0 : performance.now() + UNKNOWN_INTERVAL
      source.mayHaveWork ||= jobs.length === most || next !== undefined || pass !== NEW_PASS
      for (const job of jobs) done.push(this.#start(job))
    } finally {
      if (isSuspect) void Promise.all(done).then(() => isolation.give())
    }
  }

  #start(rows: readonly HeldRow[]): Promise<void> {
    const { database, logger, stopping, onJobEnd } = this.#context
    const opened = this.#breaker?.opened
    const onResult = (failure: { readonly error: unknown } | undefined) => this.#count(opened, failure)
    const job = new Job(this.#kit, { database, logger, queue: this.queue, stopping, onResult }, rows)
    const done = job
      .run()
      .catch((error: unknown) => this.#interrupted(error))
      .then((isClean) => {
        this.jobs.delete(job)
        if (rows[0]?.lane !== null && performance.now() >= this.#restsUntil)
          for (const source of this.#sources) source.mayHaveWork ||= source.from === 'lanes'
        onJobEnd(this, isClean)
      })
    this.jobs.set(job, done)
    return done
  }

  async #count(
    opened: number | undefined,
    failure: { readonly error: unknown } | undefined,
  ): Promise<boolean> {
    const breaker = this.#breaker
    this.#outages = 0
    if (!breaker) return true
    if (opened !== breaker.opened) return false
    const { database, logger } = this.#context
    const { name } = this.queue
    if (breaker.isTrying && !failure) await endTrial(this.#kit.clock, database, name)
    if (!breaker.record(failure !== undefined)) return true
    const reason = `The breaker of the queue ${show(name)} is open for ${breaker.pauseFor} ms. The last error: ${messageOf(failure?.error)}`
    this.#rest(0)
    await pauseQueue(this.#kit.clock, database, name, { reason, pauseFor: breaker.pauseFor, byBreaker: true })
    logger.error(reason, { name, error: failure?.error })
    return false
  }

  /** Slots that fail together count as one failure. */
  #interrupted(error: unknown): false {
    if (hasCode(error, 'LEASE_LOST') || performance.now() < this.#restsUntil) return false
    const { name } = this.queue
    this.#rest(retryDelay(++this.#outages))
    if (Number.isInteger(Math.log2(this.#outages)))
      this.#context.logger.warn(
        `The queue ${show(name)} is stuck, and will keep trying. ${messageOf(error)}`,
        { name, error },
      )
    return false
  }

  #rest(milliseconds: number): void {
    this.#restsUntil = performance.now() + milliseconds
    for (const source of this.#sources) source.mayHaveWork = false
  }
}
