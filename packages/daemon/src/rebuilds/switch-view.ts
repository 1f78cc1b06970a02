import { headPosition, readLogPage, type TypeFilter, typesParameter } from '@ermine/events'
import {
  applyBehindGates,
  closeGates,
  countSwitch,
  emptyNext,
  mergeNext,
  type Registered,
  type View,
} from '@ermine/projections'
import {
  type Abortable,
  type Gateway,
  readAll,
  type Site,
  type Statement,
  type Transaction,
} from '@ermine/store'
import { viewConsumer } from '../consumers/view-consumer.ts'
import { readerOf } from '../running/worker.ts'
import { CHECKPOINTS, DEAD_LETTERS } from '../state/daemon-schema.ts'
import { keyOf } from '../state/keys.ts'
import { layOut } from '../state/partitions.ts'
import type { Build, Checkpoint } from '../state/progress.ts'
import { steer } from '../state/steer.ts'

/** The types that either the live view or this code handles. */
export function typesOfBoth({ scope }: View, live: Registered): TypeFilter {
  return scope.types && live.types ? [...new Set([...scope.types, ...live.types])] : undefined
}

/**
 * Makes the next tables live, in one transaction. An inline view gets its last events behind closed gates. An async
 * one has been brought to exactly where its `seized` checkpoints stand, so those go on from there, and no side
 * effect is lost or repeated. Returns false if any of these checkpoints has changed hands.
 */
export function switchView(
  database: Site,
  view: View,
  build: Checkpoint,
  seized: readonly Checkpoint[],
  options: Abortable,
): Promise<boolean> {
  const { name, lifecycle, settings } = view.definition
  const liveKey = keyOf('view', name)
  return steer(database, name, options, async ({ checkpoints, views }, transaction) => {
    if (
      ![build, ...seized].every(
        ({ key, partition, epoch }) => checkpoints.get(key)?.[partition]?.epoch === epoch,
      )
    )
      return false
    const built = checkpoints.get(build.key)?.[0] as Checkpoint & { build: Build }
    const queue = (statements: readonly Statement[]) =>
      statements.map((statement) => transaction.queue(statement))
    // A role's own limit would end every attempt at the same point.
    queue([{ text: 'SET LOCAL statement_timeout = 0' }])
    if (lifecycle === 'inline') {
      queue([
        ...closeGates(database.schema, typesOfBoth(view, views.get(name) as Registered)),
        { text: countSwitch(database.schema) },
      ])
      await foldTheRest(database, view, built, transaction)
      queue([{ text: `DELETE FROM ${database.object(CHECKPOINTS)} WHERE key = $1`, values: [liveKey] }])
    } else {
      queue(layOut(database, liveKey, checkpoints.get(liveKey) ?? [], settings.partitions))
    }
    queue(view.tables.flatMap((table) => mergeNext(database, table, built.build)))
    queue(records(database, view, built.build))
    queue(view.tables.map((table) => emptyNext(database, table)))
    return true
  })
}

/** The first half of a change from inline to async: writers stop, and checkpoints take over where they did. */
export function leaveInline(database: Site, view: View, options: Abortable): Promise<void> {
  const { name } = view.definition
  return steer(database, name, options, async ({ views }, transaction) => {
    const live = views.get(name)
    if (live?.lifecycle !== 'inline' || live.version >= view.definition.version) return
    for (const statement of closeGates(database.schema, typesOfBoth(view, live))) transaction.queue(statement)
    const position = await readHead(database, transaction)
    for (const statement of [
      { text: countSwitch(database.schema) },
      {
        text: `UPDATE ${database.object('em_projections')} SET lifecycle = 'async', complete = false WHERE name = $1`,
        values: [name],
      },
      ...layOut(database, keyOf('view', name), [], 1, { position, marks: [] }),
    ])
      transaction.queue(statement)
  })
}

async function readHead(database: Site, transaction: Transaction): Promise<number> {
  const [row] = await transaction.query<{ head: string }>({
    text: `SELECT ${headPosition(database)}::text AS head`,
  })
  return Number(row?.head)
}

async function foldTheRest(
  database: Site,
  view: View,
  built: Checkpoint,
  transaction: Transaction,
): Promise<void> {
  const through: Pick<Gateway, 'read'> = { read: (statements) => readAll(transaction, statements) }
  const reader = { ...readerOf(viewConsumer(view, 'next', built.build ?? {}), database), through }
  const head = await readHead(database, transaction)
  for (let last = { through: built.position }; last.through < head; ) {
    const page = await readLogPage(database, reader, last, head, {})
    await applyBehindGates(view, page.rows, 'next', { transaction, database })
    last = page
  }
}

/** What was noted of the old view gives way to what is known of the new one. */
function records(database: Site, { definition, scope }: View, { tenant, stream }: Build): Statement[] {
  const { name, kind, lifecycle, version } = definition
  const [liveKey, buildKey] = [keyOf('view', name), keyOf('build', name)]
  const inPart = 'e.tenant_id = coalesce($2, e.tenant_id) AND e.stream_id = coalesce($3, e.stream_id)'
  const part = [tenant ?? null, stream ?? null]
  const missed = `DELETE FROM ${database.object('em_missed')} m WHERE name = $1`
  const letters = database.object(DEAD_LETTERS)
  const ofAnyBuild = [
    {
      text: `UPDATE ${letters} b SET owes_effects = true FROM ${letters} l WHERE (b.key, l.key) = ($2, $1) AND l.position = b.position AND l.owes_effects`,
      values: [liveKey, buildKey],
    },
    { text: `DELETE FROM ${letters} e WHERE key = $1 AND ${inPart}`, values: [liveKey, ...part] },
    { text: `UPDATE ${letters} SET key = $1 WHERE key = $2`, values: [liveKey, buildKey] },
    { text: `DELETE FROM ${database.object(CHECKPOINTS)} WHERE key = $1`, values: [buildKey] },
  ]
  if (tenant !== undefined) {
    const text = `${missed} AND EXISTS (SELECT FROM ${database.object('em_history')} e WHERE e.position = m.position AND ${inPart})`
    return [...ofAnyBuild, { text, values: [name, ...part] }]
  }
  const register = {
    text: `UPDATE ${database.object('em_projections')} SET kind = $2, lifecycle = $3, version = $4, types = $5, complete = true WHERE name = $1`,
    values: [name, kind, lifecycle, String(version), typesParameter(scope.types)],
  }
  return [...ofAnyBuild, { text: missed, values: [name] }, register]
}
