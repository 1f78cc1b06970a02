import type { UnitOfWork } from '../../commit/unit-of-work.ts'
import type { Statement } from '../../connections/statement.ts'
import type { StreamOptions } from './query-results.ts'

const BATCH_CHARACTERS = 2 ** 21
const MAX_BATCH_ROWS = 1000

/** Reads through a cursor on the server. Batches start small and follow the size of the rows. */
export async function* streamRows<Row extends object>(
  unit: UnitOfWork,
  statement: Statement<Row>,
  options: StreamOptions,
): AsyncGenerator<Row[]> {
  const cursor = await unit.open(statement, options)
  try {
    for (let count = 4; ; ) {
      const rows = await cursor.fetch(count)
      yield rows
      if (rows.length < count) return
      let size = 1
      for (const row of rows) for (const text of Object.values(row)) size += text?.length ?? 0
      count = Math.max(1, Math.min(MAX_BATCH_ROWS, count * 4, Math.floor((BATCH_CHARACTERS / size) * count)))
    }
  } finally {
    await cursor.close()
  }
}
