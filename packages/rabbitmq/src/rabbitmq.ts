import { createRequire } from 'node:module'
import type { BrokerConnection, Transport } from '@ermine/messaging'
import { checkOptions, ErmineError, rules } from '@ermine/store'
import { consume } from './consume.ts'
import { Publisher } from './publisher.ts'

export interface RabbitMqOptions {
  /** `amqp://user:password@host:5672/vhost`, or `amqps://`. By default the URL in `AMQP_URL`. */
  readonly url?: string | undefined
  /** The topic exchange on which all is published, with the type as the routing key. Default `ermine`. */
  readonly exchange?: string | undefined
  /** The kind of the queues that inboxes declare. Default `classic`. */
  readonly queueType?: 'classic' | 'quorum' | undefined
  /** Options for the socket, such as `ca`, `cert` and `key`. */
  readonly socket?: Readonly<Record<string, unknown>> | undefined
}

const OPTIONS = {
  url: rules.text,
  exchange: rules.text,
  queueType: rules.oneOf('classic', 'quorum'),
  socket: rules.object,
}

/**
 * A transport for relays and inboxes. It needs the package `amqplib`.
 *
 * @example
 * const broker = rabbitmq({ url: 'amqp://localhost', exchange: 'shop' })
 */
export function rabbitmq(options: RabbitMqOptions = {}): Transport {
  checkOptions('rabbitmq', options, OPTIONS, 'INVALID_CONFIG')
  const { url: given = process.env.AMQP_URL, exchange = 'ermine', queueType = 'classic', socket } = options
  try {
    createRequire(import.meta.url).resolve('amqplib')
  } catch (cause) {
    throw new ErmineError(
      'INVALID_CONFIG',
      'erminedb/rabbitmq needs the package amqplib. Run: npm install amqplib',
      { cause },
    )
  }
  // A process that only sends never connects, and so needs no address.
  const url = given === undefined ? undefined : parse(given)
  return {
    async connect(signal): Promise<BrokerConnection> {
      if (!url) throw new Error('it has no address: pass "url" to rabbitmq(), or set AMQP_URL')
      const { default: amqp } = await import('amqplib')
      // These reach Node's socket, which the signal destroys.
      const settings = { noDelay: true, ...socket, signal }
      const connection = await amqp.connect(url, settings)
      // Each error is followed by a close.
      connection.on('error', () => {})
      const closed = new Promise((resolve) => connection.on('close', resolve))
      const publisher = new Publisher(connection, exchange)
      return {
        closed,
        publish: (envelopes) => publisher.publish(envelopes),
        consume: (intake, stopping) => consume(connection, { exchange, queueType }, intake, stopping),
        close: () => connection.close(),
      }
    },
  }
}

function parse(given: string): string {
  const url = URL.canParse(given) ? new URL(given) : undefined
  if (!url || !/^amqps?:$/.test(url.protocol) || url.hostname === '')
    throw new ErmineError(
      'INVALID_CONFIG',
      "RabbitMQ's address is not a URL like amqp://user:password@host:5672. Correct it, and percent-encode the password.",
    )
  if (!url.searchParams.has('heartbeat')) url.searchParams.set('heartbeat', '10')
  return url.href
}
