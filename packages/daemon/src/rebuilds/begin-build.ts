import { emptyNext, type Part, type View } from '@ermine/projections'
import { type Abortable, ErmineError, type Site, type Statement, show } from '@ermine/store'
import { standingOf } from '../consumers/consumer.ts'
import { viewConsumer } from '../consumers/view-consumer.ts'
import type { BatchContext } from '../running/run-batch.ts'
import { CHECKPOINTS, DEAD_LETTERS } from '../state/daemon-schema.ts'
import { keyOf } from '../state/keys.ts'
import type { Build, Checkpoint, Progress } from '../state/progress.ts'
import { steer } from '../state/steer.ts'

/** A rebuild that somebody asked for. */
export interface BuildRequest extends Part {
  readonly resume?: boolean | undefined
}

/** Whether a view needs a build that nobody asked for, and this code may begin it or go on with it now. */
export function isBuildDue(view: View, progress: Progress): boolean {
  const { name, version } = view.definition
  const [other] = progress.checkpoints.get(keyOf('build', name)) ?? []
  if (standingOf(viewConsumer(view), progress) !== 'unbuilt' || !progress.views.has(name)) return false
  if (!other?.build || other.build.version < version) return true
  return other.build.version === version && other.owner === null && !other.paused
}

/** Takes the view's one build checkpoint, and empties the next tables unless it goes on from there. */
export function beginBuild(
  view: View,
  request: BuildRequest | undefined,
  { database, lease }: BatchContext,
  options: Abortable,
): Promise<'begun' | 'busy' | 'needless'> {
  const { name, version } = view.definition
  const key = keyOf('build', name)
  const { tenant, stream } = request ?? {}
  const build: Build = { version, requested: request !== undefined, tenant, stream }
  return steer(database, name, options, (progress, transaction) => {
    const [other] = progress.checkpoints.get(key) ?? []
    if (!request && !isBuildDue(view, progress)) return 'needless'
    if (request) checkRequest(view, request, progress, other)
    if (request && other?.build?.requested && other.owner !== null && other.owner !== lease.owner)
      return 'busy'

    const goesOn =
      other?.build && (request ? request.resume : !other.build.requested) && isSameWork(other.build, build)
    transaction.queue({
      text: `
        INSERT INTO ${database.object(CHECKPOINTS)} (key, position, owner, build) VALUES ($1, $2, $3, $4)
        ON CONFLICT (key, partition) DO UPDATE SET position = $2, owner = $3, build = $4, epoch = DEFAULT, paused = NULL`,
      values: [key, String(goesOn ? other.position : 0), lease.owner, JSON.stringify(build)],
    })
    if (!goesOn) for (const statement of startAfresh(database, view, build)) transaction.queue(statement)
    return 'begun'
  })
}

function isSameWork(earlier: Build, wanted: Build): boolean {
  return (
    !earlier.ceiling &&
    (['version', 'tenant', 'stream'] as const).every((field) => earlier[field] === wanted[field])
  )
}

function startAfresh(database: Site, view: View, part: Part): Statement[] {
  return [
    {
      text: `DELETE FROM ${database.object(DEAD_LETTERS)} WHERE key = $1`,
      values: [keyOf('build', view.definition.name)],
    },
    ...view.tables.map((table) => emptyNext(database, table)),
    ...(view.seed?.(database, part) ?? []),
  ]
}

function checkRequest(view: View, { tenant }: Part, progress: Progress, other: Checkpoint | undefined): void {
  const { name, version, lifecycle } = view.definition
  const refuse = (code: ErmineError['code'], fault: string) =>
    new ErmineError(code, `The projection ${show(name)} ${fault}`, { projection: name })
  const live = progress.views.get(name)
  if (!live) throw refuse('SCHEMA_OUT_OF_DATE', 'is not known to the database. Run `erminedb migrate`.')
  const standing = standingOf(viewConsumer(view), progress)
  const newest = Math.max(live.version, other?.build?.version ?? 0)
  if (newest > version || (live.version === version && live.lifecycle !== lifecycle))
    throw refuse(
      'SCHEMA_OUT_OF_DATE',
      `has version ${version} here, and ${newest} in the database. Rebuild with that code, or raise this version to ${newest + 1}.`,
    )
  if (tenant !== undefined && standing !== 'current')
    throw refuse(
      'INVALID_ARGUMENT',
      `has not been built with these handlers yet. Rebuild all of it, or wait until that is done.`,
    )
}
