/**
 * One daemon's work on the queues of one site. A single loop looks and claims, so a look knows of every claim.
 *
 * - A look readies what is due, gives back what this daemon has dropped, and tells each worker where work may be.
 * - It comes with a notification, when something falls due, and by a poll that slows down while nothing happens.
 * - In an outage every lease runs out. So a daemon judges others, as dead or as unable to handle a type, only once it has
 *   been in touch long enough for the living to have renewed theirs.
 */
import { setImmediate } from 'node:timers/promises'
import { Alarm, type Chore, type ChoreContext, type RunningChore, retryDelay } from '@ermine/daemon'
import { groupBy, longLivedController, messageOf, Permits, pause, show, untilAborted } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { offerFor, QUEUE_SETTINGS, queueOffer } from './claims.ts'
import { QueueWorker } from './queue-worker.ts'
import { outlookOf, upkeep } from './upkeep.ts'

const SHORTEST_POLL = 4
const SWEEP_INTERVAL = 1000
const RELEASE_TIME = 2000

export function queueChore(kit: MessageKit): Chore {
  const { catalog, clock } = kit
  const queues = [...new Set(catalog.bindings.map(({ queue }) => queue.name))]
  const isolation = new Permits(1)
  return {
    offers: [
      ...queues.map(queueOffer),
      ...catalog.bindings.flatMap((each) =>
        catalog.storedTypes(each).map((type) => offerFor(each.queue.name, type)),
      ),
    ],
    start: (context) => new Dispatcher(kit, context, isolation),
    async dueIn({ database, leaseTime }, options) {
      const [rows] = await database.read([upkeep(database, clock, queues).outlook(true)], options)
      const waits = rows.map(outlookOf).map(({ isPaused, loose, lanes, claimed, orphans, dueIn }) => {
        if (!isPaused && (loose || lanes || orphans)) return 0
        return Math.min(dueIn ?? Infinity, claimed ? leaseTime : Infinity)
      })
      return Math.min(...waits)
    },
  }
}

class Dispatcher implements RunningChore {
  readonly #kit: MessageKit
  readonly #context: ChoreContext
  readonly #workers: readonly QueueWorker[]
  readonly #alarm = new Alarm()
  readonly #stopping = longLivedController()
  readonly #overdue = longLivedController()
  readonly #loop: Promise<void>
  #stopped: Promise<void> | undefined
  #poll = SHORTEST_POLL
  #lookAt = 0
  #lookedAt = 0
  #sweptAt = Number.NEGATIVE_INFINITY
  #inTouchSince: number | undefined
  #hasOrphans = false
  #hasDropped = false

  constructor(kit: MessageKit, context: ChoreContext, isolation: Permits) {
    const onJobEnd = (worker: QueueWorker, isClean: boolean) => {
      this.#hasDropped ||= !isClean
      // More is likely to follow, and notifications come seldom while commits come often.
      if (!isClean || !worker.hasBacklog) {
        this.#poll = SHORTEST_POLL
        this.#lookAt = Math.min(this.#lookAt, this.#lookedAt + SHORTEST_POLL)
      }
      this.#alarm.ring()
    }
    const shared = { ...context, stopping: this.#stopping.signal, isolation, onJobEnd }
    this.#kit = kit
    this.#context = context
    this.#workers = Array.from(
      groupBy(kit.catalog.bindings, ({ queue }) => queue).values(),
      (bindings) => new QueueWorker(kit, shared, bindings),
    )
    this.#loop = this.#run(this.#stopping.signal)
  }

  get isBusy(): boolean {
    return this.#jobs.length > 0
  }

  wake(): void {
    this.#lookAt = 0
    this.#alarm.ring()
  }

  async stop(timeout: number): Promise<void> {
    this.#stopping.abort()
    const impatience = setTimeout(() => this.#overdue.abort(), timeout)
    this.#stopped ??= this.#end()
    await this.#stopped
    clearTimeout(impatience)
  }

  get #jobs() {
    return this.#workers.flatMap(({ jobs }) => [...jobs.keys()])
  }

  get #statements() {
    const queues = this.#workers.map(({ queue }) => queue.name)
    return upkeep(this.#context.database, this.#kit.clock, queues)
  }

  get #mayJudge(): boolean {
    return performance.now() - (this.#inTouchSince ?? Infinity) >= this.#settlingTime
  }

  get #settlingTime(): number {
    return Math.min(2000, this.#context.leaseTime / 3)
  }

  async #run(signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted; ) {
      try {
        if (performance.now() >= this.#lookAt) await this.#look(signal)
        const able = this.#workers.filter(({ canClaim }) => canClaim && !signal.aborted)
        for (const outcome of await Promise.allSettled(able.map((worker) => worker.fill(this.#mayJudge))))
          if (outcome.status === 'rejected') throw outcome.reason
        failures = 0
        if (!this.#workers.some(({ canClaim }) => canClaim))
          await this.#alarm.wait(signal, Math.max(0, this.#lookAt - performance.now()))
        // Jobs that shared a commit end together, and one claim then fills all their slots.
        await setImmediate()
      } catch (error) {
        if (signal.aborted) return
        if (++failures === 1)
          this.#context.logger.warn(`Cannot fetch messages, and will keep trying. ${messageOf(error)}`, {
            error,
          })
        this.#inTouchSince = undefined
        this.#hasDropped = true
        this.#lookAt = 0
        await pause(retryDelay(failures), signal)
      }
    }
  }

  async #look(signal: AbortSignal): Promise<void> {
    const { database, logger, owner, leaseTime, pollInterval } = this.#context
    const [statements, jobs, start] = [this.#statements, this.#jobs, performance.now()]
    if (start - this.#lookedAt > leaseTime / 2) this.#inTouchSince = undefined
    const sweeps = start - this.#sweptAt >= SWEEP_INTERVAL
    const releases = sweeps || this.#hasDropped
    this.#hasDropped = false
    this.#lookAt = Infinity
    const looking = database.transact((transaction) => {
      transaction.queue(QUEUE_SETTINGS)
      if (releases)
        transaction.queue(
          statements.release(
            owner,
            jobs.flatMap(({ rows }) => rows.map(({ claim }) => claim)),
          ),
        )
      transaction.queue(statements.promote())
      if (sweeps) transaction.queue(statements.forgetIds())
      return {
        reaped: this.#hasOrphans && this.#mayJudge ? transaction.queue(statements.reap()) : undefined,
        claims: sweeps && jobs.length > 0 ? transaction.queue(statements.claimsOf(owner)) : undefined,
        outlooks: transaction.queue(statements.outlook()),
      }
    })
    const { reaped, claims, outlooks } = await untilAborted(looking, signal)
    const now = performance.now()
    if (sweeps) this.#sweptAt = now
    if (now - start > leaseTime / 2) this.#inTouchSince = undefined
    this.#inTouchSince ??= now
    this.#lookedAt = now

    const kept = new Set(claims?.rows.map(({ claim }) => claim))
    for (const job of jobs) if (claims && job.inHand.some(({ claim }) => !kept.has(claim))) job.abandon()
    for (const { queue: name, tenant, id, error } of reaped?.rows ?? [])
      if (error)
        logger.error(`The message ${show(id)} on the queue ${show(name)} is now a dead letter. ${error}`, {
          name,
          tenant,
          id,
        })

    const seen = new Map(outlooks.rows.map(outlookOf).map((outlook) => [outlook.queue, outlook]))
    const waits = this.#workers.flatMap((worker) => {
      const outlook = seen.get(worker.queue.name)
      return outlook ? worker.see(outlook) : []
    })
    this.#hasOrphans = [...seen.values()].some(({ orphans }) => orphans)
    if ([...seen.values()].some(({ dueIn }) => dueIn !== null && dueIn <= 0)) waits.push(50)
    this.#poll = Math.min(this.#poll * 2, pollInterval, leaseTime / 8)
    this.#lookAt = Math.min(this.#lookAt, now + Math.min(this.#poll, ...waits))
  }

  async #end(): Promise<void> {
    const { database, logger, owner } = this.#context
    const finished = this.#loop.then(() =>
      Promise.all(this.#workers.flatMap(({ jobs }) => [...jobs.values()])),
    )
    await untilAborted(finished, this.#overdue.signal).catch(() => {})
    for (const job of this.#jobs) job.abandon()
    const release = this.#statements.release(owner, [])
    await database
      .transact((transaction) => [QUEUE_SETTINGS, release].map((each) => transaction.queue(each)), {
        signal: AbortSignal.timeout(RELEASE_TIME),
      })
      .catch((error: unknown) =>
        logger.warn(`Could not give back its messages, which others will take over. ${messageOf(error)}`, {
          error,
        }),
      )
  }
}
