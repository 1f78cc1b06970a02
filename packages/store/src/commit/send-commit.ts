import { v7 as uuidV7 } from 'uuid'
import type { Database } from '../databases/database.ts'
import { hasCode } from '../errors/ermine-error.ts'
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
}

export type StepOutcomes = Map<AnyStep, unknown>

export interface Sender {
  readonly gateway: Gateway
  readonly database: Database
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
  const key =
    given ?? (needsOwn ? { tenant, key: uuidV7(), retention: OWN_KEY_RETENTION, isOwn: true } : undefined)
  return key ? [...queued, { step: keyStep as AnyStep, write: key }] : queued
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
  { gateway, database, options }: Sender,
  run: (step: AnyStep, writes: unknown[], context: CommitContext) => Finisher | Promise<Finisher>,
): Promise<StepOutcomes> {
  const steps = [...groupBy(queued, ({ step }) => step)].sort(([a], [b]) => a.stage - b.stage)
  const work = async (transaction: Transaction) => {
    const context: CommitContext = {
      transaction,
      database,
      commits: gateway.commits,
      position: '0',
      last: [],
      committed: [],
    }
    const finishers = new Map<AnyStep, () => unknown>()
    for (const [step, entries] of steps) {
      const finish = await run(
        step,
        entries.map(({ write }) => write),
        context,
      )
      if (finish) finishers.set(step, finish)
    }
    for (const statement of context.last) transaction.queue(statement(context.position))
    return { finishers, committed: context.committed }
  }
  const { finishers, committed } = await gateway.transact(work, options)
  for (const call of committed) call()
  return new Map([...finishers].map(([step, finish]) => [step, finish()]))
}
