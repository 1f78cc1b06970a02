import { ErmineError } from '../errors/ermine-error.ts'

/** The calls that are under way, so that closing can refuse new ones and wait for these. */
export class Activity {
  #count = 0
  #closing: Promise<void> | undefined
  #onIdle: (() => void) | undefined

  async run<T>(call: () => Promise<T>): Promise<T> {
    if (this.#closing) throw storeClosed()
    this.#count++
    try {
      return await call()
    } finally {
      if (--this.#count === 0) this.#onIdle?.()
    }
  }

  close(): Promise<void> {
    this.#closing ??= new Promise((resolve) => {
      if (this.#count === 0) resolve()
      else this.#onIdle = resolve
    })
    return this.#closing
  }
}

export function storeClosed(): ErmineError {
  return new ErmineError('STORE_CLOSED', 'The store is closed. Create a new one with createStore().')
}
