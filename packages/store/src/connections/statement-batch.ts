import type pg from 'pg'
import { isServerError } from '../errors/translate-failure.ts'
import { SendFailure } from './connection.ts'
import type { Statement } from './statement.ts'

/**
 * Several statements as one query object of pg's, sent in one write and closed by a single Sync. After an
 * error the server skips everything up to that Sync, so a COMMIT at the end cannot run after a failure.
 * Rows are taken as the server sent them, and pass no type parser.
 */
export class StatementBatch implements pg.Submittable {
  readonly outcome: Promise<unknown[][]>
  /** Set by pg when the client has a `query_timeout`; calling it clears the timer. */
  callback?: () => void
  readonly #statements: readonly Statement[]
  readonly #results: unknown[][] = []
  #rows: unknown[] = []
  #columns: string[] = []
  #sent = false
  #resolve!: (results: unknown[][]) => void
  #reject!: (failure: SendFailure) => void

  constructor(statements: readonly Statement[]) {
    this.#statements = statements
    this.outcome = new Promise((resolve, reject) => {
      this.#resolve = resolve
      this.#reject = reject
    })
  }

  submit(connection: pg.Connection): void {
    this.#sent = connection.stream.writable
    connection.stream.cork()
    try {
      for (const { text, values } of this.#statements) {
        connection.parse({ name: '', text, types: [] }, true)
        connection.bind({ values: (values ?? []) as (string | null)[] }, true)
        connection.describe({ type: 'P' }, true)
        connection.execute({}, true)
      }
      connection.sync()
    } catch (error) {
      // Part of the batch may be buffered. Without a Sync the connection is of no more use.
      this.#sent = false
      connection.stream.destroy(error as Error)
    } finally {
      connection.stream.uncork()
    }
  }

  handleRowDescription(message: { fields: { name: string }[] }): void {
    this.#columns = message.fields.map((field) => field.name)
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Record<string, unknown> = {}
    for (let index = 0; index < fields.length; index++) row[this.#columns[index] as string] = fields[index]
    this.#rows.push(row)
  }

  handleCommandComplete(): void {
    this.#results.push(this.#rows)
    this.#rows = []
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete()
  }

  handleReadyForQuery(): void {
    this.callback?.()
    this.#resolve(this.#results)
  }

  handleError(error: unknown): void {
    this.callback?.()
    // Class 08 may come from a pooler that lost the server, and then says nothing of how far that got.
    const answered = isServerError(error) && !error.code.startsWith('08')
    const completed = this.#results.length
    const started = answered ? completed + 1 : this.#statements.length
    this.#reject(new SendFailure(error, completed, this.#sent ? started : 0))
  }
}
