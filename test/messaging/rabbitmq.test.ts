import { randomBytes } from 'node:crypto'
import amqp from 'amqplib'
import { defineEvent, defineMessage, handler, inbox, queue, relay, startDaemon } from 'erminedb'
import { rabbitmq } from 'erminedb/rabbitmq'
import { describe, expect, onTestFinished, test } from 'vitest'
import { commit, failureOf, range, testStore } from '../support/database.ts'
import { dataOf, Job, queueOf, recorder, send } from '../support/messages.ts'
import { startProxy } from '../support/proxy.ts'

const url = process.env.TEST_AMQP_URL
if (!url) console.warn('The tests of RabbitMQ are skipped. Set TEST_AMQP_URL to run them.')

const Happened = defineEvent('Happened')

/** An exchange and queues under a fresh name, which are deleted when the test ends. */
async function broker() {
  const name = `ermine_test_${randomBytes(6).toString('hex')}`
  const connection = await amqp.connect(url)
  const channel = await connection.createConfirmChannel()
  onTestFinished(async () => {
    for (const each of [name, `${name}.refused`, `${name}.tap`]) await channel.deleteQueue(each)
    await channel.deleteExchange(name)
    await connection.close()
  })
  await channel.assertExchange(name, 'topic', { durable: true })
  async function read(queue) {
    const got = []
    await channel.consume(queue, (message) => message && got.push(message), { noAck: true })
    return got
  }
  return {
    name,
    read,
    transport: (through = url) => rabbitmq({ url: through, exchange: name }),
    publish: (key, body) =>
      channel.publish(name, key, Buffer.from(typeof body === 'string' ? body : JSON.stringify(body))),
    async tap(key = '#', reads = true) {
      await channel.assertQueue(`${name}.tap`, { durable: true })
      await channel.bindQueue(`${name}.tap`, name, key)
      return reads && read(`${name}.tap`)
    },
    /** A check of a queue that is not there would close the channel. */
    untilConsumed: () =>
      expect
        .poll(async () => {
          const probe = (await connection.createChannel()).on('error', () => {})
          const { consumerCount } = await probe.checkQueue(name)
          await probe.close()
          return consumerCount
        })
        .toBeGreaterThan(0),
  }
}

const cloudEvent = (id, rest) => ({
  specversion: '1.0',
  source: '/other',
  type: 'Job',
  id,
  data: id,
  ...rest,
})
const bodiesOf = (got) => got.map(({ content }) => JSON.parse(content))

test('an address that is no URL is refused without being shown', async () => {
  const error = await failureOf(() => rabbitmq({ url: 'guest:hunter2@localhost' }))
  expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.not.stringContaining('hunter2') })
})

describe.skipIf(!url)('on a real broker', () => {
  test('events and messages go out as persistent CloudEvents', async () => {
    const { transport, tap } = await broker()
    const got = await tap()
    const store = await testStore({
      tenancy: { strategy: 'shared' },
      relays: [relay('shop', { transport: transport(), events: [Happened], messages: [Job] })],
    })
    const write = (session) => [
      session.events.append('s', [Happened({ n: 1 })]),
      session.send(Job({ n: 2 }), { id: 'j', group: 'g' }),
    ]
    const { events } = await commit(store, write, { tenant: 'a b', metadata: { correlationId: 'c' } })
    await startDaemon(store)
    await expect.poll(() => got.length).toBe(2)
    const shared = {
      specversion: '1.0',
      source: '/shop/a%20b',
      tenant: 'a b',
      correlationid: 'c',
      datacontenttype: 'application/json',
    }
    expect(bodiesOf(got).sort((a, b) => a.data.n - b.data.n)).toEqual([
      {
        ...shared,
        id: events[0].id,
        type: 'Happened',
        time: events[0].timestamp.toISOString(),
        subject: 's',
        partitionkey: 's',
        sequence: '0000000000000001',
        data: { n: 1 },
      },
      { ...shared, id: 'j', type: 'Job', time: expect.any(String), partitionkey: 'g', data: { n: 2 } },
    ])
    for (const { properties } of got)
      expect(properties).toMatchObject({ deliveryMode: 2, contentType: 'application/cloudevents+json' })
  })

  test('between two stores, through cut connections, each message has its effect once and in order', async () => {
    const { name, transport, untilConsumed } = await broker()
    const proxy = await startProxy(Object.assign(new URL(url), { port: new URL(url).port || 5672 }).href)
    const { got, handle } = recorder()
    const Heard = defineMessage('Happened')
    const receiver = await testStore({
      inboxes: [inbox(name, { transport: transport(proxy.url), messages: [Job, Heard] })],
      handlers: [handler(Job, handle), handler(Heard, handle)],
    })
    const sender = await testStore({
      relays: [relay('out', { transport: transport(proxy.url), events: [Happened], messages: [Job] })],
    })
    await startDaemon(receiver)
    await untilConsumed()
    await startDaemon(sender)
    // Loses the confirmation of every third publication, and every third acknowledgement (class 60, methods 40 and 80).
    let [seen, cuts] = [0, 0]
    proxy.onRequest = (text) => {
      if (cuts >= 6 || !/\0<\0[(P]/.test(text) || ++seen % 3 > 0) return undefined
      cuts++
      return text.includes('\0<\0(') ? 'cut after' : 'cut before'
    }
    for (const n of range(20)) {
      await commit(sender, (session) => [
        session.send(Job(new Date(n)), { group: 'g' }),
        session.events.append('s', [Happened(n)]),
      ])
      if (n % 4 === 3) await expect.poll(() => got.length).toBe(2 * n + 2)
    }
    await expect.poll(() => queueOf(sender, 'out')).toMatchObject({ ready: 0, running: 0, deadLetters: 0 })
    expect(dataOf(got.filter(Job.is))).toEqual(range(20).map((n) => new Date(n)))
    expect([dataOf(got.filter(Heard.is)), cuts > 2]).toEqual([range(20), true])
  })

  test('a message that nobody would receive is a dead letter, and can be retried', async () => {
    const { transport, tap } = await broker()
    const store = await testStore({
      relays: [relay('out', { transport: transport(), messages: [Job] })],
      queues: [queue('out', { onError: {} })],
    })
    await send(store, Job(1))
    await startDaemon(store)
    await expect
      .poll(() => store.deadLetters.list())
      .toMatchObject([{ error: expect.stringContaining('no queue is bound to "Job"') }])
    const got = await tap()
    await store.deadLetters.retry((await store.deadLetters.list())[0])
    await expect.poll(() => dataOf(bodiesOf(got))).toEqual([1])
  })

  test('a refused message is not passed by the next of its group', async () => {
    const { transport, tap } = await broker()
    const First = defineMessage('First')
    const got = await tap('Job')
    const store = await testStore({
      relays: [relay('out', { transport: transport(), messages: [First, Job] })],
      queues: [queue('out', { onError: { retry: { times: Infinity, first: 20, longest: 20 } } })],
    })
    await commit(store, (session) => [First(1), Job(2)].map((each) => session.send(each, { group: 'g' })))
    await startDaemon(store)
    await expect
      .poll(() => queueOf(store, 'out'))
      .toMatchObject({ error: expect.stringContaining('"First"') })
    await tap('First', false)
    await expect.poll(() => dataOf(bodiesOf(got))).toEqual([1, 2])
  })

  test('what is repeated is ignored, and what is unreadable, unknown or invalid is kept with its reason', async () => {
    const { name, transport, publish, untilConsumed } = await broker()
    const { got, handle } = recorder()
    const Text = defineMessage('Job', { validate: { type: 'string' }, group: () => 'all' })
    const store = await testStore({
      inboxes: [inbox(name, { transport: transport(), messages: [Text] })],
      handlers: [handler(Text, handle)],
    })
    await startDaemon(store)
    await untilConsumed()
    const bodies = [
      cloudEvent('a'),
      cloudEvent('a'),
      cloudEvent('a', { source: '/third' }),
      '{',
      cloudEvent('b', { data: '\0' }),
      cloudEvent('c', { type: 'Novel' }),
      cloudEvent('d', { data: 1 }),
      cloudEvent('e'),
    ]
    for (const body of bodies) publish('Job', body)
    await expect.poll(() => got.map(({ id }) => id)).toEqual(['/other#a', '/third#a', '/other#e'])
    const letters = await store.deadLetters.list()
    expect(letters.map(({ error }) => error)).toEqual(
      [/JSON/, /NUL/, /does not list/, /must be string/].map((each) => expect.stringMatching(each)),
    )
    expect(atob(letters[0].message.data.base64)).toBe('{')
  })

  test('a message without a tenant stays with the broker, with its reason', async () => {
    const { name, transport, publish, read, untilConsumed } = await broker()
    const { got, handle } = recorder()
    const store = await testStore({
      tenancy: { strategy: 'shared' },
      inboxes: [inbox(name, { transport: transport(), messages: [Job] })],
      handlers: [handler(Job, handle)],
    })
    await startDaemon(store)
    await untilConsumed()
    const aside = await read(`${name}.refused`)
    for (const body of [cloudEvent('a'), cloudEvent('b', { tenant: 'acme' })]) publish('Job', body)
    await expect.poll(() => [got, aside.length]).toMatchObject([[{ tenant: 'acme', data: 'b' }], 1])
    expect([bodiesOf(aside), aside[0].properties.headers['x-ermine-reason']]).toEqual([
      [cloudEvent('a')],
      expect.stringContaining('tenant'),
    ])
  })
})
