/**
 * Leases decide who works. They run on the database's clock, and safety never rests on them.
 *
 * - A daemon, a build or a retry holds one lease, and renews it when a third of its time has passed.
 * - A checkpoint is owned while the lease that it names is good. Otherwise anybody may take it, which changes the
 *   epoch and so fences the former owner's batches.
 * - Locked checkpoints are skipped, so a frozen owner's open batch delays no other. The idle timeout ends that batch
 *   before the lease would.
 */
import { randomBytes } from 'node:crypto'
import { hostname } from 'node:os'
import {
  type Abortable,
  arrayOf,
  type Logger,
  messageOf,
  pause,
  type Site,
  type Statement,
} from '@ermine/store'
import { CHECKPOINTS, LEASES } from './daemon-schema.ts'
import { parseKey } from './keys.ts'
import type { Checkpoint } from './progress.ts'
import { STEER_CHANNEL, steer } from './steer.ts'

/** What all background work on one log shares. */
export interface Surroundings {
  readonly database: Site
  readonly logger: Logger
  readonly leaseTime: number
}

export const DEFAULT_LEASE_TIME = 12_000
const END_TIMEOUT = 2000

const SEIZE_INTERVAL = 50

export const newOwner = () => `${hostname()}:${process.pid}:${randomBytes(3).toString('hex')}`

export interface LeaseTerms {
  readonly owner: string
  /** Work is shared out only to leases that offer to do it. */
  readonly offers: readonly string[]
}

/** A resting lease owns nothing. It only shows that a daemon will notice new work. */
export function renewLease(
  database: Site,
  { owner, offers }: LeaseTerms,
  milliseconds: number,
  resting = false,
): Statement {
  return {
    text: `
      INSERT INTO ${database.object(LEASES)} VALUES ($1, clock_timestamp() + $2 * interval '1 millisecond', $3, ${resting})
      ON CONFLICT (owner) DO UPDATE SET expires_at = excluded.expires_at, offers = excluded.offers, resting = excluded.resting`,
    values: [owner, String(milliseconds), arrayOf(offers)],
  }
}

export function deleteLease(database: Site, owner: string): Statement {
  return { text: `DELETE FROM ${database.object(LEASES)} WHERE owner = $1`, values: [owner] }
}

/** An SQL condition, for an SQL expression that names an owner. */
export const isLeaseGood = (database: Site, owner: string) =>
  `EXISTS (SELECT FROM ${database.object(LEASES)} l WHERE l.owner = ${owner} AND NOT l.resting AND l.expires_at > clock_timestamp())`

/** An SQL condition: some running daemon, at work here or resting, makes this offer. */
export const offeredByAny = (database: Site, offer: string) =>
  `EXISTS (SELECT FROM ${database.object(LEASES)} l WHERE ${offer} = ANY (l.offers) AND l.expires_at > clock_timestamp())`

export class Lease {
  readonly owner: string
  /** How long a transaction that holds one of its checkpoints may sit idle. */
  readonly idleTimeout: number
  readonly #surroundings: Surroundings
  #offers: readonly string[]
  readonly #ended = new AbortController()
  #renewing: Promise<void> | undefined

  private constructor(surroundings: Surroundings, { owner, offers }: LeaseTerms) {
    this.owner = owner
    this.#surroundings = surroundings
    this.#offers = offers
    this.idleTimeout = surroundings.leaseTime * 0.8
  }

  static async begin(surroundings: Surroundings, terms: LeaseTerms, options: Abortable): Promise<Lease> {
    const { database } = surroundings
    const lease = new Lease(surroundings, terms)
    const table = database.object(LEASES)
    const sweep = `
      DELETE FROM ${table}
      WHERE owner IN (SELECT owner FROM ${table} WHERE expires_at < now() - interval '1 hour' FOR UPDATE SKIP LOCKED)`
    await lease.#send([lease.#renewal(), { text: sweep }], options)
    if (terms.offers.length > 0) await database.ring(STEER_CHANNEL)
    lease.#renewing = lease.#keep()
    return lease
  }

  static async during<T>(
    surroundings: Surroundings,
    options: Abortable,
    work: (lease: Lease) => Promise<T>,
  ): Promise<T> {
    const lease = await Lease.begin(surroundings, { owner: newOwner(), offers: [] }, options)
    try {
      return await work(lease)
    } finally {
      await lease.end()
    }
  }

  /** Takes those of these checkpoints that are unchanged and still free, and returns them as they are then. */
  async take(free: readonly Checkpoint[], options: Abortable): Promise<Checkpoint[]> {
    const { database } = this.#surroundings
    const table = database.object(CHECKPOINTS)
    const statement: Statement<{ before: string; epoch: string }> = {
      text: `
        WITH due AS (
          SELECT epoch FROM ${table} c
          WHERE epoch = ANY ($1::bigint[])
            AND NOT ${isLeaseGood(database, 'c.owner')}
          FOR UPDATE SKIP LOCKED
        )
        UPDATE ${table} c SET owner = $2, epoch = DEFAULT FROM due WHERE c.epoch = due.epoch
        RETURNING due.epoch::text AS before, c.epoch::text AS epoch`,
      values: [arrayOf(free, ({ epoch }) => epoch), this.owner],
    }
    const [rows = []] = await this.#send([statement], options)
    return rows.map(({ before, epoch }) => ({
      ...(free.find((each) => each.epoch === Number(before)) as Checkpoint),
      epoch: Number(epoch),
      owner: this.owner,
    }))
  }

  /**
   * Takes all checkpoints of a key from any daemon, and waits for another build or retry that has them. Daemons leave
   * them alone until they are given back.
   */
  async seize(key: string, options: Abortable): Promise<Checkpoint[]> {
    for (;;) {
      const seized = await this.#trySeize(key, options)
      if (seized) return seized
      await pause(SEIZE_INTERVAL, options.signal)
    }
  }

  /** Tells the others that it takes no more work. */
  async withdraw(options: Abortable): Promise<void> {
    this.#offers = []
    await this.#send([this.#renewal()], options)
  }

  #trySeize(key: string, options: Abortable): Promise<Checkpoint[] | undefined> {
    const { database } = this.#surroundings
    return steer(database, parseKey(key).name, options, async ({ checkpoints, offers }, transaction) => {
      if (
        checkpoints
          .get(key)
          ?.some(({ owner }) => owner !== null && owner !== this.owner && offers.get(owner)?.length === 0)
      )
        return undefined
      const rows = await transaction.query<{ partition: string; epoch: string }>({
        text: `
          UPDATE ${database.object(CHECKPOINTS)} SET owner = $2, epoch = DEFAULT WHERE key = $1
          RETURNING partition::text AS partition, epoch::text AS epoch`,
        values: [key, this.owner],
      })
      const epochs = new Map(rows.map(({ partition, epoch }) => [Number(partition), Number(epoch)]))
      return (checkpoints.get(key) ?? []).map((each) => ({
        ...each,
        owner: this.owner,
        epoch: epochs.get(each.partition) as number,
      }))
    })
  }

  /** Gives back these checkpoints, or all that it has. */
  async release(held: readonly Checkpoint[] | 'all', options: Abortable): Promise<void> {
    const { database } = this.#surroundings
    const statement = {
      text: `
        UPDATE ${database.object(CHECKPOINTS)} SET owner = NULL, epoch = DEFAULT
        WHERE owner = $1 AND ($2::bigint[] IS NULL OR epoch = ANY ($2::bigint[]))`,
      values: [this.owner, held === 'all' ? null : arrayOf(held, ({ epoch }) => epoch)],
    }
    await this.#send([statement], options)
    await database.ring(STEER_CHANNEL)
  }

  /** Frees its checkpoints, so that others need not wait for it to expire. It never rejects. */
  async end(): Promise<void> {
    const { database, logger } = this.#surroundings
    this.#ended.abort()
    await this.#renewing
    await this.#send([deleteLease(database, this.owner)], { signal: AbortSignal.timeout(END_TIMEOUT) }).then(
      () => database.ring(STEER_CHANNEL),
      (error: unknown) =>
        logger.warn(`Could not end the lease, which will expire instead. ${messageOf(error)}`, {
          owner: this.owner,
          error,
        }),
    )
  }

  async #keep(): Promise<void> {
    const { leaseTime, logger } = this.#surroundings
    const { signal } = this.#ended
    for (let failing = false; ; ) {
      await pause(failing ? Math.min(1000, leaseTime / 6) : leaseTime / 3, signal)
      try {
        await this.#send([this.#renewal()], { signal })
        failing = false
      } catch (error) {
        if (signal.aborted) return
        if (!failing)
          logger.warn(`Cannot renew the lease, and will keep trying. ${messageOf(error)}`, {
            owner: this.owner,
            error,
          })
        failing = true
      }
    }
  }

  #renewal(): Statement {
    const { database, leaseTime } = this.#surroundings
    return renewLease(database, { owner: this.owner, offers: this.#offers }, leaseTime)
  }

  async #send<Row>(statements: readonly Statement<Row>[], { signal }: Abortable): Promise<Row[][]> {
    const pending = await this.#surroundings.database.transact(
      (transaction) => statements.map((statement) => transaction.queue(statement)),
      { signal, idleTimeout: this.idleTimeout },
    )
    return pending.map(({ rows }) => rows)
  }
}
