import type { EventRow, LogScope } from '@ermine/events'
import type { ConsumerSettings, Registered, SkippedPast, View, ViewRun } from '@ermine/projections'
import { type Site, show } from '@ermine/store'
import { keyOf, offerOf } from '../state/keys.ts'
import { lowestOf } from '../state/partitions.ts'
import type { Progress } from '../state/progress.ts'

/** A point in the log. A number is the position to go on after. */
export type StartPoint = 'beginning' | 'now' | number | Date

export type AfterCommit = (signal: AbortSignal) => unknown

/** Work that follows the log: the daemon's one seam. An inline view is one too, though commits do its work. */
export interface Consumer {
  readonly name: string
  /** Names its checkpoints. */
  readonly key: string
  readonly kind: 'projection' | 'subscription'
  readonly view?: View
  readonly scope: LogScope
  readonly settings: ConsumerSettings
  /** Where it begins, the first time that a daemon sees it. */
  readonly from: StartPoint
  /** An SQL condition for a removed event `e` that it can do without. */
  covers?(database: Site): string | undefined
  /** Whether a batch reads nothing that the one before may have written, apart from what the cache holds. */
  readonly canRunAhead?: boolean
  /** Cuts a page into batches, each of which commits with its own checkpoint. */
  split(page: readonly EventRow[]): readonly (readonly EventRow[])[]
  /** Queues the batch's writes on the unit, which belongs to the tenant of its first event. */
  consume(batch: readonly EventRow[], run: BatchRun): Promise<AfterCommit | undefined>
}

/** The signal fires when the batch is given up, and then nothing is committed. */
export interface BatchRun extends Pick<ViewRun, 'unit' | 'signal' | 'untimed' | 'cache'> {
  /** Set for the retry of a dead letter. */
  readonly past?: (SkippedPast & { readonly owesEffects: boolean }) | undefined
}

/** Starts a sentence about it. */
export const labelOf = ({ kind, name }: Consumer) => `The ${kind} ${show(name)}`

export const offerFor = ({ key, view }: Consumer) =>
  offerOf(key, view && { version: view.definition.version, types: view.scope.types })

/** Whether the first list has every type of the second. Null or undefined stands for all. */
export function covers(
  types: readonly string[] | null | undefined,
  wanted: readonly string[] | null | undefined,
): boolean {
  return !types || (wanted?.every((type) => types.includes(type)) ?? false)
}

/** How this code's version of a view relates to what its live tables hold. A subscription is always current. */
export function standingOf(
  { name, view }: Consumer,
  { views }: Progress,
): 'current' | 'unbuilt' | 'superseded' {
  if (!view) return 'current'
  const { version, lifecycle } = view.definition
  const live = views.get(name)
  if (!live || live.version < version) return 'unbuilt'
  if (live.version > version || live.lifecycle !== lifecycle) return 'superseded'
  if (!covers(view.scope.types, live.types)) return 'superseded'
  return live.complete ? 'current' : 'unbuilt'
}

/** Every event at or below this shows in what the consumer has written. */
export function reachedBy(consumer: Consumer, progress: Progress): number {
  if (standingOf(consumer, progress) === 'unbuilt') return 0
  const live = consumer.view && progress.views.get(consumer.name)
  return live ? reachedByLive(live, progress) : lowestOf(progress.checkpoints.get(consumer.key))
}

export function reachedByLive(
  { name, lifecycle, complete, missed }: Registered,
  { checkpoints, head }: Progress,
): number {
  if (!complete) return 0
  if (lifecycle === 'async') return lowestOf(checkpoints.get(keyOf('view', name)))
  return missed === null ? head : missed - 1
}

export const SUPERSEDED =
  'the database has it at a later version, or with more event types. Run that code, or if you have removed a handler, raise the version'
