import { randomUUID } from 'node:crypto'
import {
  type Change,
  claimIndexLease,
  type Drift,
  endIndexLease,
  isConcurrent,
  type Plan,
  type PlanOptions,
  planMigration,
  readDrift,
  type SchemaDescription,
  tryMigration,
} from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import type { PoolGateway } from '../commit/pool-gateway.ts'
import { show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { type Abortable, throwIfAborted } from '../time/abort.ts'
import { backoff, pause } from '../time/pause.ts'
import { admitTenants } from './database.ts'
import { runAlone, runIn } from './run-sql.ts'

interface Target {
  readonly schema: string
  readonly description: SchemaDescription
}

/** Plans and applies the changes to one schema, beside any number of other processes that do the same. */
export class SchemaChanges {
  readonly #gateway: PoolGateway
  readonly #settings: Target

  constructor(gateway: PoolGateway, settings: Target) {
    this.#gateway = gateway
    this.#settings = settings
  }

  plan(options: Abortable & PlanOptions = {}, through: Gateway = this.#gateway): Promise<Plan> {
    const { schema, description } = this.#settings
    const prelude = description.rowSecurity ? admitTenants() : undefined
    return planMigration(runAlone(through, { signal: options.signal, prelude }), schema, description, options)
  }

  /** Applies the changes that go in one transaction, and adds them to `applied`. */
  async transact(options: Abortable & PlanOptions, applied: Change[]): Promise<Plan> {
    const { schema, description } = this.#settings
    const { signal } = options
    for (let attempt = 0; ; attempt++) {
      const plan = await this.#gateway.transact(
        (transaction) => tryMigration(runIn(transaction), schema, description, options),
        { signal },
      )
      if (plan) {
        applied.push(...this.checked(plan).changes)
        return plan
      }
      await this.#waitForOthers(attempt, options)
    }
  }

  /** Applies the changes that follow the transaction, or waits until whoever has the lease has. */
  async finish(first: Plan, options: Abortable & PlanOptions, applied: Change[]): Promise<Plan> {
    const { schema } = this.#settings
    const { signal } = options
    const owner = randomUUID()
    const claim = () =>
      this.#gateway.transact((transaction) => claimIndexLease(runIn(transaction), schema, owner), { signal })
    let plan = first
    try {
      for (let attempt = 0; plan.afterwards.length > 0; ) {
        const isOurs = await claim()
        if (!isOurs) await this.#waitForOthers(attempt++, options)
        // Only a plan that is made under the lease can tell a broken index from one that is being built.
        plan = await this.transact(options, applied)
        const [change] = plan.afterwards
        if (isOurs && change) applied.push(await this.#applyAlone(change, options))
      }
      return plan
    } finally {
      if (first.afterwards.length > 0)
        await this.#gateway
          .transact((transaction) => endIndexLease(runIn(transaction), schema, owner))
          .catch(() => {})
    }
  }

  /** Whoever is waited for may have been cut off, and there may be no daemon to end its transaction. */
  async #waitForOthers(attempt: number, { signal }: Abortable): Promise<void> {
    await this.#gateway.endStalled({ signal })
    await pause(backoff(attempt, 20, 500), signal)
  }

  async #applyAlone(change: Change, { signal }: Abortable): Promise<Change> {
    // Where it can, it runs in a transaction, which others can end if it stalls.
    const run = (text: string) =>
      isConcurrent(text)
        ? runAlone(this.#gateway, { signal })(text)
        : this.#gateway.transact((transaction) => transaction.query({ text }), { signal })
    try {
      for (const statement of change.statements) await run(statement)
      return change
    } catch (cause) {
      throwIfAborted(signal)
      if (change.undo) await run(change.undo).catch(() => {})
      if (!hasCode(cause, 'ALREADY_EXISTS', 'REFERENCE_VIOLATED')) throw cause
      const { code, document, index, paths, sqlState } = cause
      const message = `Cannot ${change.description} in the schema ${show(this.#settings.schema)}, because rows that are stored break it. Correct those, and migrate again.`
      throw new ErmineError(code, message, { document, index, paths, sqlState, cause })
    }
  }

  async drift({ edited }: Plan, { signal }: Abortable): Promise<Drift[]> {
    return [
      ...(await readDrift(runAlone(this.#gateway, { signal }), this.#settings.schema)),
      ...edited.map(
        (name): Drift => ({
          kind: 'changed',
          description: `the migration ${show(name)} has been edited since it ran`,
        }),
      ),
    ]
  }

  checked(plan: Plan): Plan {
    if (plan.obstacles.length === 0) return plan
    throw this.outOfDate(`does not fit the config, and was left as it is. ${plan.obstacles.join(' ')}`)
  }

  outOfDate(fault: string): ErmineError {
    return new ErmineError('SCHEMA_OUT_OF_DATE', `The schema ${show(this.#settings.schema)} ${fault}`)
  }
}
