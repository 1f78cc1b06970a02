import type { Envelope } from '@ermine/messaging'
import { ErmineError, messageOf, show } from '@ermine/store'
import type { ChannelModel, ConfirmChannel } from 'amqplib'

const LONGEST_NAME = 255
const PRECONDITION_FAILED = 406

/** Publishes on one channel, a call at a time, so that what the broker returns or refuses belongs to that call. */
export class Publisher {
  readonly #connection: ChannelModel
  readonly #exchange: string
  #channel: ConfirmChannel | undefined
  #last: Promise<unknown> = Promise.resolve()
  #refusal: string | undefined

  constructor(connection: ChannelModel, exchange: string) {
    this.#connection = connection
    this.#exchange = exchange
  }

  publish(envelopes: readonly Envelope[]): Promise<void> {
    const sent = this.#last.then(() => this.#send(envelopes))
    this.#last = sent.catch(() => {})
    return sent
  }

  async #send(envelopes: readonly Envelope[]): Promise<void> {
    const long = envelopes.find(({ type }) => !fits(type))
    if (long) throw refused(`the type ${show(long.type)} is over ${LONGEST_NAME} bytes. Use a shorter one`)
    const channel = this.#channel ?? (await this.#open())
    this.#refusal = undefined
    for (const { id, type, body, needsReceiver } of envelopes) {
      channel.publish(this.#exchange, type, Buffer.from(body), {
        persistent: true,
        mandatory: needsReceiver,
        contentType: 'application/cloudevents+json',
        type,
        ...(fits(id) && { messageId: id }),
      })
    }
    await channel.waitForConfirms().catch((error: unknown) => {
      if (!this.#refusal) throw error
    })
    if (this.#refusal) throw refused(this.#refusal)
  }

  async #open(): Promise<ConfirmChannel> {
    const channel = await this.#connection.createConfirmChannel()
    channel.on('error', (error) => {
      if ('code' in error && error.code === PRECONDITION_FAILED) this.#refusal = messageOf(error)
    })
    channel.on('return', ({ fields }) => {
      this.#refusal = `no queue is bound to ${show(fields.routingKey)} on the exchange ${show(this.#exchange)}. Start its receiver`
    })
    channel.on('close', () => {
      this.#channel = undefined
    })
    await channel.assertExchange(this.#exchange, 'topic', { durable: true })
    this.#channel = channel
    return channel
  }
}

const fits = (name: string) => Buffer.byteLength(name) <= LONGEST_NAME

const refused = (reason: string) => new ErmineError('MESSAGE_REFUSED', `RabbitMQ did not take it: ${reason}.`)
