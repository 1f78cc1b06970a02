/**
 * Proof of a commit. Sending its writes again after a lost answer could undo what others have written since, or meet a
 * conflict with the first attempt. Only a commit of nothing but events goes without, since their ids are the proof.
 *
 * - A transaction first writes its number to a slot: a row that only it uses. A whole group needs one.
 * - A slot is used again, with the next number, only after a confirmed commit. So after a lost answer it shows the outcome.
 * - Asking waits for an attempt that is still running, and raises the number against one that is still on its way.
 */
import { qualify } from '@ermine/migrations'
import { perSchema, type Statement } from '../connections/statement.ts'
import type { Site } from '../databases/site.ts'
import { hasCode } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { newId } from '../values/new-id.ts'
import type { Queued } from './run-steps.ts'

const TABLE = 'em_receipts'

/** An old snapshot keeps every version of a row, and each makes the next update slower. */
const MOST_USES = 200

/** A slot is kept for this long, and then a day. */
const LONGEST_USE = 3_600_000

export function createReceiptsTable(schema: string): string[] {
  const table = qualify(schema, TABLE)
  return [
    `CREATE TABLE ${table} (slot uuid PRIMARY KEY, number integer NOT NULL, opened_at timestamptz NOT NULL DEFAULT now())`,
    `CREATE INDEX em_receipts_age ON ${table} (opened_at)`,
  ]
}

const write = (schema: string, number: string) => `
  INSERT INTO ${qualify(schema, TABLE)} AS r (slot, number) VALUES ($1, $2) ON CONFLICT (slot) DO UPDATE SET number = ${number}`

// Where the number has been passed, null fails the transaction.
const STAMP = perSchema((schema) => write(schema, 'CASE WHEN r.number < $2 THEN $2 END'))

// Each new slot takes up to two expired ones with it, so the table needs no other housekeeping.
const OPEN = perSchema(
  (schema) => `
    WITH expired AS (
      DELETE FROM ${qualify(schema, TABLE)} WHERE slot = ANY (ARRAY(
        SELECT slot FROM ${qualify(schema, TABLE)} WHERE opened_at < now() - interval '25 hours'
        ORDER BY opened_at LIMIT 2 FOR UPDATE SKIP LOCKED))
    ) ${STAMP(schema)}`,
)

export const needsReceipt = (queued: readonly Queued[]) =>
  queued.some(({ step, write }) => step.needsReceipt?.(write)) &&
  !queued.some(({ step, write }) => step.isSentOnce?.(write))

/** Finds out whether a transaction was committed. If not, it never will be. */
export type Receipt = (options: Abortable) => Promise<boolean>

const inDoubt = new WeakMap<object, Receipt>()

/** The receipt of the transaction that ended in this `COMMIT_UNKNOWN`. */
export const receiptOf = (error: unknown) => inDoubt.get(error as object)

interface Slot {
  readonly id: string
  readonly openedAt: number
  number: number
}

export class Receipts {
  readonly #site: Site
  readonly #free: Slot[] = []

  constructor(site: Site) {
    this.#site = site
  }

  /** `commit` must begin its transaction with the stamp. */
  async during<T>(commit: (stamp: Statement) => Promise<T>): Promise<T> {
    const slot = this.#take()
    const isNew = ++slot.number === 1
    const text = (isNew ? OPEN : STAMP)(this.#site.schema)
    try {
      const result = await commit({ text, values: [slot.id, String(slot.number)], prepared: !isNew })
      if (slot.number < MOST_USES) this.#free.push(slot)
      return result
    } catch (error) {
      if (hasCode(error, 'COMMIT_UNKNOWN')) inDoubt.set(error, (options) => this.#ask(slot, options))
      throw error
    }
  }

  #take(): Slot {
    const now = performance.now()
    for (let slot = this.#free.pop(); slot; slot = this.#free.pop())
      if (now - slot.openedAt < LONGEST_USE) return slot
    return { id: newId(), openedAt: now, number: 0 }
  }

  /** It writes the row in any case, so that the answer waits for a synchronous replica as the first attempt's did. */
  async #ask({ id, number }: Slot, { signal }: Abortable): Promise<boolean> {
    const statement: Statement<{ number: string }> = {
      text: `${write(this.#site.schema, 'CASE r.number WHEN $2 - 1 THEN r.number ELSE $2 END')} RETURNING number::text AS number`,
      values: [id, String(number + 1)],
    }
    const { rows } = await this.#site.transact((transaction) => transaction.queue(statement), { signal })
    return Number(rows[0]?.number) === number
  }
}
