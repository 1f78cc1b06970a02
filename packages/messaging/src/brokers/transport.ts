import { isRecord, type Rule } from '@ermine/store'

/** A way to a broker. It does no I/O until `connect`. Ermine connects again whenever a connection has ended. */
export interface Transport {
  /** The signal fires when the connection is no longer wanted, and then its sockets must close. */
  connect(signal: AbortSignal): Promise<BrokerConnection>
}

export interface BrokerConnection {
  /** Resolves when the connection has ended, for any reason. */
  readonly closed: Promise<unknown>
  /**
   * Publishes in order, and resolves when the broker has taken responsibility for all. A rejection counts as an outage,
   * unless it is an `ErmineError` with the code `MESSAGE_REFUSED`.
   */
  publish(envelopes: readonly Envelope[]): Promise<void>
  /**
   * Declares what the inbox needs, and passes it all that arrives, one call at a time and in order. It acknowledges after
   * each call. It resolves when the signal has fired, and rejects on any failure.
   */
  consume(intake: Intake, signal: AbortSignal): Promise<void>
  close(): Promise<void>
}

export interface Envelope {
  readonly id: string
  readonly type: string
  /** Envelopes with one key must keep their order. */
  readonly key: string | null
  /** A CloudEvent in JSON. */
  readonly body: string
  /** Whether it is refused when nobody would receive it. True for messages, and false for events. */
  readonly needsReceiver: boolean
}

export interface Intake {
  /** Daemons with the same name share the messages. */
  readonly name: string
  readonly types: readonly string[]
  /** Gives for each body undefined once it is stored, or else a reason, with which the transport must keep it aside. */
  receive(bodies: readonly Uint8Array[]): Promise<(string | undefined)[]>
}

export const TRANSPORT: Rule = {
  expected: 'a transport, such as the result of rabbitmq()',
  test: (value) => isRecord(value) && typeof value.connect === 'function',
}
