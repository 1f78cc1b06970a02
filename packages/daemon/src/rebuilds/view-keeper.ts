import type { View } from '@ermine/projections'
import { messageOf, pause, show } from '@ermine/store'
import { type Consumer, covers, standingOf } from '../consumers/consumer.ts'
import { retryDelay } from '../running/retry-delay.ts'
import type { Surroundings } from '../state/lease.ts'
import type { Progress } from '../state/progress.ts'
import { isBuildDue } from './begin-build.ts'
import { buildView } from './build-view.ts'
import { mendInline, noteTypes } from './mend-inline.ts'

/** Starts, in the background, whatever the views need beyond following the log: one job for each at a time. */
export class ViewKeeper {
  readonly #consumers: readonly Consumer[]
  readonly #surroundings: Surroundings
  readonly #signal: AbortSignal
  readonly #jobs = new Map<string, Promise<void>>()
  readonly #failures = new Map<string, number>()

  constructor(consumers: readonly Consumer[], surroundings: Surroundings, signal: AbortSignal) {
    this.#consumers = consumers
    this.#surroundings = surroundings
    this.#signal = signal
  }

  get isBusy(): boolean {
    return this.#jobs.size > 0
  }

  tend(progress: Progress, mayBuild: (consumer: Consumer) => boolean = () => true): void {
    for (const consumer of this.#consumers) {
      const { name, view } = consumer
      if (!view || this.#jobs.has(name) || this.#signal.aborted) continue
      const job = this.#jobFor(consumer, view, progress, mayBuild)
      if (job) this.#jobs.set(name, this.#run(name, job))
    }
  }

  /** Waits for the jobs, which the signal ends. */
  async settled(): Promise<void> {
    await Promise.all(this.#jobs.values())
  }

  #jobFor(consumer: Consumer, view: View, progress: Progress, mayBuild: (consumer: Consumer) => boolean) {
    const options = { signal: this.#signal }
    const live = progress.views.get(consumer.name)
    const need = needOf(consumer, progress)
    if (need === 'build') return mayBuild(consumer) ? buildView(view, this.#surroundings, options) : undefined
    if (need === 'types') return noteTypes(view, this.#surroundings, options)
    return need && live && mendInline(view, live, this.#surroundings, options)
  }

  async #run(name: string, job: Promise<unknown>): Promise<void> {
    try {
      await job
      this.#failures.delete(name)
    } catch (error) {
      const attempt = (this.#failures.get(name) ?? 0) + 1
      this.#failures.set(name, attempt)
      if (!this.#signal.aborted && Number.isInteger(Math.log2(attempt)))
        this.#surroundings.logger.warn(
          `The projection ${show(name)} could not be brought up to date. ${messageOf(error)}`,
          { name, attempt, error },
        )
      await pause(retryDelay(attempt), this.#signal)
    } finally {
      this.#jobs.delete(name)
    }
  }
}

export function needOf(consumer: Consumer, progress: Progress): 'build' | 'types' | 'mend' | undefined {
  const { name, view } = consumer
  const live = progress.views.get(name)
  if (!view || !live) return undefined
  if (isBuildDue(view, progress)) return 'build'
  if (standingOf(consumer, progress) !== 'current') return undefined
  if (!covers(live.types, view.scope.types)) return 'types'
  return live.lifecycle === 'inline' && live.missed !== null ? 'mend' : undefined
}
