import {
  checkFilter,
  decodeStored,
  overEvents,
  type RecordedEvent,
  type StreamInfo,
  selectEvents,
  selectStreams,
  streamInfoOf,
} from '@ermine/events'
import {
  type Abortable,
  conflictError,
  ErmineError,
  encodeValue,
  hasCode,
  isRecord,
  type Rule,
  type Statement,
  show,
  timeParameter,
  type UnitOfWork,
  untilAborted,
} from '@ermine/store'
import { handlersFor } from '../definitions/handlers.ts'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import type { SingleStreamDefinition } from '../single-stream/single-stream.ts'
import { type AsOf, StreamFold } from '../single-stream/stream-fold.ts'
import { compactionStep, type Snapshot } from './rewrite-stream.ts'

/**
 * Where compacted events go: to the cold table, nowhere, or to your own storage. `archive` gets them as they are
 * stored, a page at a time and at least once, and they are removed only after it has returned for all.
 */
export type Archiver = 'cold' | 'discard' | { archive(events: RecordedEvent[], context: Abortable): unknown }

export const ARCHIVER: Rule = {
  expected: "'cold', 'discard' or an object with the method archive",
  test: (value) =>
    value === 'cold' || value === 'discard' || (isRecord(value) && typeof value.archive === 'function'),
}

export interface CompactionResult {
  /** How many events this call took out. */
  readonly events: number
  /** The version that the snapshot stands for. */
  readonly version: number
}

/** For one stored type, the last of the events to be taken out. */
export interface Outgoing {
  readonly type: string
  readonly position: number
}

export interface RetiringContext extends ProjectionKit {
  readonly unit: UnitOfWork
  /** The config's single-stream projections. */
  readonly projections: readonly SingleStreamDefinition[]
  /** Throws unless every projection and subscription that wants these events has read them. */
  checkRead(
    stream: string,
    outgoing: readonly Outgoing[],
    options: Abortable & { readonly forGood: boolean },
  ): Promise<void>
}

type CompactOptions = AsOf & Abortable & { readonly archiver: Archiver }

const ARCHIVED_PAGE = 500

/** Folds and archives without a lock, so appends go on, and starts again if the stream's past changed meanwhile. */
export async function compactStream(
  context: RetiringContext,
  definition: SingleStreamDefinition,
  stream: string,
  options: CompactOptions,
): Promise<CompactionResult> {
  const { unit } = context
  const { signal } = options
  const readStream = async () => {
    const [[row]] = await unit.read([selectStreams(unit.database, unit.tenant, { id: stream })], { signal })
    if (!row) throw conflictError('NOT_FOUND', { tenant: unit.tenant, stream })
    return { ...streamInfoOf(row), rewrites: row.rewrites }
  }
  for (;;) {
    const before = await readStream()
    try {
      const { compaction, events } = await prepare(context, definition, before, options)
      if (compaction.through > 0) await unit.commitOne(compactionStep, compaction, { signal })
      return { events, version: Math.max(compaction.through, before.compactedThrough) }
    } catch (error) {
      if (hasCode(error, 'VERSION_CONFLICT')) continue
      if (!hasCode(error, 'EVENTS_REMOVED')) throw error
      const passed = await removedPast(unit, stream, options)
      if (passed !== undefined) return { events: 0, version: passed }
      if ((await readStream()).rewrites === before.rewrites) throw error
    }
  }
}

/** The last version removed for good, if an earlier compaction has gone past this point and left nothing to do. */
async function removedPast(
  unit: UnitOfWork,
  stream: string,
  { version, timestamp, signal }: CompactOptions,
): Promise<number | undefined> {
  const statement: Statement<{ version: string }> = {
    text: `
      SELECT max(version)::text AS version FROM ${unit.database.object('em_removed')}
      WHERE (tenant_id, stream_id) = ($1, $2) HAVING max(version) > $3 OR max(timestamp) > $4`,
    values: [unit.tenant, stream, version?.toString() ?? null, timestamp ? timeParameter(timestamp) : null],
  }
  const [[row]] = await unit.read([statement], { signal })
  return row && Number(row.version)
}

async function prepare(
  context: RetiringContext,
  definition: SingleStreamDefinition,
  { id: stream, version, rewrites }: StreamInfo & { readonly rewrites: string },
  options: CompactOptions,
) {
  const { unit, codec } = context
  const { database, tenant } = unit
  const { archiver, signal } = options
  const keepCold = archiver === 'cold'
  const through = Math.min(
    version,
    (await new StreamFold(definition, context).versionAt(unit, stream, options)) ?? version,
  )

  const filter = checkFilter('compact', { stream }, codec, {})
  const selection = {
    tenant,
    filter,
    cold: !keepCold,
    orderBy: 'version',
    conditions: [`e.version <= ${through}`],
  } as const
  const summary = overEvents<{ type: string; position: string; count: string; tagged: string }>(
    database,
    selection,
    (events) => `
      SELECT e.type, max(e.position)::text AS position, count(*)::text AS count, count(e.tags)::text AS tagged
      FROM ${events} GROUP BY e.type`,
  )
  const laterSnapshots: Statement<{ projection: string; kept: string }> = {
    text: `SELECT projection, snapshot_version::text AS kept FROM ${database.object('em_snapshots')} WHERE (tenant_id, stream_id) = ($1, $2) AND version >= $3`,
    values: [tenant, stream, String(through)],
  }
  const [types, covered] = await unit.read([summary, laterSnapshots], { signal })
  await context.checkRead(
    stream,
    types.map(({ type, position }) => ({ type, position: Number(position) })),
    { signal, forGood: !keepCold },
  )
  if (!keepCold && types.some(({ tagged }) => tagged !== '0')) {
    const message = `Stream ${show(stream)} has events with tags, which a fetch by tags would then miss. Compact it into the cold table.`
    throw new ErmineError('INVALID_ARGUMENT', message, { tenant, stream })
  }

  // With no cold events to fall back on, each view that needs these has to have its own snapshot.
  const needsThem = (other: SingleStreamDefinition) =>
    !keepCold &&
    other.name !== definition.name &&
    types.some(({ type }) => handlersFor(other, codec.types.currentType(type)).length > 0)
  const snapshots: Snapshot[] = []
  for (const each of [definition, ...context.projections.filter(needsThem)]) {
    const { name, snapshotVersion } = each
    if (covered.some(({ projection, kept }) => projection === name && Number(kept) === snapshotVersion))
      continue
    const { state, deletedAt } = await new StreamFold(each, context).run(unit, stream, through, { signal })
    const value = encodeValue(
      state,
      codec.limits,
      () => `the ${show(each.name)} snapshot of stream ${show(stream)}`,
    )
    snapshots.push({ projection: name, snapshotVersion, value, deletedAt })
  }

  for (let after = 0; typeof archiver === 'object' && after < through; ) {
    const page = {
      ...selection,
      conditions: [...selection.conditions, `e.version > ${after}`],
      limit: ARCHIVED_PAGE,
    }
    const [rows] = await unit.read([selectEvents(database, page)], { signal })
    if (rows.length > 0)
      await untilAborted(Promise.resolve(archiver.archive(rows.map(decodeStored), { signal })), signal)
    after = Number(rows.at(-1)?.version ?? through)
  }
  const events = types.reduce((sum, { count }) => sum + Number(count), 0)
  return { events, compaction: { tenant, stream, through, rewrites, snapshots, keepCold } }
}
