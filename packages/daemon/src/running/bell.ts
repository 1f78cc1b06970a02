/** Wakes everything that waits on it. */
export class Bell {
  readonly #waiters = new Set<() => void>()

  ring(): void {
    for (const wake of this.#waiters) wake()
  }

  /** Resolves at the next ring, when the signal fires, or when the time has passed. */
  wait(signal: AbortSignal, milliseconds?: number): Promise<void> {
    if (signal.aborted) return Promise.resolve()
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer)
        signal.removeEventListener('abort', wake)
        this.#waiters.delete(wake)
        resolve()
      }
      const timer = milliseconds === undefined ? undefined : setTimeout(wake, milliseconds)
      signal.addEventListener('abort', wake)
      this.#waiters.add(wake)
    })
  }
}

/** A bell for one waiter, which also hears a ring that came while it was busy. */
export class Alarm {
  readonly #bell = new Bell()
  #rung = false

  ring(): void {
    this.#rung = true
    this.#bell.ring()
  }

  async wait(signal: AbortSignal, milliseconds: number): Promise<void> {
    if (!this.#rung) await this.#bell.wait(signal, milliseconds)
    this.#rung = false
  }
}
