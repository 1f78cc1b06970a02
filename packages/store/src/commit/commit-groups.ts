/**
 * Group commit: plain commits that wait at the same moment share a transaction and its statements.
 *
 * - A commit waits for a free lane, and at most for the end of this turn of the event loop. No timer gathers a group.
 * - Members touch different documents and streams, unless their claims are shared. So each fails or succeeds for its own
 *   reasons, and the group has the effect of its members in turn.
 * - No member gets an error that another may have caused. After a refusal the suspect goes alone, and learns its result there.
 *   Only a lost connection is everybody's result.
 * - A group gives up on a lock soon, and its members go apart. A transaction that stalls gives up its lane. A commit that
 *   wants all of its rows waits for it here, without a connection, and one that wants only some goes apart too.
 */
import { nextTick } from 'node:process'
import { setImmediate } from 'node:timers'
import { admitTenants } from '../databases/database.ts'
import type { Site } from '../databases/site.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { commitUnknown } from '../errors/translate-failure.ts'
import type { Claim } from './commit-step.ts'
import type { TransactOptions } from './gateway.ts'
import { isLockTimeout, LOCK_PATIENCE, waitWithinBounds } from './lock-waits.ts'
import { type AnyStep, runSteps, type SiteWrites, type StepOutcomes } from './run-steps.ts'

const LANES = 2

/** A group of this many is worth its transaction. It waits for no more, and a queue is split into none smaller. */
const ENOUGH = 16

/** One slow transaction may be stuck on a lock. After several, they are only slow, and a commit's other rows are kept for it. */
const MOST_WAITS = 3
const MOST_WRITES = 500
const MOST_BYTES = 1024 * 1024

/** A commit that is over this share of a group gains little from one. */
const LARGEST_SHARE = 1 / 10

interface Member extends SiteWrites {
  readonly options: TransactOptions
  readonly claims: readonly (Claim & { readonly key: string })[]
  readonly size: number
  /** Set once a group with it has failed. */
  isApart: boolean
  /** The slow transaction that it last waited for, and how many of those there have been. */
  awaited: Holder | undefined
  waits: number
  resolve(outcomes: StepOutcomes | Promise<StepOutcomes>): void
  reject(error: unknown): void
}

/** Who has a row at the moment. */
interface Holder {
  readonly keys: readonly string[]
  hasLane: boolean
}

const NOBODY: readonly Holder[] = []

export class CommitGroups {
  readonly #site: Site
  readonly #holders = new Map<string, Holder[]>()
  #waiting: Member[] = []
  #freeLanes = LANES
  #due: 'never' | 'after this turn' | 'now' = 'never'

  constructor(site: Site) {
    this.#site = site
  }

  /** Returns undefined for a commit that cannot be part of a group. One with a signal cannot, since no group is cancelled. */
  join(
    { site, queued, residents, needsReceipt }: SiteWrites,
    options: TransactOptions,
  ): Promise<StepOutcomes> | undefined {
    if (options.signal || queued.length > MOST_WRITES * LARGEST_SHARE) return undefined
    const claims: Member['claims'][number][] = []
    let size = 0
    for (const { step, write } of queued) {
      const claim = step.claim?.(write)
      if (!claim) return undefined
      claims.push(Object.assign(claim, { key: `${claim.tenant}\0${claim.scope}\0${claim.id}` }))
      size += claim.size
    }
    if (size > MOST_BYTES * LARGEST_SHARE) return undefined
    return new Promise((resolve, reject) => {
      this.#waiting.push({
        site,
        queued,
        residents,
        needsReceipt,
        options,
        claims,
        size,
        isApart: false,
        awaited: undefined,
        waits: 0,
        resolve,
        reject,
      })
      this.#schedule()
    })
  }

  /** Sending a full group at once keeps the lanes out of step, so that the server works on one while this process works on the other. */
  #schedule(): void {
    const due = this.#freeLanes > 0 && this.#waiting.length >= ENOUGH ? 'now' : 'after this turn'
    if (this.#waiting.length === 0 || this.#due === due || this.#due === 'now') return
    this.#due = due
    if (due === 'now') nextTick(this.#dispatch)
    else setImmediate(this.#dispatch)
  }

  readonly #dispatch = () => {
    this.#due = 'never'
    for (let group = this.#gather(); group.length > 0; group = this.#gather()) void this.#occupy(group, true)
  }

  /** Takes the next group off the queue. A long queue is spread over the free lanes, so that client and server overlap. */
  #gather(): Member[] {
    if (this.#waiting.length === 0) return []
    const most = this.#freeLanes && Math.max(ENOUGH, Math.ceil(this.#waiting.length / this.#freeLanes))
    const [group, left]: [Member[], Member[]] = [[], []]
    /** For each row, whether a further member may share it. Those that a waiting commit wants are kept for that one. */
    const taken = new Map<string, boolean>()
    // Or a commit for several busy rows would never find them all free.
    const reserve = (claims: Member['claims']) => {
      if (claims.length > 1) for (const { key } of claims) taken.set(key, false)
    }
    let [writes, size] = [0, 0]
    for (const member of this.#waiting) {
      const { claims } = member
      const held = this.#heldFrom(member)
      if (held === 'briefly' || held === 'awaited') {
        left.push(member)
        if (held === 'briefly' || member.waits > MOST_WAITS) reserve(claims)
      } else if (member.isApart || held === 'in part') {
        void this.#occupy([member], false)
      } else if (group.length >= most || writes >= MOST_WRITES || size >= MOST_BYTES) {
        left.push(member)
      } else if (claims.some(({ key, isShared }) => taken.has(key) && !(isShared && taken.get(key)))) {
        left.push(member)
        reserve(claims)
      } else {
        group.push(member)
        for (const { key, isShared } of claims) taken.set(key, isShared && taken.get(key) !== false)
        writes += claims.length
        size += member.size
      }
    }
    this.#waiting = left
    return group
  }

  /**
   * How others hold a member's rows: only in transactions that have a lane; in one that may take long and that it must wait
   * for; or only in slow ones that it need not. It runs for every waiting commit at each dispatch, so it allocates little.
   */
  #heldFrom(member: Member): 'briefly' | 'awaited' | 'in part' | undefined {
    let [isBrief, isSlow] = [false, false]
    for (const claim of member.claims) {
      for (const holder of this.#holders.get(claim.key) ?? NOBODY) {
        if (holder.hasLane) isBrief = true
        else if (!holder.keys.every((key) => wants(member, key))) isSlow = true
        else {
          if (member.awaited !== holder) member.waits++
          member.awaited = holder
          return 'awaited'
        }
      }
    }
    return isBrief ? 'briefly' : isSlow ? 'in part' : undefined
  }

  /** Sends the members, and holds their rows meanwhile. It never rejects. */
  async #occupy(members: readonly Member[], hasLane: boolean): Promise<void> {
    const keys = [...new Set(members.flatMap(({ claims }) => claims.map(({ key }) => key)))]
    const holder = { keys, hasLane }
    const leaveLane = () => {
      if (holder.hasLane) this.#freeLanes++
      holder.hasLane = false
      this.#schedule()
    }
    if (hasLane) this.#freeLanes--
    for (const key of keys) this.#holders.set(key, [...(this.#holders.get(key) ?? []), holder])
    const stall = setTimeout(leaveLane, LOCK_PATIENCE)
    const apart = await this.#send(members, true)
    clearTimeout(stall)
    for (const key of keys) {
      const others = (this.#holders.get(key) as Holder[]).filter((each) => each !== holder)
      if (others.length > 0) this.#holders.set(key, others)
      else this.#holders.delete(key)
    }
    for (const member of apart) member.isApart = true
    if (apart.length > 0) this.#waiting = apart.concat(this.#waiting)
    leaveLane()
  }

  /** Answers the members, and returns those that must go apart instead. */
  async #send(members: readonly Member[], mayRegroup: boolean): Promise<readonly Member[]> {
    const [first] = members
    if (!first) return []
    try {
      if (members.length === 1) first.resolve(await this.#sendAlone(first))
      else answer(members, await this.#sendTogether(members))
      return []
    } catch (error) {
      const isLost = hasCode(error, 'COMMIT_UNKNOWN', 'CONNECTION_FAILED', 'STORE_CLOSED')
      if (members.length === 1 || isLost) {
        for (const { reject } of members) reject(error)
        if (isLost || hasCode(error, 'TIMEOUT')) this.#release(members)
        return []
      }
      const others = members.filter((member) => !isNamedBy(error, member))
      if (!mayRegroup || isLockTimeout(error) || others.length === members.length || others.length < 2)
        return members
      return [...members.filter((member) => !others.includes(member)), ...(await this.#send(others, false))]
    }
  }

  /** Sends those that waited behind these, or each would sit through a timeout of its own in turn. */
  #release(failed: readonly Member[]): void {
    const keys = new Set(failed.flatMap(({ claims }) => claims.map(({ key }) => key)))
    const waiting = this.#waiting
    this.#waiting = []
    for (const member of waiting) {
      if (member.claims.some(({ key }) => keys.has(key))) void this.#occupy([member], false)
      else this.#waiting.push(member)
    }
  }

  #sendAlone(member: Member): Promise<StepOutcomes> {
    const { site, options } = member
    return waitWithinBounds(site.pool, (lockTimeout) =>
      runSteps('run', [member], site, lockTimeout === undefined ? options : { ...options, lockTimeout }),
    )
  }

  #sendTogether(members: readonly Member[]): Promise<StepOutcomes> {
    const site = this.#site
    const queued = members.flatMap((member) => member.queued)
    const residents = site.hasResidents ? members.flatMap((member) => member.residents) : []
    const prelude = site.rowSecurity
      ? admitTenants([...new Set(members.flatMap(({ claims }) => claims.map(({ tenant }) => tenant)))])
      : undefined
    return runSteps(
      'run',
      [{ site, queued, residents, needsReceipt: members.some((member) => member.needsReceipt) }],
      site,
      { prelude, lockTimeout: LOCK_PATIENCE },
      () => {
        throw commitUnknown(new Error('its result could not be read'))
      },
    )
  }
}

const wants = ({ claims }: Member, key: string) => claims.some((claim) => claim.key === key)

function answer(members: readonly Member[], outcomes: StepOutcomes): void {
  const own = members.map((): StepOutcomes => new Map())
  const writesOf = (step: AnyStep) =>
    members.map(({ queued }) => queued.filter((each) => each.step === step).map(({ write }) => write))
  for (const [step, outcome] of outcomes) {
    const shares = step.divide?.(outcome, writesOf(step))
    for (const [index, each] of own.entries()) each.set(step, shares?.[index])
  }
  for (const [index, { resolve }] of members.entries()) resolve(own[index] as StepOutcomes)
}

function isNamedBy(error: unknown, { claims }: Member): boolean {
  return error instanceof ErmineError && claims.some(({ id }) => id === (error.stream ?? error.id))
}
