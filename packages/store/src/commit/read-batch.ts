import type { Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'
import type { ReadOptions } from './gateway.ts'

interface Request {
  readonly statements: readonly Statement[]
  readonly signal: AbortSignal | undefined
  resolve(rows: unknown[][]): void
  reject(error: unknown): void
}

/** Reads that wait to be sent together. They succeed or fail as one. */
export class ReadBatch {
  readonly #requests: Request[] = []

  add(statements: readonly Statement[], options: Abortable = {}): Promise<unknown[][]> {
    return new Promise((resolve, reject) =>
      this.#requests.push({ statements, signal: options.signal, resolve, reject }),
    )
  }

  async send(
    read: (statements: readonly Statement[], options: ReadOptions) => Promise<unknown[][]>,
    options: Abortable = {},
  ): Promise<void> {
    if (this.#requests.length === 0) return
    const signals = [...new Set([options, ...this.#requests].flatMap(({ signal }) => signal ?? []))]
    try {
      const statements = this.#requests.flatMap((request) => request.statements)
      const results = await read(statements, {
        signal: signals.length > 1 ? AbortSignal.any(signals) : signals[0],
      })
      for (const { statements, resolve } of this.#requests) resolve(results.splice(0, statements.length))
    } catch (error) {
      for (const { reject } of this.#requests) reject(error)
    }
  }
}
