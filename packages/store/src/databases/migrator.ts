import {
  type Plan,
  planMigration,
  type RunSql,
  type SchemaDescription,
  tryMigration,
} from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { type Abortable, throwIfAborted, untilAborted } from '../time/abort.ts'
import { backoff, pause } from '../time/pause.ts'

/** On first use, `auto` applies additive changes, `check` refuses a schema that needs any, `off` does neither. */
export type MigrateMode = 'auto' | 'check' | 'off'

/** Keeps one schema in step with the config. */
export class Migrator {
  readonly #gateway: Gateway
  readonly #schema: string
  readonly #wanted: SchemaDescription
  readonly #mode: MigrateMode
  #preparing: Promise<void> | undefined
  #ready: boolean

  constructor(gateway: Gateway, schema: string, wanted: SchemaDescription, mode: MigrateMode) {
    this.#gateway = gateway
    this.#schema = schema
    this.#wanted = wanted
    this.#mode = mode
    this.#ready = mode === 'off'
  }

  get ready(): boolean {
    return this.#ready
  }

  /** Does what the mode asks, once. A failure is not remembered, so the next call tries again. */
  async prepare(through: Gateway, signal: AbortSignal | undefined): Promise<void> {
    // A caller in a transaction may hold the pool's last connection, so look through that one first.
    if (!through.commits && isEmpty(await this.#plan({ signal }, through))) this.#ready = true
    if (this.#ready) return
    this.#preparing ??= this.#prepare().finally(() => {
      this.#preparing = undefined
    })
    await untilAborted(this.#preparing, signal)
  }

  /** Describes each change that `migrate` would apply. */
  async pending(options: Abortable = {}): Promise<string[]> {
    return this.#changesOf(await this.#plan(options))
  }

  #plan(options: Abortable = {}, through: Gateway = this.#gateway): Promise<Plan> {
    const run: RunSql = async <Row>(text: string, values: readonly string[] = []) =>
      (await through.read([{ text, values }], options))[0] as Row[]
    return planMigration(run, this.#schema, this.#wanted)
  }

  /** Applies what is pending, in one transaction, and describes each change. */
  async migrate(options: Abortable = {}): Promise<string[]> {
    for (let attempt = 0; ; attempt++) {
      const plan = await this.#gateway.transact((transaction) => {
        const run: RunSql = <Row>(text: string, values: readonly string[] = []) =>
          transaction.query<Row>({ text, values })
        return tryMigration(run, this.#schema, this.#wanted, {})
      }, options)
      if (plan) {
        const changes = this.#changesOf(plan)
        this.#ready = true
        return changes
      }
      await pause(backoff(attempt, 20, 500), options.signal)
      throwIfAborted(options.signal)
    }
  }

  async #prepare(): Promise<void> {
    const plan = await this.#plan()
    if (isEmpty(plan)) {
      this.#ready = true
    } else if (this.#mode === 'auto') {
      await this.migrate()
    } else {
      const pending = this.#changesOf(plan).join('; ')
      throw new ErmineError(
        'SCHEMA_OUT_OF_DATE',
        `The schema ${show(this.#schema)} lacks changes that the config needs (${pending}). Run \`erminedb migrate\`.`,
      )
    }
  }

  #changesOf({ changes, obstacles }: Plan): string[] {
    if (obstacles.length === 0) return changes.map((change) => change.description)
    throw new ErmineError(
      'SCHEMA_OUT_OF_DATE',
      `The schema ${show(this.#schema)} does not fit the config, and was left as it is. ${obstacles.join(' ')}`,
    )
  }
}

function isEmpty(plan: Plan): boolean {
  return plan.changes.length === 0 && plan.obstacles.length === 0
}
