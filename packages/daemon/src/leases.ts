/**
 * Leases decide who works. They run on the database's clock, and safety never rests on them.
 *
 * - A lease is free (no owner), held (`lease_until` is ahead) or expired. Any daemon may take one that is
 *   not held, which raises the epoch and so fences the former owner's batches.
 * - The owner renews once a third of the time has passed, and with every batch.
 * - Locked rows are skipped, so a frozen owner's open batch delays no other lease. The idle timeout ends
 *   that batch before its lease would.
 */
import { randomBytes } from 'node:crypto'
import { hostname } from 'node:os'
import { type Abortable, arrayOf, type Database, type Statement } from '@ermine/store'
import { CHECKPOINTS } from './checkpoints.ts'

export class Leases {
  readonly owner = `${hostname()}:${process.pid}:${randomBytes(3).toString('hex')}`
  readonly leaseTime: number
  readonly #database: Database
  readonly #names: string

  constructor(database: Database, names: readonly string[], leaseTime: number) {
    this.#database = database
    this.#names = arrayOf(names)
    this.leaseTime = leaseTime
  }

  /** Takes what is to be had, renews what is due, and returns the names that this daemon owns. */
  async claim(options: Abortable): Promise<Set<string>> {
    const table = this.#database.object(CHECKPOINTS)
    const statement: Statement<{ name: string }> = {
      text: `
        WITH due AS (
          SELECT name FROM ${table}
          WHERE name = ANY ($1::text[])
            AND (owner IS NULL OR lease_until <= clock_timestamp()
              + CASE WHEN owner = $2 THEN $3 * interval '1 millisecond' * 2 / 3 ELSE interval '0' END)
          FOR UPDATE SKIP LOCKED
        ), claimed AS (
          UPDATE ${table} c
          SET epoch = epoch + (owner IS DISTINCT FROM $2)::int, owner = $2,
            lease_until = clock_timestamp() + $3 * interval '1 millisecond'
          FROM due WHERE c.name = due.name
          RETURNING c.name
        )
        SELECT name FROM claimed UNION SELECT name FROM ${table} WHERE owner = $2`,
      values: [this.#names, this.owner, String(this.leaseTime)],
    }
    const { rows } = await this.#database.transact((transaction) => transaction.queue(statement), {
      ...options,
      idleTimeout: this.idleTimeout,
    })
    return new Set(rows.map((row) => row.name))
  }

  /** How long a transaction that holds a lease's row may sit idle. */
  get idleTimeout(): number {
    return this.leaseTime * 0.8
  }

  /** Frees this daemon's leases, so that another need not wait for them to expire. */
  async release(options: Abortable): Promise<void> {
    const statement = {
      text: `
        UPDATE ${this.#database.object(CHECKPOINTS)}
        SET owner = NULL, lease_until = NULL, epoch = epoch + 1
        WHERE owner = $1`,
      values: [this.owner],
    }
    await this.#database.transact((transaction) => transaction.queue(statement), options)
  }
}
