import {
  ABORTABLE,
  type Abortable,
  checkId,
  checkOptions,
  ErmineError,
  kindOf,
  type Limits,
  rules,
  type UnitOfWork,
} from '@ermine/store'
import type { AppendStep, Expectation } from './append-step.ts'
import { decodeEvent } from './decode-event.ts'
import { type EncodedEvent, encodeEvent } from './encode-event.ts'
import type { NewEvent, RecordedEvent } from './event.ts'
import { readStream } from './read-events.ts'

export interface AppendOptions {
  /**
   * The stream's version before the append; 0 means that it must not exist. Without it, racing appends all
   * succeed, one after another.
   */
  readonly expectedVersion?: number | undefined
}

/** The part of `session.events` that appends to streams and reads them. */
export interface StreamSession {
  /**
   * Queues events for a stream, which its first event creates.
   *
   * @example
   * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })], { expectedVersion: 0 })
   */
  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void

  /** A stream's events, oldest first. Empty for an unknown stream. */
  read(stream: string, options?: Abortable): Promise<RecordedEvent[]>
}

const APPEND_OPTIONS = { expectedVersion: rules.integer(0) }

export class Streams implements StreamSession {
  readonly #unit: UnitOfWork
  readonly #step: AppendStep
  readonly #limits: Limits

  /** The queued events by stream, in a session that sees its own writes. Such a session commits only once. */
  readonly #queued: Map<string, EncodedEvent[][]> | undefined

  constructor(unit: UnitOfWork, step: AppendStep, limits: Limits, seesOwnWrites: boolean) {
    this.#queued = seesOwnWrites ? new Map() : undefined
    this.#unit = unit
    this.#step = step
    this.#limits = limits
  }

  append(stream: string, events: readonly NewEvent[], options?: AppendOptions): void {
    checkOptions('append', options, APPEND_OPTIONS)
    const version = options?.expectedVersion
    this.appendExpecting(stream, events, version === undefined ? undefined : { version })
  }

  read(stream: string, options?: Abortable): Promise<RecordedEvent[]> {
    return this.#unit.reading(async () => {
      this.checkStream(stream)
      checkOptions('read', options, ABORTABLE)
      const [rows] = await this.#unit.read(
        [readStream(this.#unit.database, this.#unit.tenant, stream)],
        options,
      )
      return rows.map(decodeEvent)
    })
  }

  /** The queued events that this session's reads include, as they would follow this version. */
  protected queuedEvents(stream: string, version: number): RecordedEvent[] {
    const rest = { tenant: this.#unit.tenant, stream, position: '0', timestamp: String(Date.now()) }
    const events = this.#queued?.get(stream)?.flat() ?? []
    return events.map((event, index) =>
      decodeEvent({ ...event, ...rest, version: String(version + index + 1) }),
    )
  }

  protected checkStream(stream: string): void {
    checkId('stream id', stream, this.#limits.idBytes)
  }

  protected appendExpecting(
    stream: string,
    events: readonly NewEvent[],
    expectation: Expectation | undefined,
  ): void {
    this.checkStream(stream)
    if (!Array.isArray(events)) {
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `Expected an array of events, not ${kindOf(events)}. Wrap one event in [ ].`,
      )
    }
    if (events.length === 0 && !expectation) return
    const encoded = Array.from(events, (event) => encodeEvent(event, stream, this.#limits))
    this.#queued?.set(stream, [...(this.#queued.get(stream) ?? []), encoded])
    this.#unit.enqueue(this.#step, { tenant: this.#unit.tenant, stream, events: encoded, expectation })
  }
}
