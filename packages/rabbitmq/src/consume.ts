import type { Intake } from '@ermine/messaging'
import { untilAborted } from '@ermine/store'
import type { ChannelModel, ConfirmChannel, ConsumeMessage } from 'amqplib'

const PREFETCH = 200
const GOODBYE_TIME = 500

interface Topology {
  readonly exchange: string
  readonly queueType: string
}

/** When the channel closes, the broker puts back in order whatever was not acknowledged. */
export async function consume(
  connection: ChannelModel,
  topology: Topology,
  intake: Intake,
  signal: AbortSignal,
): Promise<void> {
  const channel = await untilAborted(connection.createConfirmChannel(), signal)
  const waiting: ConsumeMessage[] = []
  let failure: Error | undefined
  let wake = () => {}
  const fail = (error: Error) => {
    failure ??= error
    wake()
  }
  channel.on('error', fail).on('close', () => fail(new Error('RabbitMQ has closed the connection.')))
  channel.on('return', () => fail(new Error('The queue for refused messages has been deleted.')))
  const onMessage = (message: ConsumeMessage | null) => {
    if (message) waiting.push(message)
    else fail(new Error('RabbitMQ has deleted or moved the queue.'))
    wake()
  }
  try {
    await untilAborted(
      declare(channel, topology, intake).then(() => channel.consume(intake.name, onMessage)),
      signal,
    )
    while (!failure) {
      const batch = waiting.splice(0)
      const last = batch.at(-1)
      if (!last) {
        await untilAborted(new Promise<void>((resolve) => (wake = resolve)), signal)
        continue
      }
      const refusals = await intake.receive(batch.map(({ content }) => content))
      for (const [index, { content, fields }] of batch.entries()) {
        const reason = refusals[index]
        if (reason === undefined) continue
        const headers = { 'x-ermine-reason': reason, 'x-ermine-routing-key': fields.routingKey }
        channel.sendToQueue(asideOf(intake), content, { persistent: true, mandatory: true, headers })
      }
      await untilAborted(channel.waitForConfirms(), signal)
      if (!failure) channel.ack(last, true)
    }
    throw failure
  } catch (error) {
    if (!signal.aborted) throw failure ?? error
  } finally {
    await untilAborted((async () => channel.close())(), AbortSignal.timeout(GOODBYE_TIME)).catch(() => {})
  }
}

const asideOf = ({ name }: Intake) => `${name}.refused`

async function declare(
  channel: ConfirmChannel,
  { exchange, queueType }: Topology,
  intake: Intake,
): Promise<void> {
  const kind = { 'x-queue-type': queueType }
  await channel.assertExchange(exchange, 'topic', { durable: true })
  await channel.assertQueue(asideOf(intake), { durable: true, arguments: kind })
  // Two daemons that took turns would store them out of order.
  await channel.assertQueue(intake.name, {
    durable: true,
    arguments: { ...kind, 'x-single-active-consumer': true },
  })
  for (const type of intake.types) await channel.bindQueue(intake.name, exchange, type)
  await channel.prefetch(PREFETCH)
}
