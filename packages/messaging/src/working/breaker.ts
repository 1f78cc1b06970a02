import type { BreakerOptions } from '../definitions/queue.ts'

/** Counts one daemon's latest runs on a queue. After it has opened, one run at a time decides whether it opens again. */
export class Breaker {
  /** Rises each time it opens, so that runs which began before do not count. */
  opened = 0
  isTrying = false
  readonly pauseFor: number
  readonly #options: BreakerOptions
  #latest: boolean[] = []

  constructor(options: BreakerOptions) {
    this.#options = options
    this.pauseFor = options.pauseFor ?? 30_000
  }

  /** Returns whether this run opens it. */
  record(hasFailed: boolean): boolean {
    const { failures, outOf = failures } = this.#options
    if (this.#latest.push(hasFailed) > outOf) this.#latest.shift()
    const opens = hasFailed && (this.isTrying || this.#latest.filter(Boolean).length >= failures)
    this.isTrying = opens
    if (opens) {
      this.opened++
      this.#latest = []
    }
    return opens
  }
}
