import { type CommitContext, type CommitStep, Stage } from '../commit/commit-step.ts'
import { groupBy, inLockOrder, rowKey, runsOf } from '../commit/write-order.ts'
import type { DocumentWrite, Guarded, Put } from './document-write.ts'
import { deleteRows, lockDocuments, putDocuments } from './write-statements.ts'

/**
 * Sends a commit's document writes.
 *
 * Tables go in order of name. Within a table, a first round holds each document's first write, in order of
 * id, and so takes every lock in the order that all commits share. Later rounds hold second and third
 * writes to the same documents, whose rows are locked by then.
 */
export const documentStep: CommitStep<DocumentWrite> = {
  stage: Stage.documents,
  run(writes, context) {
    const finishers: (() => void)[] = []
    for (const table of inLockOrder(groupBy(writes, (write) => write.collection.table.name))) {
      let histories: DocumentWrite[][] = inLockOrder(
        groupBy(table, (write) => rowKey(write.tenant, write.id)),
      )
      for (let round = 0; histories.length > 0; round++) {
        const guarded = histories.map((history) => guard(history[round] as DocumentWrite, round === 0))
        for (const run of runsOf(guarded, ({ write }) => write.kind === 'delete')) {
          finishers.push(queueRun(run, context))
        }
        histories = histories.filter((history) => history.length > round + 1)
      }
    }
    return () => {
      for (const finish of finishers) finish()
    }
  },
}

/** A sighting guards only the first write, since the later ones follow this commit's own. */
function guard(write: DocumentWrite, isFirst: boolean): Guarded {
  const { expectedRevision, sighting } = write
  if (typeof expectedRevision === 'number')
    return { write, expected: { revision: expectedRevision, born: null } }
  const applies = isFirst && expectedRevision === undefined && write.kind !== 'insert' && sighting?.revision
  return { write, expected: applies ? sighting : undefined }
}

function queueRun(
  run: readonly [Guarded, ...Guarded[]],
  { transaction, database }: CommitContext,
): () => void {
  const { collection, kind } = run[0].write
  if (kind === 'delete') {
    if (run.length > 1 || run[0].expected) transaction.queue(lockDocuments(database, collection, run))
    transaction.queue(
      deleteRows(
        database,
        collection,
        run.map(({ write }) => write),
      ),
    )
    return () => {
      for (const { write } of run) if (write.sighting) write.sighting.revision = 0
    }
  }
  const written = transaction.queue(putDocuments(database, collection, run as readonly Guarded<Put>[]))
  return () => {
    for (const [index, { revision, born }] of written.rows.entries()) {
      const sighting = run[index]?.write.sighting
      if (sighting) Object.assign(sighting, { revision: Number(revision), born })
    }
  }
}
