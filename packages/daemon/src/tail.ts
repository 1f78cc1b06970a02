import {
  type EventCodec,
  type LogReader,
  type RecordedEvent,
  readLogPage,
  readLogPosition,
  WAKE_CHANNEL,
} from '@ermine/events'
import { type Abortable, blameQuery, hasCode, type Logger, pause, type Site } from '@ermine/store'
import { listen } from './running/listen.ts'
import { LogWatcher } from './running/log-watcher.ts'
import { retryDelay } from './running/retry-delay.ts'

interface Watching {
  readonly watcher: LogWatcher
  readonly stop: AbortController
  readonly loops: Promise<unknown>
  readers: number
}

/** Live iterators over one log. However many there are, they share one poll and one listener. */
export class Tails {
  readonly #database: Site
  readonly #codec: EventCodec
  readonly #logger: Logger
  readonly #pollInterval: number
  readonly #open = new Set<() => Promise<void>>()
  #watching: Watching | undefined

  constructor(database: Site, codec: EventCodec, logger: Logger, pollInterval: number) {
    this.#database = database
    this.#codec = codec
    this.#logger = logger
    this.#pollInterval = pollInterval
  }

  /** It follows the safe position as the daemon does. It outlasts outages, and ends when its signal fires. */
  async *follow(
    reader: LogReader,
    from: number | 'now',
    options: Abortable,
  ): AsyncGenerator<RecordedEvent, void, undefined> {
    const ended = new AbortController()
    const { signal } = ended
    const watching = this.#join()
    let leaving: Promise<void> | undefined
    // Not left to `finally` alone, which a reader that walks away never reaches.
    const end = () => {
      ended.abort()
      options.signal?.removeEventListener('abort', end)
      this.#open.delete(end)
      leaving ??= this.#leave(watching)
      return leaving
    }
    this.#open.add(end)
    options.signal?.addEventListener('abort', end)
    try {
      if (options.signal?.aborted) return
      const { safe } = await readLogPosition(this.#database, { signal })
      let last = { through: from === 'now' ? safe : from }
      for (let failures = 0; !signal.aborted; ) {
        await watching.watcher.passes(last.through, signal)
        const page = await readLogPage(this.#database, reader, last, watching.watcher.safe, {
          signal,
        }).catch((error: unknown) => {
          if (!hasCode(error, 'CONNECTION_FAILED')) throw error
        })
        failures = page ? 0 : failures + 1
        if (!page) await pause(retryDelay(failures), signal)
        for (const row of page?.rows ?? []) if (!signal.aborted) yield this.#codec.decode(row)
        last = page ?? last
      }
    } catch (error) {
      if (!signal.aborted) throw blameQuery(error)
    } finally {
      await end()
    }
  }

  /** Ends every iterator. */
  async close(): Promise<void> {
    await Promise.all([...this.#open].map((end) => end()))
  }

  #join(): Watching {
    if (!this.#watching) {
      const watcher = new LogWatcher(this.#database, this.#pollInterval, this.#logger)
      const stop = new AbortController()
      const loops = Promise.all([
        watcher.run(stop.signal),
        listen(this.#database, { [WAKE_CHANNEL]: () => watcher.wake() }, stop.signal),
      ])
      this.#watching = { watcher, stop, loops, readers: 0 }
    }
    this.#watching.readers++
    return this.#watching
  }

  async #leave(watching: Watching): Promise<void> {
    if (--watching.readers > 0) return
    this.#watching = undefined
    watching.stop.abort()
    await watching.loops
  }
}
