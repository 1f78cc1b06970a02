import type pg from 'pg'
import { isServerError } from '../errors/translate-failure.ts'
import { SendFailure } from './connection.ts'
import type { Prepared, PreparedStatements } from './prepared-statements.ts'
import { JsonArray, type Statement } from './statement.ts'

/**
 * Several statements as one query object of pg's, sent in one write and closed by a single Sync. After an
 * error the server skips everything up to that Sync, so a COMMIT at the end cannot run after a failure.
 * Rows are taken as the server sent them, and pass no type parser unless their statement is `typed`.
 */
export class StatementBatch implements pg.Submittable {
  readonly outcome: Promise<unknown[][]>
  /** Set by pg when the client has a `query_timeout`; calling it clears the timer. */
  callback?: () => void
  readonly #statements: readonly Statement[]
  readonly #results: unknown[][] = []
  #rows: unknown[] = []
  #columns: readonly string[] | undefined
  readonly #cache: PreparedStatements | undefined
  readonly #prepared: (Prepared | undefined)[] = []
  /** For each statement, the columns that need no description. */
  readonly #described: (readonly string[] | undefined)[] = []
  #parsers: ((text: string) => unknown)[] | undefined
  readonly #client: pg.Client
  #parserFailure: { error: unknown } | undefined
  #sent = false
  #resolve!: (results: unknown[][]) => void
  #reject!: (failure: SendFailure) => void

  constructor(statements: readonly Statement[], client: pg.Client, cache?: PreparedStatements) {
    this.#cache = cache
    this.#client = client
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
      for (const name of this.#cache?.evict() ?? []) connection.close({ type: 'S', name }, true)
      for (const { text, values, prepared } of this.#statements) {
        const known = prepared ? this.#cache?.use(text) : undefined
        const name = known?.name ?? ''
        this.#prepared.push(known)
        this.#described.push(known?.columns)
        if (!known?.columns) {
          // It may exist already, and closing one that does not is no error.
          if (known) connection.close({ type: 'S', name }, true)
          connection.parse({ name, text, types: [] }, true)
        }
        const sent = values?.map((value) => (value instanceof JsonArray ? value.toBinary() : value))
        connection.bind({ statement: name, values: (sent ?? []) as (string | null)[] }, true)
        if (!known?.columns) connection.describe({ type: 'P' }, true)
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

  handleRowDescription(message: { fields: pg.FieldDef[] }): void {
    const { fields } = message
    const typed = this.#statements[this.#results.length]?.typed
    this.#columns = fields.map((field) => field.name)
    this.#parsers = typed
      ? fields.map((field) => this.#client.getTypeParser(field.dataTypeID, 'text'))
      : undefined
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Record<string, unknown> = {}
    this.#columns ??= this.#described[this.#results.length] as readonly string[]
    try {
      for (let index = 0; index < fields.length; index++) {
        const text = fields[index] as string | null
        row[this.#columns[index] as string] =
          this.#parsers && text !== null ? this.#parsers[index]?.(text) : text
      }
    } catch (error) {
      // A user's parser threw, inside the socket's own handler, where it would end the process.
      this.#parserFailure ??= { error }
    }
    this.#rows.push(row)
  }

  handleCommandComplete(): void {
    const known = this.#prepared[this.#results.length]
    if (known && !this.#described[this.#results.length]) known.columns = this.#columns ?? []
    this.#columns = undefined
    this.#parsers = undefined
    this.#results.push(this.#rows)
    this.#rows = []
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete()
  }

  handleReadyForQuery(): void {
    this.callback?.()
    const count = this.#statements.length
    if (this.#parserFailure) this.#reject(new SendFailure(this.#parserFailure.error, count, count))
    else this.#resolve(this.#results)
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
