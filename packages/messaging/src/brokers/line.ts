import {
  ErmineError,
  hasCode,
  longLivedController,
  messageOf,
  storeClosed,
  untilAborted,
} from '@ermine/store'
import type { BrokerConnection, Envelope, Transport } from './transport.ts'

/** Below a handler's timeout, so that a silent broker is an outage and no fault of a message. */
const PATIENCE = 20_000
const GOODBYE_TIME = 1000

interface Current {
  readonly connection: Promise<BrokerConnection>
  readonly unwanted: AbortController
}

/** A connection through a transport. It opens when it is needed, and again after it has failed. */
export class Line {
  readonly #transport: Transport
  #current: Current | undefined
  #isClosed = false

  constructor(transport: Transport) {
    this.#transport = transport
  }

  open(): Promise<BrokerConnection> {
    return this.#use(async (connection) => connection)
  }

  publish(envelopes: readonly Envelope[]): Promise<void> {
    return this.#use((connection) => connection.publish(envelopes))
  }

  async close(): Promise<void> {
    const current = this.#current
    this.#isClosed = true
    if (!current) return
    const goodbye = current.connection.then((connection) => connection.close())
    await untilAborted(goodbye, AbortSignal.timeout(GOODBYE_TIME)).catch(() => {})
    this.#drop(current)
  }

  async #use<T>(work: (connection: BrokerConnection) => Promise<T>): Promise<T> {
    if (this.#isClosed) throw storeClosed()
    this.#current ??= this.#connect()
    const current = this.#current
    try {
      return await untilAborted(current.connection.then(work), AbortSignal.timeout(PATIENCE))
    } catch (cause) {
      if (hasCode(cause, 'MESSAGE_REFUSED')) throw cause
      this.#drop(current)
      const reason = hasCode(cause, 'TIMEOUT') ? `it gave no answer in ${PATIENCE} ms` : messageOf(cause)
      throw new ErmineError(
        'CONNECTION_FAILED',
        `The broker cannot be used: ${reason.replace(/\.$/, '')}. Check its address, its state and the user's rights.`,
        { cause },
      )
    }
  }

  #connect(): Current {
    const unwanted = longLivedController()
    const current = { unwanted, connection: (async () => this.#transport.connect(unwanted.signal))() }
    const drop = () => this.#drop(current)
    current.connection.then(({ closed }) => closed).then(drop, drop)
    return current
  }

  #drop(current: Current): void {
    if (this.#current === current) this.#current = undefined
    current.unwanted.abort()
  }
}
