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
