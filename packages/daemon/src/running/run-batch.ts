import type { EventRow } from '@ermine/events'
import { keepTrace, messageOf, tracedAfter, UnitOfWork } from '@ermine/store'
import { type BatchRun, type Consumer, labelOf } from '../consumers/consumer.ts'
import { type CheckpointMove, checkpointStep } from '../state/checkpoints.ts'
import { parseKey } from '../state/keys.ts'
import type { Lease, Surroundings } from '../state/lease.ts'
import { inTime } from './in-time.ts'

const REMEDY = 'Raise its timeout, or lower its batchSize'

export interface BatchContext extends Surroundings {
  readonly lease: Lease
}

export interface Batch {
  readonly rows: readonly EventRow[]
  readonly past?: BatchRun['past']
  readonly cache?: BatchRun['cache']
}

export interface BatchEnd {
  /** The commit happens only if all of these do. */
  readonly moves: readonly CheckpointMove[]
  /** Queues more of Ermine's own writes. */
  readonly also?: ((unit: UnitOfWork) => void) | undefined
}

export type CommitBatch = (end: BatchEnd) => Promise<void>

const traceparentOf = ({ metadata }: EventRow): unknown =>
  metadata?.includes('"traceparent"') && JSON.parse(metadata).traceparent

/** Runs the user's code, which holds no lock however long it takes. The returned function commits what it queued. */
export async function runBatch(
  consumer: Consumer,
  { rows, past, cache }: Batch,
  { database, logger, lease }: BatchContext,
  abandoned: AbortSignal | undefined,
): Promise<CommitBatch> {
  const { name, settings } = consumer
  const unit = new UnitOfWork(
    { tenant: rows[0]?.tenant ?? '', database },
    { spansTenants: consumer.view !== undefined || rows.length === 0 },
  )
  // A build replays events whose traces ended long ago.
  const isBuild = parseKey(consumer.key).kind === 'build'
  let inItsTrace = <T>(work: () => T) => work()
  const consume = () => {
    inItsTrace = keepTrace()
    return inTime(settings.timeout, REMEDY, abandoned, (signal, untimed) =>
      consumer.consume(rows, { unit, signal, untimed, past, cache }),
    )
  }
  const describe = () => ({
    'ermine.schema': database.schema,
    'ermine.projection': name,
    'ermine.events': rows.length,
    'ermine.position': Number(rows.at(-1)?.position),
  })
  const afterCommit =
    rows.length > 0 &&
    (await tracedAfter(`ermine batch ${name}`, () => rows.map(traceparentOf), describe, consume, !isBuild))
  return async ({ moves, also }) => {
    for (const move of moves) unit.enqueue(checkpointStep, move)
    also?.(unit)
    await inItsTrace(() => unit.commit({ signal: abandoned, idleTimeout: lease.idleTimeout }))
    if (!afterCommit) return
    await inTime(settings.timeout, REMEDY, abandoned, async (signal) => afterCommit(signal)).catch(
      (error: unknown) => {
        const message = `${labelOf(consumer)} failed in afterCommit. The batch itself is stored. ${messageOf(error)}`
        logger.error(message, { name, position: Number(rows.at(-1)?.position), error })
      },
    )
  }
}
