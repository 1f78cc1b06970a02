import { groupBy, inLockOrder, rowKey, runsOf } from '../commit/write-order.ts'
import { type IdWrite, isPut, removesRow } from './document-write.ts'

/** Writes of one sort to different documents of one table, which can share a statement. */
export type WriteRun = readonly [IdWrite, ...IdWrite[]]

export interface WriteGroup {
  /** The documents to lock first, table by table, where the runs would not take their locks in order. */
  readonly locks: readonly WriteRun[]
  readonly runs: readonly WriteRun[]
}

const tableOf = (write: IdWrite) => write.collection.table.name
const keyOf = (write: IdWrite) => rowKey(write.tenant, write.id)
const sortOf = (write: IdWrite) => `${isPut(write) ? 'put' : write.kind} ${tableOf(write)}`

/**
 * Orders writes so that they have the effect of the order of the calls, and take their locks in the order
 * that all commits share: tables by name, rows by id.
 *
 * Writes to different documents mostly commute. Then a first round holds each document's first write, by id,
 * and later rounds the second and third writes, whose rows are locked by then. They do not commute where one
 * frees a unique value for another, or a removal cascades. There the existing rows are locked first, and the
 * writes follow as they were called.
 */
export function orderWrites(writes: readonly IdWrite[]): WriteGroup[] {
  const cascades = writes.some(
    (write) => removesRow(write) && write.collection.referredBy.some((key) => key.cascade),
  )
  if (cascades) return [asCalled(writes)]
  return inLockOrder(groupBy(writes, tableOf)).map((table) => {
    const isUnique = table[0].collection.indexes.some((index) => index.definition.unique)
    return isUnique && table.some((write) => write.kind !== 'insert') ? asCalled(table) : inRounds(table)
  })
}

function inRounds(table: readonly IdWrite[]): WriteGroup {
  const runs: WriteRun[] = []
  let histories: IdWrite[][] = inLockOrder(groupBy(table, keyOf))
  for (let round = 0; histories.length > 0; round++) {
    for (const run of runsOf(
      histories.map((history) => history[round] as IdWrite),
      sortOf,
    ))
      runs.push(run)
    histories = histories.filter((history) => history.length > round + 1)
  }
  return { locks: [], runs }
}

function asCalled(writes: readonly IdWrite[]): WriteGroup {
  const runs: [IdWrite, ...IdWrite[]][] = []
  let inRun = new Set<string>()
  for (const write of writes) {
    const run = runs.at(-1)
    // Only an upsert is known to take its rows in the order given.
    if (
      run &&
      sortOf(run[0]) === sortOf(write) &&
      !inRun.has(keyOf(write)) &&
      (isPut(write) || removesRow(write))
    ) {
      run.push(write)
    } else {
      runs.push([write])
      inRun = new Set()
    }
    inRun.add(keyOf(write))
  }
  const firsts = (table: IdWrite[]) =>
    inLockOrder(groupBy(table, keyOf)).map(([first]) => first) as unknown as WriteRun
  return { locks: writes.length > 1 ? inLockOrder(groupBy(writes, tableOf)).map(firsts) : [], runs }
}
