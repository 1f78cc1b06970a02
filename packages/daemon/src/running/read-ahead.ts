import { setImmediate } from 'node:timers/promises'
import type { LogPage } from '@ermine/events'

/** What a worker has reached before its first page. */
type Start = Pick<LogPage, 'through'>

export interface PageSource {
  /** The position up to which the log can be read now. */
  safe(): number
  read(last: Start): Promise<LogPage>
  /** Whether a second page may be read beyond this one, while it still waits. */
  allowsAnother(page: LogPage): boolean
}

/** The pages of the log in order. One read runs at a time, and none follows a failure. */
export class ReadAhead {
  readonly #source: PageSource
  readonly #waiting: Promise<LogPage>[] = []
  #last: Start
  #allowsAnother = false
  #reading: Promise<LogPage> | undefined
  #isClosed = false

  constructor(source: PageSource, start: Start) {
    this.#source = source
    this.#last = start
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
      this.#allowsAnother = this.#source.allowsAnother(page)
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
    return this.#source.read(this.#last)
  }
}
