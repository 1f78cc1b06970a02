import { setImmediate } from 'node:timers'
import type { Statement } from '../connections/statement.ts'
import { hasCode } from '../errors/ermine-error.ts'

const MOST_READS = 16

/** More than these take at least two trips, so that the server works on one while this process works on the other. */
const FEW_READS = 4

interface Read {
  readonly statement: Statement
  resolve(rows: unknown[]): void
  reject(error: unknown): void
}

/**
 * Reads that begin in one turn of the event loop share round trips, if they run the same statement. Such reads want the
 * same locks, so none is held up by another's. If the server refuses one, each is sent again alone.
 */
export class SharedTrips {
  readonly #send: (statements: readonly Statement[]) => Promise<unknown[][]>
  #waiting = new Map<string, Read[]>()

  constructor(send: (statements: readonly Statement[]) => Promise<unknown[][]>) {
    this.#send = send
  }

  read(statement: Statement): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size === 0) setImmediate(() => this.#flush())
      const alike = this.#waiting.get(statement.text)
      if (alike) alike.push({ statement, resolve, reject })
      else this.#waiting.set(statement.text, [{ statement, resolve, reject }])
    })
  }

  #flush(): void {
    const waiting = this.#waiting
    this.#waiting = new Map()
    for (const reads of waiting.values()) {
      const size = Math.min(MOST_READS, Math.max(FEW_READS, Math.ceil(reads.length / 2)))
      for (let start = 0; start < reads.length; start += size)
        void this.#answer(reads.slice(start, start + size))
    }
  }

  async #answer(reads: readonly Read[]): Promise<void> {
    try {
      const results = await this.#send(reads.map(({ statement }) => statement))
      for (const [index, { resolve }] of reads.entries()) resolve(results[index] as unknown[])
    } catch (error) {
      const isEverybodys = reads.length === 1 || hasCode(error, 'CONNECTION_FAILED', 'STORE_CLOSED')
      for (const read of reads) {
        if (isEverybodys) read.reject(error)
        else void this.#answer([read])
      }
    }
  }
}
