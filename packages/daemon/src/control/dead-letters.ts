import { EVENT_COLUMNS, type EventRow, removedError } from '@ermine/events'
import {
  type Abortable,
  ErmineError,
  hasCode,
  raiseConflict,
  type Site,
  type Statement,
  show,
  statementsStep,
} from '@ermine/store'
import { type Consumer, labelOf, standingOf } from '../consumers/consumer.ts'
import { blame, isFault } from '../running/deliveries.ts'
import { type BatchContext, runBatch } from '../running/run-batch.ts'
import { storable } from '../state/checkpoints.ts'
import { DEAD_LETTERS } from '../state/daemon-schema.ts'
import { Lease, type Surroundings } from '../state/lease.ts'
import { marksOf, withinMarks } from '../state/partitions.ts'
import { readProgress } from '../state/progress.ts'
import {
  type DeadEvent,
  deleteDeadLetter,
  markDiscarded,
  readDeadLetters,
  selectSkipped,
} from './dead-letter-rows.ts'

export async function discardDeadLetter(database: Site, id: string, options: Abortable): Promise<void> {
  const { rows } = await database.transact(
    (transaction) => transaction.queue(markDiscarded(database, id)),
    options,
  )
  if (rows.length === 0) throw notFound(id)
}

/**
 * Runs the handler in this process, and deletes the letter in the commit of its writes. It seizes the checkpoints
 * meanwhile, so that no daemon writes the same rows. If the handler fails again, the letter stays.
 */
export async function retryDeadLetter(
  consumers: readonly Consumer[],
  id: string,
  surroundings: Surroundings,
  options: Abortable,
): Promise<void> {
  const [letter] = await readDeadLetters(surroundings.database, { id }, options)
  if (!letter) throw notFound(id)
  const consumer = consumers.find(({ name }) => name === letter.name)
  if (!consumer)
    throw new ErmineError(
      'INVALID_CONFIG',
      `The config has no projection or subscription ${show(letter.name)} to retry this dead letter with.`,
    )
  await Lease.during(surroundings, options, async (lease) => {
    while (!(await attempt(consumer, letter, { ...surroundings, lease }, options)));
  })
}

async function attempt(
  consumer: Consumer,
  letter: DeadEvent,
  context: BatchContext,
  { signal }: Abortable,
): Promise<boolean> {
  const { database, lease } = context
  const { key, name } = consumer
  const { id, tenant, stream } = letter
  const seized = await lease.seize(key, { signal })
  const [ofStream] = await database.read([selectSkipped(database, key, letter)], { signal })
  const state = ofStream.find((each) => each.id === id)?.state ?? 'discarded'
  if (state === 'discarded') throw notFound(id)
  if (standingOf(consumer, await readProgress(database, { signal })) !== 'current')
    throw new ErmineError(
      'SCHEMA_OUT_OF_DATE',
      `${labelOf(consumer)} has another version in the database. Its build settles the dead letters.`,
      { projection: name },
    )

  const history = `${database.object('em_history')} e WHERE (e.tenant_id, e.stream_id) = ($1, $2)`
  const event: Statement<EventRow & { through: string }> = {
    text: `
      SELECT ${EVENT_COLUMNS}, (SELECT max(position) FROM ${history} AND ${withinMarks(marksOf(seized))})::text AS through
      FROM ${history} AND e.version = $3`,
    values: [tenant, stream, String(letter.version)],
  }
  const [[row]] = await database.read([event], { signal })
  if (!row)
    throw removedError(
      labelOf(consumer),
      { tenant, stream, version: String(letter.version) },
      'Discard the dead letter.',
    )

  const removal = deleteDeadLetter(database, id)
  const lost = raiseConflict(database.schema, 'LEASE_LOST', {})
  const guarded = {
    ...removal,
    text: `WITH gone AS (${removal.text}) SELECT ${lost} WHERE NOT EXISTS (SELECT FROM gone)`,
  }
  const skipped = new Set(ofStream.filter((each) => each.id !== id).map(({ position }) => Number(position)))
  try {
    const past = { through: Number(row.through), skipped, owesEffects: state === 'owing' }
    const commit = await runBatch(consumer, { rows: [row], past }, context, signal)
    await commit({
      moves: seized.map((from) => ({ from, to: from.position })),
      also: (unit) => unit.enqueue(statementsStep, guarded),
    })
    return true
  } catch (cause) {
    if (hasCode(cause, 'LEASE_LOST')) return false
    if (signal?.aborted || !isFault(cause)) throw cause
    const error = blame(consumer, row, cause)
    const statement = {
      text: `UPDATE ${database.object(DEAD_LETTERS)} SET error = $2, failed_at = DEFAULT WHERE id = $1`,
      values: [id, storable(error.message)],
    }
    await database.transact((transaction) => transaction.queue(statement), { signal })
    throw error
  }
}

function notFound(id: string): ErmineError {
  return new ErmineError(
    'NOT_FOUND',
    `There is no dead letter ${show(id)}. It may have been retried, discarded or settled by a rebuild.`,
    { id },
  )
}
