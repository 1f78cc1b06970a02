import type { Statement } from './statement.ts'

/** One session with PostgreSQL, whoever opened it. */
export interface Connection {
  /**
   * Runs the statements in order, in one round trip where the driver allows, and stops at the first that
   * fails. Rejects with a `SendFailure`. The signal cancels the running statement on the server.
   */
  send(statements: readonly Statement[], signal?: AbortSignal): Promise<unknown[][]>
  /** Feeds a binary `COPY ... FROM STDIN` with chunks of whole rows. Only connections from the store's pool can. */
  copy?(text: string, chunks: AsyncIterable<Buffer>, signal?: AbortSignal): Promise<void>
}

export class SendFailure extends Error {
  /** How many statements are known to have succeeded. */
  readonly completed: number
  /** How many statements the server may have started. The others certainly did not run. */
  readonly started: number

  constructor(cause: unknown, completed: number, started: number) {
    super('A statement failed', { cause })
    this.completed = completed
    this.started = started
  }
}

/** Sends through a driver that takes one statement at a time. */
export async function sendInTurn(
  statements: readonly Statement[],
  run: (statement: Statement) => Promise<{ rows: unknown[] }>,
): Promise<unknown[][]> {
  const results: unknown[][] = []
  try {
    for (const statement of statements) results.push((await run(statement)).rows)
  } catch (cause) {
    throw new SendFailure(cause, results.length, results.length + 1)
  }
  return results
}
