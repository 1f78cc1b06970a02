import { type LogBlocker, readLogBlockers } from '@ermine/events'
import type { Abortable, Site } from '@ermine/store'
import { type Consumer, offerFor, reachedBy, standingOf } from '../consumers/consumer.ts'
import { keyOf, parseKey } from '../state/keys.ts'
import { type Checkpoint, isOffered, type Progress, progressOf, selectProgress } from '../state/progress.ts'
import { countDeadLetters } from './dead-letter-rows.ts'

/** The status of one log. */
export interface SiteStatus {
  /** The highest committed position. */
  readonly position: number
  /** The stored projections and the subscriptions of the config. */
  readonly projections: readonly ProjectionStatus[]
  /** The names of those that the database knows and this config lacks. */
  readonly unlisted: readonly string[]
  /** Open transactions that keep them from later events, the oldest position first. */
  readonly blockers: readonly (LogBlocker & { readonly database: string })[]
}

export interface ProjectionStatus {
  /** The database whose log this is about. */
  readonly database: string
  readonly name: string
  readonly kind: 'projection' | 'subscription'
  readonly lifecycle: 'inline' | 'async'
  /**
   * `building`: it is new, or its version was raised, and it lacks earlier events. `failing`: its current batch failed,
   * and is being retried. `stopped`: no daemon runs it. `superseded`: the database has a later version, or more event types.
   */
  readonly state: 'running' | 'building' | 'failing' | 'paused' | 'stopped' | 'superseded'
  /** Every event up to here has taken effect. While it is building, the position of that build. */
  readonly position: number
  /** Positions between it and the head. Gaps and events that it does not handle count too. */
  readonly lag: number
  /** The daemon that runs it, as `host:pid:id`. With partitions, each of them, with commas between. */
  readonly owner: string | null
  /** Whether it has work for a daemon, and none that could do it is running. */
  readonly unattended: boolean
  readonly lastError: string | null
  readonly deadLetters: number
  readonly partitions: readonly WorkStatus[]
  /** A rebuild beside the live view. Without an owner, it has failed or was killed. */
  readonly rebuild: WorkStatus | null
}

export interface WorkStatus {
  readonly position: number
  readonly owner: string | null
  readonly lastError: string | null
}

export async function readStatus(
  database: Site,
  consumers: readonly Consumer[],
  options?: Abortable,
): Promise<SiteStatus> {
  const [rows, letters] = await database.read([selectProgress(database), countDeadLetters(database)], options)
  const progress = progressOf(rows)
  const recorded = new Set([
    ...progress.views.keys(),
    ...Array.from(progress.checkpoints.keys(), (key) => parseKey(key).name),
  ])
  return {
    position: progress.head,
    projections: consumers.map((consumer) => ({
      ...statusOf(consumer, progress),
      database: database.name,
      deadLetters: Number(letters.find(({ key }) => key === consumer.key)?.count ?? 0),
    })),
    unlisted: [...recorded].filter((name) => !consumers.some((consumer) => consumer.name === name)).sort(),
    blockers: (await readLogBlockers(database, options)).map((blocker) => ({
      ...blocker,
      database: database.name,
    })),
  }
}

const workOf = ({ position, owner, lastError }: Checkpoint): WorkStatus => ({ position, owner, lastError })

function statusOf(
  consumer: Consumer,
  progress: Progress,
): Omit<ProjectionStatus, 'deadLetters' | 'database'> {
  const { name, key, kind, view } = consumer
  const lifecycle = view?.definition.lifecycle === 'inline' ? 'inline' : 'async'
  const standing = standingOf(consumer, progress)
  const live = progress.checkpoints.get(key) ?? []
  const builds = (view && progress.checkpoints.get(keyOf('build', name))) || []
  const isUnbuilt = standing === 'unbuilt'
  const active = isUnbuilt ? builds : live
  const position = isUnbuilt ? (builds[0]?.position ?? 0) : reachedBy(consumer, progress)
  const owner = [...new Set(active.flatMap((each) => each.owner ?? []))].join(', ') || null
  const lastError = active.find((each) => each.lastError !== null)?.lastError ?? null
  const needsDaemon = lifecycle === 'async' || isUnbuilt
  const unattended = needsDaemon && owner === null && !isOffered(progress, offerFor(consumer))

  let state: ProjectionStatus['state'] = 'running'
  if (standing === 'superseded') state = 'superseded'
  else if (active.some(({ paused }) => paused)) state = 'paused'
  else if (
    isUnbuilt ||
    (lifecycle === 'async' && view && position < (progress.views.get(name)?.history ?? 0))
  )
    state = 'building'
  else if (unattended) state = 'stopped'
  else if (lastError !== null) state = 'failing'

  const lag = Math.max(0, progress.head - position)
  const rebuild = isUnbuilt || !builds[0] ? null : workOf(builds[0])
  return {
    name,
    kind,
    lifecycle,
    state,
    position,
    lag,
    owner,
    unattended,
    lastError,
    partitions: live.map(workOf),
    rebuild,
  }
}

export function describeBlocker({ pid, age, position }: LogBlocker): string {
  const who = pid === null ? 'a prepared transaction' : `the transaction of backend ${pid}`
  const since = age === null ? '' : `, open for ${(age / 1000).toFixed(1)} s,`
  return `${who}${since} has appended, and holds readers at position ${position} until it ends`
}
