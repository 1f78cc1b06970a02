/**
 * A daemon over many logs. With a few, it simply works on all. With hundreds it cannot hold a lease and poll on each, so:
 *
 * - A site with nothing to do rests. It is looked at when its notification comes, and otherwise seldom.
 * - Each site ranks the daemons that it has seen, by a hash. The first looks at once and the others later, so sites spread
 *   evenly. A look that finds work starts a shift there, unless another daemon has one.
 * - A shift ends when its site is idle, or when it has had its turn and others are waiting.
 * - Looks are limited for each server, and every site has its own retries. So one that is down delays no other.
 */
import { WAKE_CHANNEL } from '@ermine/events'
import { digest } from '@ermine/migrations'
import {
  type Abortable,
  backoff,
  type Logger,
  longLivedController,
  messageOf,
  Permits,
  pause,
  type Site,
} from '@ermine/store'
import { type Consumer, offerFor, standingOf } from '../consumers/consumer.ts'
import { type FirstStarts, findFirstStarts, recordFirstStarts } from '../consumers/first-starts.ts'
import { prepareConsumers } from '../control/prepare-consumers.ts'
import { needOf } from '../rebuilds/view-keeper.ts'
import { deleteLease, renewLease, type Surroundings } from '../state/lease.ts'
import { type Progress, progressOf, readProgress, selectProgress } from '../state/progress.ts'
import { Alarm } from './bell.ts'
import { listen } from './listen.ts'
import { retryDelay } from './retry-delay.ts'
import { type Duty, offersOf, SiteDaemon } from './site-daemon.ts'

/** The logs of a store. */
export interface Territory {
  /** Set where there is always just this one. */
  readonly only: Site | undefined
  /** Where facts about the whole store are kept, if anywhere. */
  readonly anchor: Site | undefined
  sites(options: Abortable): Promise<readonly Site[]>
}

const FEW_SITES = 8
const MOST_SHIFTS = 16
const LOOKS_FOR_EACH_SERVER = 4
const LIST_INTERVAL = 1000
/** With this for each site, looking at those that rest costs the same however many there are. */
const REST_FOR_EACH_SITE = 250
const IDLE_TIME = 2000
const TURN = 5000
/** A site that is this far behind gets help from every daemon. */
const FAR_BEHIND = 10_000
const FOR_EVER = 2 ** 31 - 1

interface Post {
  /** Its name in leases. Two sites may be one log under two addresses, and must then share the work. */
  readonly owner: string
  readonly ended: AbortController
  done?: Promise<unknown>
  daemon?: SiteDaemon | undefined
  failures: number
  isPrepared?: boolean
  hasRested?: boolean
  /** How many other daemons go before this one here. */
  rank: number
  /** Milliseconds, as of the last look. */
  choresDueIn: number
}

export class Fleet {
  readonly #territory: Territory
  readonly #shared: Omit<Surroundings, 'database'>
  readonly #duty: Duty
  readonly #starts: FirstStarts
  readonly #posts = new Map<Site, Post>()
  readonly #leaving = new Set<Promise<unknown>>()
  readonly #shifts = new Permits(MOST_SHIFTS)
  readonly #looks = new Map<string, Permits>()
  readonly #stopping = longLivedController()
  readonly #listing: Promise<void>
  #canList = true
  #opened = 0

  static async start(
    territory: Territory,
    shared: Omit<Surroundings, 'database'>,
    duty: Duty,
    options: Abortable,
  ): Promise<Fleet> {
    const sites = await territory.sites(options)
    const { anchor } = territory
    const starts = await findFirstStarts(anchor ? [anchor] : sites, duty.consumers, options)
    if (anchor) await recordFirstStarts(anchor, starts, options)
    const consumers = duty.consumers.map((each) => ({ ...each, from: starts.get(each.name) ?? each.from }))
    return new Fleet(territory, shared, { ...duty, consumers }, starts, sites)
  }

  private constructor(
    territory: Territory,
    shared: Omit<Surroundings, 'database'>,
    duty: Duty,
    starts: FirstStarts,
    sites: readonly Site[],
  ) {
    this.#starts = starts
    this.#territory = territory
    this.#shared = shared
    this.#duty = duty
    this.#follow(sites)
    this.#listing = this.#list(this.#stopping.signal)
  }

  get ready(): boolean {
    const posts = [...this.#posts.values()]
    const reachesAny =
      posts.length === 0 || posts.some(({ failures, daemon }) => daemon?.ready ?? failures === 0)
    return !this.#stopping.signal.aborted && this.#canList && reachesAny
  }

  async stop(): Promise<void> {
    this.#stopping.abort()
    await this.#listing
    const rested = [...this.#posts].filter(([, { hasRested }]) => hasRested)
    this.#follow([])
    await Promise.all(this.#leaving)
    const expiry = longLivedController()
    const timer = setTimeout(() => expiry.abort(), IDLE_TIME)
    const { signal } = expiry
    const leave = (site: Site, owner: string) =>
      site.transact((transaction) => transaction.queue(deleteLease(site, owner)), { signal })
    await Promise.allSettled(
      rested.map(([site, { owner }]) => this.#inTurn(site, signal, () => leave(site, owner))),
    )
    clearTimeout(timer)
  }

  async #list(signal: AbortSignal): Promise<void> {
    for (;;) {
      await pause(LIST_INTERVAL, signal)
      try {
        const sites = await this.#territory.sites({ signal })
        if (signal.aborted) return
        this.#follow(sites)
        this.#canList = true
      } catch (error) {
        if (signal.aborted) return
        if (this.#canList)
          this.#shared.logger.warn(
            `Cannot list the tenants, and goes on with those that it knows. ${messageOf(error)}`,
            { error },
          )
        this.#canList = false
      }
    }
  }

  #follow(sites: readonly Site[]): void {
    const wanted = new Set(offersOf(this.#duty).length > 0 ? sites : [])
    for (const [site, post] of this.#posts) {
      if (wanted.has(site)) continue
      this.#posts.delete(site)
      post.ended.abort()
      const leaving = Promise.all([post.daemon?.stop(this.#duty.stopTimeout), post.done]).finally(() =>
        this.#leaving.delete(leaving),
      )
      this.#leaving.add(leaving)
    }
    const fresh = [...wanted].filter((site) => !this.#posts.has(site))
    for (const site of fresh)
      this.#posts.set(site, {
        owner: `${this.#duty.id}.${++this.#opened}`,
        ended: longLivedController(),
        failures: 0,
        rank: 0,
        choresDueIn: 0,
      })
    for (const site of fresh) {
      const post = this.#posts.get(site) as Post
      const alarm = new Alarm()
      post.done = Promise.all([
        this.#keep(site, post, alarm),
        listen(site, { [WAKE_CHANNEL]: () => alarm.ring() }, post.ended.signal),
      ])
    }
  }

  async #keep(site: Site, post: Post, alarm: Alarm): Promise<void> {
    const { signal } = post.ended
    const surroundings = { ...this.#shared, database: site, logger: forSite(this.#shared.logger, site) }
    while (!signal.aborted) {
      try {
        const rest = Math.min(
          FOR_EVER,
          Math.max(this.#duty.pollInterval, this.#posts.size * REST_FOR_EACH_SITE),
        )
        const found = await this.#look(surroundings, post, rest)
        post.failures = 0
        if (found === 'work') await this.#shift(surroundings, post)
        else if (found === 'idle')
          await alarm
            .wait(signal, Math.min(post.choresDueIn, backoff(0, rest, rest)))
            .then(() => pause(Math.min(post.rank, 3) * IDLE_TIME, signal))
      } catch (error) {
        if (signal.aborted) return
        if (++post.failures === 1)
          surroundings.logger.warn(`Cannot work here, and will keep trying. ${messageOf(error)}`, { error })
        await pause(retryDelay(post.failures), signal)
      }
    }
  }

  /** Returns whether there is work for this daemon, or work that another is doing. */
  async #look(surroundings: Surroundings, post: Post, rest: number): Promise<'work' | 'attended' | 'idle'> {
    const [id, { consumers }] = [post.owner, this.#duty]
    const offers = offersOf(this.#duty)
    const { database: site, leaseTime } = surroundings
    const { signal } = post.ended
    const rows = await this.#inTurn(site, signal, async () => {
      if (!post.isPrepared) {
        await recordFirstStarts(site, this.#starts, { signal })
        await prepareConsumers(surroundings, consumers, { signal })
      }
      post.isPrepared = true
      if (this.#posts.size <= FEW_SITES) return undefined
      post.hasRested = true
      const pending = await site.transact(
        (transaction) => {
          transaction.queue(renewLease(site, { owner: id, offers }, leaseTime + 2 * rest, true))
          return transaction.queue(selectProgress(site))
        },
        { signal },
      )
      post.choresDueIn = await this.#choresDueIn(surroundings, signal)
      return pending.rows
    })
    if (!rows) return 'work'
    const progress = progressOf(rows)
    const rankOf = (owner: string) => digest(`${owner} ${site.id}`, 8)
    const peers = [...progress.offers, ...progress.resting].filter(([, listed]) =>
      offers.every((offer) => listed.includes(offer)),
    )
    post.rank = peers.filter(([owner]) => rankOf(owner) < rankOf(id)).length
    const offered = new Set([...progress.offers.values()].flat())
    const waiting = consumers.filter((consumer) => lagOf(consumer, progress) > 0)
    if (
      waiting.some((consumer) => !offered.has(offerFor(consumer)) || lagOf(consumer, progress) > FAR_BEHIND)
    )
      return 'work'
    if (post.choresDueIn <= 0) return 'work'
    // Notifications of a site that is busy elsewhere would otherwise bring look after look.
    if (offered.size > 0) await pause(IDLE_TIME, signal)
    return waiting.length > 0 ? 'attended' : 'idle'
  }

  async #shift(surroundings: Surroundings, post: Post): Promise<void> {
    const { signal } = post.ended
    try {
      await this.#shifts.during(async () => {
        const daemon = await SiteDaemon.start(surroundings, { ...this.#duty, id: post.owner }, { signal })
        post.daemon = daemon
        const start = performance.now()
        for (let round = 0, busyAt = start, head = 0; !signal.aborted; round++) {
          await pause(this.#shifts.isWanted ? backoff(round, 30, 500) : 500, signal)
          if (this.#posts.size <= FEW_SITES) continue
          const progress = await readProgress(surroundings.database, { signal })
          const now = performance.now()
          const isBusy =
            daemon.isBusy ||
            this.#duty.consumers.some((consumer) => lagOf(consumer, progress) > 0) ||
            (await this.#choresDueIn(surroundings, signal)) <= 0
          if (isBusy || progress.head !== head) busyAt = now
          head = progress.head
          if (this.#shifts.isWanted ? !isBusy || now - start > TURN : now - busyAt > IDLE_TIME) return
        }
      }, signal)
      // A stop would wait for a long job, and the site would stand still meanwhile. So it goes on beside the shifts.
      while (post.daemon?.hasChoreInHand && !signal.aborted) await pause(100, signal)
    } finally {
      // Its batches may take their time, since the next site need not wait for them.
      await post.daemon?.stop(signal.aborted ? this.#duty.stopTimeout : FOR_EVER)
      post.daemon = undefined
    }
  }

  async #choresDueIn(surroundings: Surroundings, signal: AbortSignal): Promise<number> {
    return Math.min(
      ...(await Promise.all(this.#duty.chores.map((chore) => chore.dueIn(surroundings, { signal })))),
    )
  }

  #inTurn<T>(site: Site, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const { host, port } = site.pool.address
    const permits = this.#looks.get(`${host}:${port}`) ?? new Permits(LOOKS_FOR_EACH_SERVER)
    this.#looks.set(`${host}:${port}`, permits)
    return permits.during(work, signal)
  }
}

/** How many positions of work this code could do for a consumer now. A view's upkeep counts as one. */
function lagOf(consumer: Consumer, progress: Progress): number {
  if (needOf(consumer, progress)) return 1
  const checkpoints =
    standingOf(consumer, progress) === 'current' ? (progress.checkpoints.get(consumer.key) ?? []) : []
  return Math.max(0, ...checkpoints.map(({ paused, position }) => (paused ? 0 : progress.head - position)))
}

export function forSite(logger: Logger, site: Site): Logger {
  const level = (name: keyof Logger) => (message: string, fields: Record<string, unknown>) =>
    logger[name](`In ${site.name}: ${message}`, { ...fields, database: site.name })
  return { info: level('info'), warn: level('warn'), error: level('error') }
}
