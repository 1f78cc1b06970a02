import { type Abortable, longLivedController, pause } from '@ermine/store'
import { type Consumer, labelOf, standingOf } from '../consumers/consumer.ts'
import type { Checkpoint, Progress } from '../state/progress.ts'
import { assign } from './assignment.ts'
import type { LogWatcher } from './log-watcher.ts'
import type { BatchContext } from './run-batch.ts'
import { Worker } from './worker.ts'

/** Workers that end within this time are handed over together, by the end of the lease. */
const QUICK_STOP = 20

interface Shift {
  readonly checkpoint: Checkpoint
  readonly stopping: AbortController
  readonly abandoned: AbortController
  readonly done: Promise<unknown>
}

/** One daemon's workers, kept in step with its share of the checkpoints. */
export class Crew {
  readonly #consumers: ReadonlyMap<string, Consumer>
  readonly #context: BatchContext
  readonly #watcher: LogWatcher
  readonly #onChange: () => void
  /** By epoch, which no two checkpoints share. */
  readonly #shifts = new Map<number, Shift>()

  constructor(
    consumers: readonly Consumer[],
    context: BatchContext,
    watcher: LogWatcher,
    onChange: () => void,
  ) {
    this.#consumers = new Map(consumers.map((consumer) => [consumer.key, consumer]))
    this.#context = context
    this.#watcher = watcher
    this.#onChange = onChange
  }

  /** What is to move elsewhere finishes its batch first, and is given back by a later call. */
  async adjust(progress: Progress, { signal }: Abortable): Promise<void> {
    const { lease } = this.#context
    const share = (assign(progress).get(lease.owner) ?? []).filter(
      ({ key }) => standingOf(this.#consumers.get(key) as Consumer, progress) === 'current',
    )
    const owned = [...progress.checkpoints.values()].flat().filter(({ owner }) => owner === lease.owner)
    for (const [epoch, { stopping, abandoned }] of this.#shifts) {
      if (!share.some((each) => each.epoch === epoch && each.owner === lease.owner)) stopping.abort()
      if (!owned.some((each) => each.epoch === epoch)) abandoned.abort()
    }
    const idle = owned.filter(({ epoch }) => !this.#shifts.has(epoch))
    const surplus = idle.filter((each) => !share.includes(each))
    const free = share.filter(({ owner }) => owner === null)
    if (surplus.length > 0) await lease.release(surplus, { signal })
    const taken = free.length > 0 ? await lease.take(free, { signal }) : []
    if (signal?.aborted) return
    for (const checkpoint of [...idle.filter((each) => share.includes(each)), ...taken])
      this.#start(checkpoint)
  }

  /** Gives the batches in hand this long to commit. What is done goes to other daemons at once. */
  async stop(timeout: number): Promise<void> {
    const { lease } = this.#context
    const shifts = [...this.#shifts.values()]
    const overdue = longLivedController()
    const { signal } = overdue
    for (const { stopping } of shifts) stopping.abort()
    const impatience = setTimeout(() => {
      for (const { abandoned } of shifts) abandoned.abort()
      overdue.abort()
    }, timeout)
    const all = Promise.all(shifts.map(({ done }) => done))
    if (!(await Promise.race([all, pause(QUICK_STOP, signal)]))) {
      const handOver = ({ done, checkpoint }: Shift) =>
        done.then(() => lease.release([checkpoint], { signal }))
      await lease.withdraw({ signal }).then(
        () => Promise.allSettled(shifts.map(handOver)),
        () => {},
      )
    }
    await all
    clearTimeout(impatience)
    overdue.abort()
  }

  #start(checkpoint: Checkpoint): void {
    const { key, partition, position, epoch, owner } = checkpoint
    const consumer = this.#consumers.get(key) as Consumer
    const { name, settings } = consumer
    const [stopping, abandoned] = [new AbortController(), new AbortController()]
    const part = settings.partitions > 1 ? `, partition ${partition}` : ''
    this.#context.logger.info(`${labelOf(consumer)} runs in this daemon${part}.`, {
      name,
      partition,
      position,
      owner,
    })
    const signals = { stopping: stopping.signal, abandoned: abandoned.signal }
    // A worker that has paused its consumer has logged why.
    const done = new Worker(consumer, checkpoint, this.#context, this.#watcher, signals)
      .run()
      .catch(() => {})
      .finally(() => {
        this.#shifts.delete(epoch)
        this.#onChange()
      })
    this.#shifts.set(epoch, { checkpoint, stopping, abandoned, done })
  }
}
