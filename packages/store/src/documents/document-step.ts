import { type CommitContext, type CommitStep, Stage } from '../commit/commit-step.ts'
import type { Pending } from '../commit/transaction.ts'
import { rowKey, runsOf } from '../commit/write-order.ts'
import { needsClient, patchInDatabase, patchOnClient } from '../patches/send-patches.ts'
import { actOnIds, actOnMatches, lockMatches } from './action-statements.ts'
import type { Collection } from './collection.ts'
import {
  type ActionWrite,
  type DocumentWrite,
  type FilterWrite,
  type Guarded,
  type IdWrite,
  isPut,
  type JsonPatchWrite,
  type Put,
  removesRow,
  UNSEEN,
} from './document-write.ts'
import { createGuard } from './guard-writes.ts'
import { orderWrites, type WriteRun } from './order-writes.ts'
import { lockAndCheck, lockRows, putDocuments, type WrittenRow } from './write-statements.ts'

type Finish = () => void

/**
 * Sends a commit's document writes. A write by filter, or a statement of the user's, sees every write that was
 * queued before it and none after. Between those, `orderWrites` decides.
 */
export const documentStep: CommitStep<DocumentWrite> = {
  stage: Stage.documents,
  needsReceipt: () => true,
  lostResult(write) {
    if (!('id' in write) || !write.sighting) return
    Object.assign(write.sighting, endsDocument(write) ? { revision: 0 } : UNSEEN)
  },
  claim(write) {
    if (!('id' in write) || !(isPut(write) || write.kind === 'delete')) return undefined
    const { tenant, id, collection } = write
    // A reference could be met by another commit's document.
    if (collection.referredBy.length > 0 || collection.table.foreignKeys?.length) return undefined
    return {
      tenant,
      scope: collection.name,
      id,
      isShared: false,
      size: isPut(write) ? write.value.json.length : 0,
    }
  },
  async run(writes, context) {
    const { transaction, database } = context
    const finishers: Finish[] = []
    const guard = createGuard()
    for (const segment of runsOf(writes, (write) => 'id' in write || write)) {
      const [first] = segment
      if (first.kind === 'sql') {
        transaction.queue(first.statement)
      } else if ('query' in first) {
        finishers.push(await sendByFilter(first, context))
      } else {
        for (const { locks, runs } of orderWrites(segment as IdWrite[])) {
          for (const rows of locks) transaction.queue(lockRows(database, rows[0].collection, rows))
          for (const run of runs)
            finishers.push(advanceSightings(run, await sendRun(run.map(guard), context)))
        }
      }
    }
    checkReferences(
      new Set(writes.flatMap((write) => (write.kind === 'sql' ? [] : write.collection))),
      context,
    )
    return () => {
      for (const finish of finishers) finish()
    }
  },
}

async function sendRun(
  run: readonly Guarded[],
  context: CommitContext,
): Promise<readonly Pending<WrittenRow>[]> {
  const { transaction, database } = context
  const writes = run.map(({ write }) => write)
  const [first] = writes as [IdWrite]
  if (isPut(first))
    return [transaction.queue(putDocuments(database, first.collection, run as Guarded<Put>[]))]

  const isPlainDelete =
    run.length === 1 && !run[0]?.expected && (first.kind === 'delete' || first.kind === 'purge')
  if (!isPlainDelete) transaction.queue(lockAndCheck(database, first.collection, run))
  if (first.kind === 'jsonPatch') return patchOnClient(writes as JsonPatchWrite[], context)
  if (first.kind === 'patch')
    return patchInDatabase(first, writes as (ActionWrite & { operations: string })[], context)
  return [transaction.queue(actOnIds(database, first, writes))]
}

/** A soft delete keeps the row, but the session no longer sees it. */
const endsDocument = (write: WriteRun[number]) => write.kind === 'delete' || removesRow(write)

function advanceSightings(run: WriteRun, results: readonly Pending<WrittenRow>[]): Finish {
  return () => {
    const written = new Map(
      results.flatMap(({ rows }) => rows).map((row) => [rowKey(row.tenant, row.id), row]),
    )
    for (const write of run) {
      const { sighting } = write
      const row = written.get(rowKey(write.tenant, write.id))
      if (!sighting) continue
      if (endsDocument(write)) {
        sighting.revision = 0
      } else if (row && (isPut(write) || Number(row.revision) === sighting.revision + 1)) {
        // A patch that passed over somebody else's change does not make the session's copy current.
        Object.assign(sighting, { revision: Number(row.revision), born: row.born })
      }
    }
  }
}

async function sendByFilter(write: FilterWrite, context: CommitContext): Promise<Finish> {
  const { transaction, database } = context
  let count: () => number
  if (write.kind === 'patch' && needsClient(write.collection)) {
    const keys = await transaction.query(lockMatches(database, write))
    await patchInDatabase(
      write,
      keys.map((key) => ({ ...key, operations: write.operations })),
      context,
    )
    count = () => keys.length
  } else {
    const result = transaction.queue(actOnMatches(database, write))
    count = () => Number(result.rows[0]?.count)
  }
  return () => {
    write.affected.count = count()
  }
}

/**
 * Foreign keys wait until all documents are written, so their order is free. They are checked here and not at
 * COMMIT, which may be the caller's, and would take its locks after the streams'.
 */
export function checkReferences(
  collections: Iterable<Collection>,
  { transaction, database }: CommitContext,
): void {
  const keys = [...collections].flatMap(({ table, referredBy }) => [
    ...(table.foreignKeys ?? []),
    ...referredBy,
  ])
  if (keys.length === 0) return
  const names = [...new Set(keys.map(({ name }) => database.object(name)))].join(', ')
  for (const mode of ['IMMEDIATE', 'DEFERRED'])
    transaction.queue({ text: `SET CONSTRAINTS ${names} ${mode}` })
}
