import { ErmineError } from '../errors/ermine-error.ts'

/** The calls that are under way, so that closing can refuse new ones and wait for these. */
export class Activity {
  readonly #calls = new Set<Promise<unknown>>()
  #closed = false

  async run<T>(call: () => Promise<T>): Promise<T> {
    if (this.#closed) throw storeClosed()
    const running = call()
    this.#calls.add(running)
    try {
      return await running
    } finally {
      this.#calls.delete(running)
    }
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.allSettled(this.#calls)
  }
}

export function storeClosed(): ErmineError {
  return new ErmineError('STORE_CLOSED', 'The store is closed. Create a new one with createStore().')
}
