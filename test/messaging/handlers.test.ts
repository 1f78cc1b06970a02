import {
  batchHandler,
  customProjection,
  defineDocument,
  defineEvent,
  defineMessage,
  handler,
  multiStream,
  queue,
  singleStream,
  startDaemon,
  subscription,
} from 'erminedb'
import { advanceTime, trackMessages } from 'erminedb/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import {
  begin,
  commit,
  deferred,
  failureOf,
  freshRole,
  freshSchema,
  openStore,
  range,
  settle,
  sql,
  testStore,
} from '../support/database.ts'
import { dataOf, Job, recorder, send } from '../support/messages.ts'
import { startProxy } from '../support/proxy.ts'

const Note = defineDocument('note')
const Next = defineMessage('Next')
const Happened = defineEvent('Happened')

test('a store that defines no message has no table for them, and says how to get one', async () => {
  const store = await testStore()
  const tables = await sql(
    "SELECT tablename FROM pg_tables WHERE schemaname = $1 AND tablename ~ 'message|queue|schedule'",
    [store.schema],
  )
  expect(tables).toEqual([])
  expect(await failureOf(() => store.session().send(Job()))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringContaining('"handlers"'),
  })
})

test('a message leaves only if its commit succeeds, and arrives as it was sent', async () => {
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Job, handle)] })
  const data = { at: new Date(5), text: `'"\\{},NULL é😀`, list: [null] }
  const { sent } = await trackMessages(store, async () => {
    const refused = commit(store, (session) => {
      session.send(Job('refused'))
      session.events.append('s', [Happened()], { expectedVersion: 3 })
    })
    expect(await failureOf(refused)).toMatchObject({ code: 'VERSION_CONFLICT' })
    await commit(store, (session) => session.send(Job(data), { id: data.text, group: 'NULL' }), {
      metadata: { user: 'ada' },
    })
  })
  expect(got).toEqual([
    {
      id: data.text,
      type: 'Job',
      data,
      tenant: 'default',
      queue: 'default',
      group: 'NULL',
      timestamp: expect.any(Date),
      metadata: { user: 'ada' },
    },
  ])
  expect(dataOf(sent)).toEqual([data])
})

test("a send in the caller's transaction follows its outcome", async () => {
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Job, handle)] })
  for (const end of ['ROLLBACK', 'COMMIT']) {
    const transaction = await begin()
    await commit(store, (session) => session.send(Job(end)), { transaction })
    await transaction.query(end)
  }
  await advanceTime(store, 0)
  expect(dataOf(got)).toEqual(['COMMIT'])
})

test('a commit in doubt can be retried, and sends once', async () => {
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Job, handle)] })
  const proxy = await startProxy()
  const other = openStore({ schema: store.schema, connection: proxy.url, messages: [Job] })
  await settle(other)
  const session = other.session()
  session.send(Job(1))
  proxy.onRequest = (text) => (text.includes('em_message_ids') ? 'cut after' : undefined)
  expect(await failureOf(session.commit())).toMatchObject({ code: 'COMMIT_UNKNOWN' })
  proxy.onRequest = () => undefined
  await advanceTime(store, 0)
  await expect.poll(() => got.length).toBe(1)
  await session.commit()
  await advanceTime(store, 0)
  expect(dataOf(got)).toEqual([1])
})

test("a handler's writes and sends commit with the acknowledgement, and carry tenant, correlation and causation", async () => {
  const { got, handle } = recorder()
  const first = handler(Job, (_, { session, attempt }) => {
    session.insert(Note, { attempt })
    session.events.append('s', [Happened()])
    session.send(Next())
    if (attempt < 3) throw new Error('not yet')
  })
  const store = await testStore({
    tenancy: { strategy: 'shared' },
    documents: [Note],
    handlers: [first, handler(Next, handle)],
  })
  const session = store.session({ tenant: 'acme', metadata: { correlationId: 'request' } })
  const id = session.send(Job())
  const { handled, failed } = await trackMessages(store, () => session.commit())
  const metadata = { correlationId: 'request', causationId: id }
  expect(failed.map(({ outcome }) => outcome)).toEqual(['retry', 'retry'])
  expect(handled.map(({ type }) => type)).toEqual(['Job', 'Next'])
  expect(got).toMatchObject([{ tenant: 'acme', metadata }])
  expect(await session.query(Note).all()).toMatchObject([{ attempt: 3 }])
  expect(await session.events.read('s')).toMatchObject([{ metadata }])
})

test('projections and subscriptions send once, and a rebuild does not', async () => {
  const { got, handle } = recorder()
  const View = multiStream('view', { initial: () => ({}) }).on(
    Happened,
    () => 'all',
    (view, _, { send }) => send(Job('view')) ?? view,
  )
  const sender =
    (name) =>
    (events, { session }) =>
      events.map((event) => session.send(Job(name), { causedBy: event }))
  const store = await testStore({
    handlers: [handler(Job, handle)],
    projections: [View, customProjection('custom', { writes: [], handle: sender('custom') })],
    subscriptions: [subscription('sub', { handle: sender('sub') })],
  })
  const { events } = await commit(store, (session) => session.events.append('s', [Happened()]))
  await advanceTime(store, 0)
  await trackMessages(store, () => Promise.all([store.rebuild('view'), store.rebuild('custom')]))
  expect(dataOf(got).sort()).toEqual(['custom', 'sub', 'view'])
  for (const { metadata } of got)
    expect(metadata).toEqual({ correlationId: events[0].id, causationId: events[0].id })
})

test('invoke runs the handlers inside their middleware, commits, and returns the result or the error', async () => {
  const trace = []
  const layer =
    (name) =>
    async ({ message }, next) => {
      trace.push(`${name} ${message.type}`)
      return `${name}(${await next()})`
    }
  const work = ({ data }, { session }) => {
    session.store(Note, { id: data })
    session.send(Next())
    if (data === 'bad') throw new RangeError('no')
    return data
  }
  const store = await testStore({
    documents: [Note],
    middleware: [layer('outer')],
    handlers: [handler(Job, work, { middleware: [layer('inner')] })],
  })
  expect(await store.invoke(Job('good'))).toBe('outer(inner(good))')
  expect(trace).toEqual(['outer Job', 'inner Job'])
  expect(await failureOf(store.invoke(Job('bad')))).toBeInstanceOf(RangeError)
  expect(await failureOf(store.invoke(Next()))).toMatchObject({ code: 'UNKNOWN_MESSAGE' })
  expect(await store.session().query(Note).all()).toEqual([{ id: 'good' }])
  expect((await store.status()).queues).toMatchObject([{ name: 'default', state: 'stopped', ready: 1 }])
})

test('a repeated id is ignored within its tenant, until the retention is over', async () => {
  const { got, handle } = recorder()
  const store = await testStore({
    tenancy: { strategy: 'shared' },
    handlers: [handler(Job, handle)],
    messageIdRetention: 600_000,
  })
  const again = (data, tenant = 'a') =>
    commit(store, (session) => [data, 'twin'].map((each) => session.send(Job(each), { id: 'same' })), {
      tenant,
    })
  await trackMessages(store, () => Promise.all([again(1), again(1), again(1), again(2, 'b')]))
  expect((await trackMessages(store, () => again(3))).sent).toEqual([])
  await advanceTime(store, 600_000)
  await trackMessages(store, () => again(4))
  expect(dataOf(got).sort()).toEqual([1, 2, 4])
  expect(await sql(`SELECT tenant_id FROM ${store.schema}.em_message_ids`)).toEqual([{ tenant_id: 'a' }])
})

test('an invalid message is refused when sent; one that is invalid or unknown on arrival is kept, and blocks nothing', async () => {
  const Line = queue('line', { ordered: true })
  const typed = (name, validate) => defineMessage(name, { queue: Line, validate })
  const [Strict, Lax, Novel] = [typed('Job', z.number()), typed('Job'), typed('Novel')]
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Strict, handle)], daemon: { leaseTime: 1500 } })
  expect(await failureOf(send(store, Lax('text')))).toMatchObject({ code: 'VALIDATION_FAILED' })
  await send(openStore({ schema: store.schema, messages: [Lax] }), Lax('text'), Novel(2), Lax(3))
  await advanceTime(store, 0)
  expect(dataOf(got)).toEqual([3])
  const letters = await store.deadLetters.list({ name: Line })
  expect(letters).toMatchObject([
    {
      kind: 'message',
      name: 'line',
      error: expect.stringMatching(/Cannot handle.*expected number/),
      message: { data: 'text' },
    },
    { type: 'Novel', error: expect.stringContaining('no handler for "Novel"') },
  ])
  expect(await failureOf(store.deadLetters.retry(letters[1]))).toMatchObject({ code: 'HANDLER_FAILED' })
  await openStore({ schema: store.schema, handlers: [handler(Novel, handle)] }).deadLetters.retry(letters[1])
  await store.deadLetters.discard(letters[0])
  expect([dataOf(got), await store.deadLetters.list()]).toEqual([[3, 2], []])
  expect(await failureOf(store.deadLetters.retry(letters[1]))).toMatchObject({ code: 'NOT_FOUND' })
})

test('a daemon leaves a type that it lacks to one that has it', async () => {
  const { got, handle } = recorder()
  const daemon = { leaseTime: 3000 }
  const newer = await testStore({
    daemon,
    queues: [queue('default', { concurrency: 1 })],
    handlers: [handler(Next, (message) => gate.promise.then(() => handle(message)))],
  })
  const older = openStore({ schema: newer.schema, daemon, handlers: [handler(Job, handle)] })
  const gate = deferred()
  await Promise.all([startDaemon(newer), startDaemon(older)])
  await send(newer, Next(1), Next(2), defineMessage('Nobody')())
  await expect.poll(() => newer.deadLetters.list()).toMatchObject([{ type: 'Nobody' }])
  gate.resolve()
  await expect.poll(() => dataOf(got)).toEqual([1, 2])
})

test('dead events and dead messages share one list, which pages', async () => {
  const fail = () => Promise.reject(new Error('no'))
  const store = await testStore({
    handlers: [handler(Job, fail, { onError: {} })],
    subscriptions: [subscription('sub', { handle: fail, onError: 'skip', retries: 0 })],
  })
  for (const write of [(s) => s.send(Job()), (s) => s.events.append('s', [Happened()]), (s) => s.send(Job())])
    await trackMessages(store, () => commit(store, write))
  const all = await store.deadLetters.list()
  expect(all.map(({ kind }) => kind)).toEqual(['message', 'event', 'message'])
  expect(await store.deadLetters.list({ after: all[0].id, limit: 1 })).toEqual([all[1]])
  expect(await store.deadLetters.list({ name: 'sub' })).toEqual([all[1]])
})

test('batches keep to their size, time, key and tenant, and a bad message fails alone', async () => {
  const batches = []
  const Count = batchHandler(
    Job,
    (messages, { session }) => {
      if (messages.some(({ data }) => data === 13)) throw new Error('unlucky')
      batches.push(`${session.tenant} ${dataOf(messages)}`)
    },
    { size: 4, wait: 3_600_000, key: ({ data }) => (data > 20 ? String(data % 2) : ''), onError: {} },
  )
  const store = await testStore({ tenancy: { strategy: 'shared' }, handlers: [Count] })
  const put = (tenant, ...numbers) =>
    commit(store, (session) => numbers.map((n) => session.send(Job(n))), { tenant })
  await put('a', 1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23)
  await put('b', 24, 25)
  const daemon = await startDaemon(store)
  await expect
    .poll(() => batches.toSorted())
    .toEqual(['a 1,2,3,4', 'a 11', 'a 12', 'a 14', 'a 21,23', 'a 22', 'b 24'])
  await daemon.stop()
  expect((await store.status()).queues).toMatchObject([{ ready: 1, deadLetters: 1 }])
  const impatient = batchHandler(Job, (messages) => void batches.push(`late ${dataOf(messages)}`), {
    wait: 200,
  })
  await startDaemon(
    openStore({ schema: store.schema, tenancy: { strategy: 'shared' }, handlers: [impatient] }),
  )
  await expect.poll(() => batches.at(-1)).toBe('late 25')
})

test('events are handled in log order, once each and as they are then, under the same policies', async () => {
  const Other = defineEvent('Other', { mask: { secret: 'gone' } })
  const { got, handle } = recorder()
  const flaky = (event, { attempt }) =>
    attempt === 1 && event.position % 4 === 0 ? Promise.reject(new Error('no')) : handle(event)
  const store = await testStore({
    tenancy: { strategy: 'shared' },
    handlers: [handler(Happened, flaky), handler(Other, flaky)],
  })
  for (const n of range(12))
    await commit(store, (s) => s.events.append(`s${n % 5}`, [n % 3 ? Happened(n) : Other({ secret: 'x' })]), {
      tenant: `t${n % 2}`,
    })
  await store.pause('events')
  await advanceTime(store, 0)
  await store.mask({ tenant: 't0' })
  await trackMessages(store, () => store.resume('events'))
  expect(got.map(({ position, tenant }) => [position, tenant])).toEqual(
    range(12).map((n) => [n + 1, `t${n % 2}`]),
  )
  expect([got[0].data, got[3].data]).toEqual([{ secret: 'gone' }, { secret: 'x' }])
})

test('an event that cannot be upcast is a dead letter, and settings leave its queue ordered', async () => {
  const Newer = defineEvent('Newer').upcasts(Happened, (data) => data.must.exist)
  const { got, handle } = recorder()
  const slow = (event) => sql('SELECT pg_sleep($1)', [event.data / 10]).then(() => handle(event))
  const store = await testStore({
    handlers: [handler(Newer, slow)],
    queues: [queue('events', { concurrency: 5 })],
  })
  await commit(openStore({ schema: store.schema }), (session) =>
    [Happened(), ...[1, 0].map((data) => ({ type: 'Newer', data }))].map((event, n) =>
      session.events.append(`s${n}`, [event]),
    ),
  )
  await advanceTime(store, 0)
  expect([dataOf(got), await store.deadLetters.list()]).toMatchObject([
    [1, 0],
    [{ error: expect.stringContaining('upcast') }],
  ])
})

test('an event that a queue has yet to handle is not compacted away', async () => {
  const View = singleStream('view', { initial: () => ({}) }).on(Happened, (view) => view)
  const store = await testStore({ projections: [View], handlers: [handler(Happened, () => {})] })
  const compact = () => store.compact(View, 's', { archiver: 'discard' })
  await store.pause('events')
  await trackMessages(store, () =>
    commit(store, (session) => session.events.append('s', [Happened(), Happened()])),
  )
  expect(await failureOf(compact)).toMatchObject({ code: 'EVENTS_UNREAD', behind: ['events'] })
  await trackMessages(store, () => store.resume('events'))
  await compact()
})

test("under row-level security each tenant's messages stay its own, and go with it", async () => {
  const { url } = await freshRole({ mayCreate: true })
  const { got, handle } = recorder()
  const store = openStore({
    connection: url,
    schema: freshSchema(),
    tenancy: { strategy: 'shared', rowLevelSecurity: true },
    handlers: [handler(Job, handle), handler(Happened, handle)],
  })
  for (const tenant of ['a', 'b', 'c'])
    await commit(
      store,
      (session) => [
        session.send(Job(tenant), { id: 'same', delay: 600_000 }),
        session.events.append('s', [Happened('event')]),
      ],
      { tenant },
    )
  await advanceTime(store, 0)
  await commit(store, (session) => session.cancel('same'), { tenant: 'a' })
  await store.tenants.deleteData('b')
  await advanceTime(store, 600_000)
  expect(got.map(({ tenant, data }) => `${tenant} ${data}`)).toEqual(['a event', 'b event', 'c event', 'c c'])
})

test.each([
  ['an event as a message', (session) => session.send(Happened()), /takes a message/],
  ['a message as an event', (session) => session.events.append('s', [Job()]), /is a message/],
  [
    'both a delay and a time',
    (session) => session.send(Job(), { delay: 1, at: new Date() }),
    /Leave one out/,
  ],
  ['a delay of NaN', (session) => session.send(Job(), { delay: Number.NaN }), /"delay"/],
  ['an empty group', (session) => session.send(Job(), { group: '' }), /message group/],
  ['a value that cannot come back', (session) => session.send(Job({ a: [1n] })), /a\.0/],
])('%s is refused', async (_, call, message) => {
  const session = openStore({ messages: [Job] }).session()
  expect(await failureOf(() => call(session))).toMatchObject({
    name: 'ErmineError',
    message: expect.stringMatching(message),
  })
})

test.each([
  ['a type in place of a handler', () => ({ handlers: [Job] }), /handler\(\)/],
  ['two queues of one name', () => ({ queues: [queue('q'), queue('q')] }), /Two queues/],
  ['two types of one name', () => ({ messages: [Job, defineMessage('Job')] }), /Two message types/],
  [
    'a second handler beside a batch',
    () => ({ handlers: [handler(Job, () => {}), batchHandler(Job, () => {})] }),
    /no other/,
  ],
  ['a misspelt policy', () => ({ queues: [queue('q', { onError: { retries: 1 } })] }), /no option "retries"/],
  [
    'a queue named like a subscription',
    () => ({ queues: [queue('q')], subscriptions: [subscription('q', { handle() {} })] }),
    /named "q"/,
  ],
])('a config with %s is refused', async (_, config, message) => {
  expect(await failureOf(() => openStore(config()))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringMatching(message),
  })
})
