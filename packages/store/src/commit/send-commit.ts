import { v7 as uuidV7 } from 'uuid'
import { admitTenants, type Database, type Route } from '../databases/database.ts'
import type { Site } from '../databases/site.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { checkResidents } from '../tenancy/residents.ts'
import { untilAborted } from '../time/abort.ts'
import { type CommitKey, keyStep } from './commit-keys.ts'
import type { CommitContext, CommitStep } from './commit-step.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import type { Transaction } from './transaction.ts'
import { groupBy } from './write-order.ts'

export type AnyStep = CommitStep<unknown, unknown>

export interface Queued {
  readonly step: AnyStep
  readonly write: unknown
  /** A validation that is still running. */
  readonly check?: Promise<void> | undefined
  /** Set where it is for another tenant than the unit's own. */
  readonly route?: Route | undefined
}

/** Where a step ran for several sites, their lists are joined. */
export type StepOutcomes = Map<AnyStep, unknown>

export interface Sender extends Route {
  readonly gateway: Gateway
  readonly options: TransactOptions
}

const OWN_KEY_RETENTION = 24 * 3_600_000

/**
 * The writes with a key: the caller's, or one of our own where they could take effect twice and would leave no
 * proof of having been committed.
 */
export function withKey(
  queued: readonly Queued[],
  tenant: string,
  given: CommitKey | undefined,
  commits: boolean,
): readonly Queued[] {
  const needsOwn =
    commits &&
    queued.some(({ step, write }) => step.canRepeat?.(write)) &&
    !queued.some(({ step, write }) => step.leavesProof?.(write))
  if (given) return [...queued, { step: keyStep as AnyStep, write: given }]
  if (!needsOwn) return queued
  // It goes where the writes do, which for global documents may be another database.
  const { route } = queued[0] as Queued
  const key = { tenant: route?.tenant ?? tenant, key: uuidV7(), retention: OWN_KEY_RETENTION, isOwn: true }
  return [...queued, { step: keyStep as AnyStep, write: key, route }]
}

/** Writes all or nothing. Where the key shows that this was done before, it writes nothing and says so. */
export async function sendCommit(queued: readonly Queued[], sender: Sender): Promise<StepOutcomes> {
  if (queued.length === 0) return new Map()
  for (const { check } of queued) if (check) await untilAborted(check, sender.options.signal)
  try {
    return await runSteps(queued, sender, (step, writes, context) => step.run(writes, context))
  } catch (error) {
    if (!hasCode(error, 'DUPLICATE_COMMIT')) throw error
    const outcomes = await recoverCommit(queued, sender)
    // With no proof left, the key has expired this very moment.
    return outcomes ?? sendCommit(queued, sender)
  }
}

/** The outcomes of these very writes, if they have been committed before. */
export async function recoverCommit(
  queued: readonly Queued[],
  sender: Sender,
): Promise<StepOutcomes | undefined> {
  const outcomes = await runSteps(queued, sender, (step, writes, context) => step.recover?.(writes, context))
  return outcomes.size > 0 ? outcomes : undefined
}

type Finisher = (() => unknown) | undefined

async function runSteps(
  queued: readonly Queued[],
  sender: Sender,
  run: (step: AnyStep, writes: unknown[], context: CommitContext) => Finisher | Promise<Finisher>,
): Promise<StepOutcomes> {
  const { options } = sender
  const { gateway, sites } = await destinationOf(queued, sender)
  const work = async (transaction: Transaction) => {
    const finishers: [AnyStep, () => unknown][] = []
    const committed: (() => void)[] = []
    const parts = sites.map(([database, writes]) => {
      const context: CommitContext = {
        transaction,
        database,
        commits: gateway.commits,
        position: '0',
        last: [],
        committed,
        admitAllTenants() {
          const { prelude } = options
          if (!prelude) return
          transaction.queue(admitTenants())
          context.last.unshift(() => prelude)
        },
      }
      if (database.hasResidents) {
        const tenants = writes.flatMap(({ route = sender }) =>
          route.database === database ? [] : route.tenant,
        )
        if (tenants.length > 0) transaction.queue(checkResidents(database, new Set(tenants)))
      }
      return { context, steps: [...groupBy(writes, ({ step }) => step)] }
    })
    const steps = parts.flatMap(({ context, steps }) =>
      steps.map(([step, entries]) => ({ step, entries, context })),
    )
    for (const { step, entries, context } of steps.sort((a, b) => a.step.stage - b.step.stage)) {
      const finish = await run(
        step,
        entries.map(({ write }) => write),
        context,
      )
      if (finish) finishers.push([step, finish])
    }
    for (const { context } of parts)
      for (const statement of context.last) transaction.queue(statement(context.position))
    return { finishers, committed }
  }
  const { finishers, committed } = await gateway.transact(work, options)
  for (const call of committed) call()
  const outcomes: StepOutcomes = new Map()
  for (const [step, finish] of finishers) {
    const [earlier, outcome] = [outcomes.get(step), finish()]
    outcomes.set(step, Array.isArray(earlier) ? earlier.concat(outcome) : outcome)
  }
  return outcomes
}

/** The writes by site, in the order of their schemas, and the way to the one database that holds them all. */
async function destinationOf(
  queued: readonly Queued[],
  { gateway, database, options }: Sender,
): Promise<{ gateway: Gateway; sites: [Site, readonly Queued[]][] }> {
  const isBound = gateway !== database
  const located = new Map<Database, Site>()
  for (const each of new Set(queued.map(({ route }) => route?.database ?? database)))
    located.set(each, await each.locate(options))
  const sites = [...groupBy(queued, ({ route }) => located.get(route?.database ?? database) as Site)]
  const lead = isBound ? (located.get(database) ?? (await database.locate(options))) : (sites[0]?.[0] as Site)
  for (const [site] of sites) {
    if (site.pool !== lead.pool) {
      throw new ErmineError(
        'CROSS_DATABASE',
        `A commit is one transaction, and cannot span the databases ${lead.name} and ${site.name}. Nothing was written. Commit for each on its own session.`,
      )
    }
    if (site !== lead && !site.migrator.ready) await site.migrator.prepare(site, options.signal)
  }
  return {
    gateway: isBound ? gateway : lead,
    sites: sites.sort(([a], [b]) => (a.schema < b.schema ? -1 : 1)),
  }
}
