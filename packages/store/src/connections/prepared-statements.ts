/**
 * The statements that one connection has prepared.
 *
 * - A name follows from the text, so behind a pooler a name that another client prepared means the same statement.
 * - A statement that is missing on the server fails its transaction, and nothing else. So only work that can be repeated
 *   uses names, and the pool then repeats it without.
 */
import { digest } from '@ermine/migrations'
import { ErmineError } from '../errors/ermine-error.ts'

const MOST_STATEMENTS = 100

/** A plan that was made for a small table must not outlive its growth. */
const USES_FOR_EACH_PLAN = 2000

export interface Prepared {
  readonly name: string
  uses: number
  /** Known once it has run. Until then it has to be parsed. */
  columns: readonly string[] | undefined
}

export class PreparedStatements {
  readonly #byText = new Map<string, Prepared>()

  use(text: string): Prepared {
    let known = this.#byText.get(text)
    if (!known) {
      known = { name: `em_${digest(text, 32)}`, uses: 0, columns: undefined }
      this.#byText.set(text, known)
    }
    if (++known.uses % USES_FOR_EACH_PLAN === 0) known.columns = undefined
    return known
  }

  /** Forgets the oldest that are over the limit, and returns their names for the server to close. */
  evict(): string[] {
    const names: string[] = []
    if (this.#byText.size <= MOST_STATEMENTS) return names
    for (const [text, { name }] of this.#byText) {
      if (this.#byText.size <= MOST_STATEMENTS) break
      this.#byText.delete(text)
      names.push(name)
    }
    return names
  }
}

const byClient = new WeakMap<object, PreparedStatements>()

export function preparedOn(client: object): PreparedStatements {
  let statements = byClient.get(client)
  if (!statements) {
    statements = new PreparedStatements()
    byClient.set(client, statements)
  }
  return statements
}

/** Whether the server lacked a prepared statement, or had one that it should not. */
export function isStatementLost(error: unknown): boolean {
  for (let cause = error; cause instanceof ErmineError; cause = cause.cause)
    if (cause.sqlState === '26000' || cause.sqlState === '42P05') return true
  return false
}
