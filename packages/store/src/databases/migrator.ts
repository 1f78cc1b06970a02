import {
  clearData,
  type Plan,
  type PlanOptions,
  planMigration,
  type RunSql,
  type SchemaDescription,
  tryMigration,
} from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import type { Transaction } from '../commit/transaction.ts'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { type Abortable, throwIfAborted, untilAborted } from '../time/abort.ts'
import { backoff, pause } from '../time/pause.ts'

/** On first use, `auto` applies additive changes, `check` refuses a schema that needs any, `off` does neither. */
export type MigrateMode = 'auto' | 'check' | 'off'

export interface MigrateResult {
  /** Each change in words, in order. Empty when the schema was up to date. */
  readonly changes: readonly string[]
  /** The indexes and foreign keys that have left the config, and that `allowDestructive` would drop. */
  readonly withheld: readonly string[]
}

export interface MigratorSettings {
  readonly schema: string
  readonly description: SchemaDescription
  readonly migrate: MigrateMode
}

/** Keeps one schema in step with the config. */
export class Migrator {
  readonly #gateway: Gateway
  readonly #settings: MigratorSettings
  readonly #seed: ((options: Abortable) => Promise<string[]>) | undefined
  #preparing: Promise<void> | undefined
  #ready: boolean

  /** `seed` writes the first data where that is due, and names the tenants. */
  constructor(
    gateway: Gateway,
    settings: MigratorSettings,
    seed: ((options: Abortable) => Promise<string[]>) | undefined,
  ) {
    this.#gateway = gateway
    this.#settings = settings
    this.#seed = seed
    this.#ready = settings.migrate === 'off'
  }

  get ready(): boolean {
    return this.#ready
  }

  /** Does what the mode asks, once. A failure is not remembered, so the next call tries again. */
  async prepare(through: Gateway, signal: AbortSignal | undefined): Promise<void> {
    // A caller in a transaction may hold the pool's last connection, so look through that one first.
    const maySeed = this.#seed && this.#settings.migrate === 'auto'
    if (!through.commits && !maySeed && isEmpty(await this.#plan({ signal }, through))) this.#ready = true
    if (this.#ready) return
    this.#preparing ??= this.#prepare().finally(() => {
      this.#preparing = undefined
    })
    await untilAborted(this.#preparing, signal)
  }

  /** Describes the changes to the schema that `migrate` would apply. */
  async pending(options: Abortable & PlanOptions): Promise<MigrateResult> {
    return this.#describe(await this.#plan(options))
  }

  /** Applies what is pending, in one transaction, and then seeds. */
  async migrate(options: Abortable & PlanOptions = {}): Promise<MigrateResult> {
    const { schema, description } = this.#settings
    const { signal } = options
    for (let attempt = 0; ; attempt++) {
      const plan = await this.#gateway.transact(
        (transaction) => tryMigration(runIn(transaction), schema, description, options),
        { signal },
      )
      if (plan) {
        const { changes, withheld } = this.#describe(plan)
        const seeded = (await this.#seed?.({ signal })) ?? []
        this.#ready = true
        return {
          changes: [...changes, ...seeded.map((tenant) => `seed the tenant ${show(tenant)}`)],
          withheld,
        }
      }
      await pause(backoff(attempt, 20, 500), signal)
      throwIfAborted(signal)
    }
  }

  /** Deletes all data of all tenants, and seeds again. */
  async reset({ signal }: Abortable): Promise<void> {
    const { schema, description } = this.#settings
    await this.prepare(this.#gateway, signal)
    await this.#gateway.transact((transaction) => clearData(runIn(transaction), schema, description), {
      signal,
    })
    await this.#seed?.({ signal })
  }

  #plan(options: Abortable & PlanOptions = {}, through: Gateway = this.#gateway): Promise<Plan> {
    const run: RunSql = async <Row>(text: string, values: readonly string[] = []) =>
      (await through.read([{ text, values }], { signal: options.signal }))[0] as Row[]
    return planMigration(run, this.#settings.schema, this.#settings.description, options)
  }

  async #prepare(): Promise<void> {
    const plan = await this.#plan()
    const isAuto = this.#settings.migrate === 'auto'
    if (isEmpty(plan)) {
      if (isAuto) await this.#seed?.({})
      this.#ready = true
    } else if (isAuto) {
      await this.migrate()
    } else {
      const pending = this.#describe(plan).changes.join('; ')
      throw this.#outOfDate(`lacks changes that the config needs (${pending}). Run \`erminedb migrate\`.`)
    }
  }

  #describe({ changes, withheld, obstacles }: Plan): MigrateResult {
    if (obstacles.length > 0)
      throw this.#outOfDate(`does not fit the config, and was left as it is. ${obstacles.join(' ')}`)
    return {
      changes: changes.map((change) => change.description),
      withheld: withheld.map((change) => change.description),
    }
  }

  #outOfDate(fault: string): ErmineError {
    return new ErmineError('SCHEMA_OUT_OF_DATE', `The schema ${show(this.#settings.schema)} ${fault}`)
  }
}

function runIn(transaction: Transaction): RunSql {
  return <Row>(text: string, values: readonly string[] = []) => transaction.query<Row>({ text, values })
}

function isEmpty(plan: Plan): boolean {
  return plan.changes.length === 0 && plan.obstacles.length === 0
}
