import {
  type Change,
  clearData,
  type Drift,
  type Plan,
  type PlanOptions,
  type SchemaDescription,
  scriptOf,
} from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import type { PoolGateway } from '../commit/pool-gateway.ts'
import { messageOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import type { Logger } from '../logging/logger.ts'
import { type Abortable, untilAborted } from '../time/abort.ts'
import { pause } from '../time/pause.ts'
import { runIn } from './run-sql.ts'
import { SchemaChanges } from './schema-changes.ts'

/** On first use, `auto` applies additive changes, `check` refuses a schema that needs any, `off` does neither. */
export type MigrateMode = 'auto' | 'check' | 'off'

export interface MigrateResult {
  /** Each change in words, in order. Empty when the schema was up to date. */
  readonly changes: readonly string[]
  /** What would drop or rewrite, and waits for `allowDestructive`. */
  readonly withheld: readonly string[]
  /** What was changed by hand. */
  readonly drift: readonly Drift[]
}

export interface SiteMigration extends MigrateResult {
  /** Those of the changes that drop or rewrite. */
  readonly destructive: readonly string[]
  /** For a dry run, the changes as a script for psql. */
  readonly sql?: string
}

export interface MigratorSettings {
  readonly schema: string
  readonly description: SchemaDescription
  readonly migrate: MigrateMode
  readonly logger: Logger
}

/** How long the first use waits for an index that only makes things faster, or inside a caller's transaction for any. */
const PATIENCE = 3000

/** Decides when one schema is brought in step with the config, and who waits for that. */
export class Migrator {
  readonly #gateway: PoolGateway
  readonly #settings: MigratorSettings
  readonly #seed: ((options: Abortable) => Promise<string[]>) | undefined
  readonly #changes: SchemaChanges
  readonly #closed = new AbortController()
  #preparing: Promise<void> | undefined
  #building: Promise<unknown> | undefined
  #awaitsBuild = false
  #ready: boolean

  /** `seed` writes the first data where that is due, and names the tenants. */
  constructor(
    gateway: PoolGateway,
    settings: MigratorSettings,
    seed: ((options: Abortable) => Promise<string[]>) | undefined,
  ) {
    this.#gateway = gateway
    this.#settings = settings
    this.#seed = seed
    this.#changes = new SchemaChanges(gateway, settings)
    this.#ready = settings.migrate === 'off'
  }

  get ready(): boolean {
    return this.#ready
  }

  /** Does what the mode asks, once. A failure is not remembered, so the next call tries again. */
  async prepare(through: Gateway, signal: AbortSignal | undefined): Promise<void> {
    // A caller in a transaction may hold the pool's last connection, so look through that one first.
    const maySeed = this.#seed && this.#settings.migrate === 'auto'
    if (!through.commits && !maySeed && isEmpty(await this.#changes.plan({ signal }, through)))
      this.#ready = true
    if (this.#ready) return
    this.#preparing ??= this.#prepare().finally(() => {
      this.#preparing = undefined
    })
    await untilAborted(through.commits ? this.#preparing : this.#unlessDeadlocked(this.#preparing), signal)
  }

  /** Describes what `migrate` would do, or what it would if the schema had this description. */
  async pending(
    options: Abortable & PlanOptions,
    description = this.#settings.description,
  ): Promise<SiteMigration> {
    const changes = new SchemaChanges(this.#gateway, { ...this.#settings, description })
    const plan = changes.checked(await changes.plan(options))
    const isNew = plan.changes.some(({ preliminary }) => preliminary)
    const drift = isNew ? [] : await changes.drift(plan, options)
    return {
      ...describe([...plan.changes, ...plan.afterwards], plan),
      drift,
      sql: scriptOf(this.#settings.schema, plan),
    }
  }

  /** Applies what is pending, and then seeds. */
  async migrate(options: Abortable & PlanOptions = {}): Promise<SiteMigration> {
    const applied: Change[] = []
    const plan = await this.#changes.finish(await this.#changes.transact(options, applied), options, applied)
    const seeded = (await this.#seed?.({ signal: options.signal })) ?? []
    this.#ready = true
    const seeds = seeded.map((tenant) => ({ description: `seed the tenant ${show(tenant)}`, statements: [] }))
    return { ...describe([...applied, ...seeds], plan), drift: await this.#changes.drift(plan, options) }
  }

  /** Deletes all data of all tenants. */
  async clear({ signal }: Abortable): Promise<void> {
    const { schema, description } = this.#settings
    await this.prepare(this.#gateway, signal)
    await this.#gateway.transact((transaction) => clearData(runIn(transaction), schema, description), {
      signal,
    })
  }

  async seed({ signal }: Abortable): Promise<void> {
    await this.#seed?.({ signal })
  }

  /** Ends an index build that nobody waits for. The next migration repairs it. */
  async close(): Promise<void> {
    this.#closed.abort()
    await this.#building?.catch(() => {})
  }

  async #prepare(): Promise<void> {
    const pending = await this.#changes.plan()
    if (this.#settings.migrate === 'auto') {
      const plan = isEmpty(pending) ? pending : await this.#changes.transact({}, [])
      if (plan.afterwards.length > 0) await this.#buildBeside(plan)
      await this.#seed?.({})
    } else if (!isEmpty(pending)) {
      const { changes, afterwards } = this.#changes.checked(pending)
      const listed = [...changes, ...afterwards].map(({ description }) => description)
      const shown = listed.length > 5 ? [...listed.slice(0, 4), `and ${listed.length - 4} more`] : listed
      throw this.#changes.outOfDate(
        `lacks changes that the config needs (${shown.join('; ')}). Run \`erminedb migrate\`.`,
      )
    }
    this.#ready = true
  }

  async #buildBeside(plan: Plan): Promise<void> {
    const { signal } = this.#closed
    const building = this.#changes.finish(plan, { signal }, [])
    this.#building = building
    const waited = new AbortController()
    this.#awaitsBuild = !plan.afterwards.every(({ optional }) => optional)
    try {
      await (this.#awaitsBuild ? building : Promise.race([building, pause(PATIENCE, waited.signal)]))
    } finally {
      this.#awaitsBuild = false
      waited.abort()
    }
    building.catch((error: unknown) => {
      if (!signal.aborted)
        this.#settings.logger.warn(`An index could not be built. ${messageOf(error)}`, { error })
    })
  }

  /** A concurrent build waits for every open transaction, the caller's too. */
  async #unlessDeadlocked(preparing: Promise<void>): Promise<void> {
    const done = new AbortController()
    void preparing.catch(() => {}).finally(() => done.abort())
    do await pause(PATIENCE, done.signal)
    while (!done.signal.aborted && !this.#awaitsBuild)
    if (done.signal.aborted) return preparing
    throw new ErmineError(
      'TIMEOUT',
      'A unique index is being built, which cannot end while your transaction is open. End it, and try again.',
    )
  }
}

function describe(changes: readonly Change[], { withheld }: Plan) {
  const words = (list: readonly Change[]) => list.map(({ description }) => description)
  return {
    changes: words(changes),
    destructive: words(changes.filter(({ destructive }) => destructive)),
    withheld: words(withheld),
  }
}

function isEmpty({ changes, afterwards, obstacles }: Plan): boolean {
  return changes.length + afterwards.length + obstacles.length === 0
}
