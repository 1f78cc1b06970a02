import type { EventRow, LogScope } from '@ermine/events'
import {
  type Collection,
  type Constraint,
  type Database,
  type Statement,
  statementsStep,
  type UnitOfWork,
} from '@ermine/store'
import type { Handling } from '../definitions/handlers.ts'
import type { ProjectionDefinition } from '../definitions/projection.ts'
import { beginFold, decoded, type ProjectionKit } from '../folding/begin-fold.ts'
import type { Fold } from '../folding/fold.ts'
import type { ViewCache } from './view-cache.ts'
import type { Side, ViewTable } from './view-table.ts'

/** A projection that stores its result, bound to one store. Inline runs, async runs and rebuilds share it. */
export interface View {
  readonly definition: ProjectionDefinition
  /** The events that it handles. */
  readonly scope: LogScope
  readonly tables: readonly ViewTable[]
  /** Where its result is read like documents. */
  readonly collections: readonly Collection[]
  /** What the indexes mean that no collection has. */
  readonly constraints?: ReadonlyMap<string, Constraint>
  /** Set where one tenant holds the views of all. */
  readonly rollUpTo?: string | undefined
  /** Takes events in position order. Only views that can be inline have it. */
  plan?(rows: readonly EventRow[], pass: Pass): Plan
  /**
   * Queues a batch's writes on the unit. It reads outside the commit, which is right because the checkpoint in
   * that commit fences every other writer of the tables.
   */
  apply(rows: readonly EventRow[], run: ViewRun): Promise<void>
  /** Applies an event that was skipped, as `apply` does by default. */
  applyLate?(row: EventRow, run: ViewRun, past: SkippedPast): Promise<void>
  /** Where snapshots stand in for removed events: statements that start the next table from them. */
  seed?(database: Database, part: Part): Statement[]
  /** An SQL condition for a removed event `e` that the view can do without. */
  covers?(database: Database, side: Side): string
}

/** One tenant, or one stream of it, or with neither, everything. */
export type Part = Pick<LogScope, 'tenant' | 'stream'>

export interface ViewRun {
  readonly unit: UnitOfWork
  readonly signal: AbortSignal
  readonly side: Side
  /** False in a build, and for an event that has had its side effects. */
  readonly hasEffects: boolean
  readonly cache?: ViewCache | undefined
  /** Stops the user's clock, since a slow database is no fault of an event. */
  untimed<T>(work: () => Promise<T>): Promise<T>
}

export interface SkippedPast {
  /** The position that the view has reached for the event's stream. */
  readonly through: number
  /** The positions of the other events of that stream that stay skipped. */
  readonly skipped: ReadonlySet<number>
}

export interface Pass {
  readonly database: Database
  readonly side: Side
  /** Whether other transactions may be writing the same rows. */
  readonly locks: boolean
  readonly fold: Fold
  readonly cache?: ViewCache | undefined
}

/** A fixed number of statements for a batch of any size: reads, and then the writes that follow from them. */
export interface Plan {
  readonly reads: readonly Statement[]
  writes(results: readonly (readonly unknown[])[]): Promise<Statement[]>
}

export const NO_PLAN: Plan = { reads: [], writes: async () => [] }

export async function applyPlan(
  definition: ProjectionDefinition & Handling<unknown>,
  kit: ProjectionKit,
  plan: NonNullable<View['plan']>,
  rows: readonly EventRow[],
  { unit, signal, side, hasEffects, untimed, cache }: ViewRun,
): Promise<void> {
  const setting = { unit, signal, hasEffects: () => hasEffects }
  const fold = await beginFold(definition, kit, decoded(rows, kit.codec), setting)
  const { reads, writes } = plan(rows, { database: unit.database, side, locks: false, fold, cache })
  const results = reads.length > 0 ? await untimed(() => unit.read(reads, { signal })) : []
  for (const statement of await writes(results)) unit.enqueue(statementsStep, statement)
}
