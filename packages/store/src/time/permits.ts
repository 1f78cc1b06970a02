import { abortError, throwIfAborted } from './abort.ts'

/** Lets a number of holders in at once, in the order they asked. */
export class Permits {
  readonly #waiting = new Set<() => void>()
  #free: number

  constructor(count: number) {
    this.#free = count
  }

  /** Whether somebody is waiting. */
  get isWanted(): boolean {
    return this.#waiting.size > 0
  }

  /** Takes one if it is free now. */
  tryTake(): boolean {
    return this.#free > 0 && this.#free-- > 0
  }

  async take(signal?: AbortSignal): Promise<void> {
    throwIfAborted(signal)
    if (this.tryTake()) return
    await new Promise<void>((resolve, reject) => {
      const giveUp = () => {
        this.#waiting.delete(admit)
        reject(abortError(signal as AbortSignal))
      }
      const admit = () => {
        signal?.removeEventListener('abort', giveUp)
        resolve()
      }
      signal?.addEventListener('abort', giveUp, { once: true })
      this.#waiting.add(admit)
    })
  }

  give(): void {
    const [next] = this.#waiting
    if (!next) return void this.#free++
    this.#waiting.delete(next)
    next()
  }

  async during<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.take(signal)
    try {
      return await work()
    } finally {
      this.give()
    }
  }
}
