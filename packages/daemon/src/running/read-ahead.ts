import { setImmediate } from 'node:timers/promises'
import type { LogPage } from '@ermine/events'
import type { Consumer } from '../consumers/consumer.ts'

/** The page before, which sets where a read begins and how much it asks for. At first it is only a position. */
type Last = Pick<LogPage, 'through'> & Partial<LogPage>

export interface PageSource {
  /** The position up to which the log can be read now. */
  safe(): number
  read(last: Last): Promise<LogPage>
}

type Reader = Pick<Consumer, 'canRunAhead' | 'settings'>

/** In characters of data and metadata. */
const SMALL_PAGE = 1024 * 1024

/**
 * Whether a second page may be read while this one waits. A consumer that folds a page while the one before is written
 * needs that to keep busy. A short page is near the end of the log, and behind a large one it would cost too much memory.
 */
const allowsAnother = ({ canRunAhead, settings }: Reader, { rows }: LogPage) =>
  canRunAhead === true &&
  rows.length === settings.batchSize &&
  rows.reduce((size, { data, metadata }) => size + data.length + (metadata?.length ?? 0), 0) < SMALL_PAGE

/** The pages of the log in order. One read runs at a time, and none follows a failure. */
export class ReadAhead {
  readonly #reader: Reader
  readonly #source: PageSource
  readonly #waiting: Promise<LogPage>[] = []
  #last: Last
  #allowsAnother = false
  #reading: Promise<LogPage> | undefined
  #isClosed = false

  constructor(reader: Reader, source: PageSource, after: number) {
    this.#reader = reader
    this.#source = source
    this.#last = { through: after }
  }

  /** What `take` gives next, if that has been read or is being read. */
  get upcoming(): Promise<LogPage> | undefined {
    return this.#waiting[0]
  }

  async take(): Promise<LogPage> {
    const page = await (this.upcoming ?? this.#read())
    void this.#waiting.shift()
    this.#fill()
    return page
  }

  /** Waits for the read that is under way, and starts no other. */
  async close(): Promise<void> {
    this.#isClosed = true
    await this.#reading?.catch(() => {})
  }

  #fill(): void {
    const hasRoom = this.#waiting.length < (this.#allowsAnother ? 2 : 1)
    if (hasRoom && !this.#reading && !this.#isClosed && this.#source.safe() > this.#last.through)
      void this.#read()
  }

  #read(): Promise<LogPage> {
    const reading = this.#readInTurn(this.#waiting.length > 0).then((page) => {
      this.#last = page
      this.#allowsAnother = allowsAnother(this.#reader, page)
      this.#reading = undefined
      this.#fill()
      return page
    })
    reading.catch(() => {})
    this.#reading = reading
    this.#waiting.push(reading)
    return reading
  }

  /** A second page is not urgent. The write takes the connection that it had before, and the fold gets a core first. */
  async #readInTurn(isSecond: boolean): Promise<LogPage> {
    if (isSecond) await setImmediate().then(() => setImmediate())
    if (this.#isClosed) throw new Error('The page is no longer wanted')
    return this.#source.read(this.#last)
  }
}
