import type { Statement } from '../connections/statement.ts'
import { admitTenants, type Route } from '../databases/database.ts'
import type { Site } from '../databases/site.ts'
import { checkResidents } from '../tenancy/residents.ts'
import type { CommitContext, CommitStep } from './commit-step.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import type { Transaction } from './transaction.ts'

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

/** What a commit does on one site. */
export interface SiteWrites {
  readonly site: Site
  readonly queued: readonly Queued[]
  /** The tenants that must still be on that site. */
  readonly residents: readonly string[]
  readonly needsReceipt: boolean
}

type Finisher = (() => unknown) | undefined

interface Turn {
  readonly step: AnyStep
  readonly writes: unknown[]
  readonly context: CommitContext
}

/** The one commit path: calls a method of each step, by stage, in one transaction. `onLateError` hears of a failure after the commit. */
export function runSteps(
  method: 'run' | 'recover',
  parts: readonly SiteWrites[],
  gateway: Gateway,
  options: TransactOptions,
  onLateError?: () => void,
): Promise<StepOutcomes> {
  const [{ site, needsReceipt }] = parts as [SiteWrites]
  const commit = (stamp?: Statement) =>
    gateway
      .transact((transaction) => {
        if (stamp) transaction.queue(stamp)
        return queueSteps(method, parts, transaction, gateway.commits, options)
      }, options)
      .then((queued) => outcomesOf(queued, onLateError))
  return method === 'run' && needsReceipt ? site.receipts.during(commit) : commit()
}

interface Finishers {
  readonly finishers: readonly [AnyStep, () => unknown][]
  readonly committed: readonly (() => void)[]
}

async function queueSteps(
  method: 'run' | 'recover',
  parts: readonly SiteWrites[],
  transaction: Transaction,
  commits: boolean,
  { prelude }: TransactOptions,
): Promise<Finishers> {
  const finishers: [AnyStep, () => unknown][] = []
  const committed: (() => void)[] = []
  const contexts: CommitContext[] = []
  const turns: Turn[] = []
  for (const { site, queued, residents } of parts) {
    const context: CommitContext = {
      transaction,
      database: site,
      commits,
      position: '0',
      last: [],
      committed,
      admitAllTenants() {
        if (!prelude) return
        transaction.queue(admitTenants())
        context.last.unshift(() => prelude)
      },
    }
    contexts.push(context)
    if (residents.length > 0) transaction.queue(checkResidents(site, new Set(residents)))
    for (const { step, write } of queued) {
      const turn = turns.find((each) => each.step === step && each.context === context)
      if (turn) turn.writes.push(write)
      else turns.push({ step, writes: [write], context })
    }
  }
  for (const { step, writes, context } of turns.sort((a, b) => a.step.stage - b.step.stage)) {
    const finish: Finisher = await step[method]?.(writes, context)
    if (finish) finishers.push([step, finish])
  }
  for (const { last, position } of contexts)
    for (const statement of last) transaction.queue(statement(position))
  return { finishers, committed }
}

function outcomesOf({ finishers, committed }: Finishers, onLateError?: () => void): StepOutcomes {
  const outcomes: StepOutcomes = new Map()
  try {
    for (const call of committed) call()
    for (const [step, finish] of finishers) {
      const earlier = outcomes.get(step)
      outcomes.set(step, Array.isArray(earlier) ? earlier.concat(finish()) : finish())
    }
  } catch (error) {
    onLateError?.()
    throw error
  }
  return outcomes
}
