import { type CheckedFilter, type Mask, overEvents, passesFilter, removedConditions } from '@ermine/events'
import { type Abortable, Run, statementOf, Translator } from '@ermine/store'
import type { View } from '../views/view.ts'
import { compactStream, type RetiringContext } from './compact-stream.ts'
import { hasMask, type Masked, maskStep, type SnapshotKey } from './mask-step.ts'

export interface MaskResult {
  /** How many events were changed. */
  readonly events: number
  /** How many snapshots were folded again, dropped, or changed by their projection's rules. */
  readonly snapshots: number
  /** The stored views that were built from such events, and may still hold what was masked. */
  readonly viewsToRebuild: readonly string[]
  /** Snapshots whose events are gone for good, and whose projection has no `mask` of its own. */
  readonly unmaskedSnapshots: readonly SnapshotKey[]
}

const PAGE = 200

/** Masks in short commits. It can be repeated at any time, and reports the same views when it is. */
export async function maskEvents(
  context: RetiringContext,
  views: readonly View[],
  filter: CheckedFilter,
  { metadata, signal }: Abortable & { readonly metadata: Mask | undefined },
): Promise<MaskResult> {
  const { unit, codec, projections } = context
  const { database, tenant } = unit
  const isMasked = (type: string) => metadata !== undefined || hasMask(codec, type)
  const seenTypes = new Set<string>()
  const unmasked = new Map<string, SnapshotKey>()
  const dropped: Masked['dropped'][number][] = []
  const counts = { events: 0, snapshots: 0 }

  async function maskPage(
    rows: readonly { stream: string; type: string; position: string }[],
    positions: boolean,
  ): Promise<void> {
    // What a removed event held may be in a snapshot, whether or not its type has rules.
    const wanted = rows.filter(({ type }) => !positions || isMasked(type))
    if (wanted.length === 0) return
    for (const { type } of wanted) seenTypes.add(type)
    const streams = [...new Set(wanted.map(({ stream }) => stream))]
    const masking = {
      tenant,
      streams,
      positions: positions ? wanted.map(({ position }) => position) : [],
      codec,
      projections,
      metadata,
    }
    const masked = await unit.commitOne(maskStep, masking, { signal })
    counts.events += masked.events
    counts.snapshots += masked.changed + masked.dropped.length
    for (const key of masked.unmasked) unmasked.set(JSON.stringify(key), key)
    dropped.push(...masked.dropped)
  }

  const COLUMNS = 'e.stream_id AS stream, e.type, e.position::text AS position'
  const pageOfEvents = (after: string) =>
    overEvents(
      database,
      { tenant, filter, cold: true, conditions: [`e.position > ${after}`], limit: PAGE },
      (events, order) => `SELECT ${COLUMNS} FROM ${events} ${order}`,
    )
  const pageOfRemoved = (after: string) => {
    const run = new Run(tenant)
    const sql = new Translator(run)
    const conditions = removedConditions(sql, database, filter, after)
    const text = `SELECT ${COLUMNS} FROM ${database.object('em_removed')} e WHERE ${conditions.join(' AND ')} ORDER BY e.position LIMIT ${PAGE}`
    return statementOf(sql.finish(text), run)
  }

  for (const page of filter.isByStreamAndType ? [pageOfEvents, pageOfRemoved] : [pageOfEvents]) {
    for (let after: string | undefined = '0'; after !== undefined; ) {
      const rows = (await unit.read([page(after)], { signal }))[0] as {
        stream: string
        type: string
        position: string
      }[]
      await maskPage(rows, page === pageOfEvents)
      after = rows.length < PAGE ? undefined : rows.at(-1)?.position
    }
  }
  // Until now these views were folded from the cold events, which is slower and as right.
  for (const { stream, projection, version } of dropped) {
    const definition = projections.find(({ name }) => name === projection)
    if (definition)
      await compactStream(context, definition, stream, { version: Number(version), archiver: 'cold', signal })
  }
  const viewsToRebuild = views
    .filter((view) => [...seenTypes].some((type) => passesFilter(view.scope.types, type)))
    .map((view) => view.definition.name)
  return { ...counts, viewsToRebuild, unmaskedSnapshots: [...unmasked.values()] }
}
