import { defineEvent, flatTable, multiStream, singleStream } from 'erminedb'
import { given } from 'erminedb/testing'
import { describe, expect, test } from 'vitest'
import { begin, commit, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, catchUp, ItemAdded, item, recorder, Viewed } from '../support/shop.ts'

const positions = (events) => events.map(({ position }) => position).join('')

async function take(iterator, count) {
  const events = []
  while (events.length < count) events.push((await iterator.next()).value)
  return events
}

test('the log is queried by type, stream, time, position, tag, metadata and payload, within the tenant', async () => {
  const store = await testStore({ tenancy: { strategy: 'shared' } })
  const events = [
    {
      stream: 'c_1',
      streamType: 'cart',
      ...item(1),
      metadata: { user: 'ada', headers: { at: new Date(5) } },
    },
    { stream: 'c_1', ...Viewed(), tags: ['x', 'y'] },
    { stream: 'cx2', streamType: 'cart', ...item(9), tags: ['x'] },
    { stream: 'o', ...item(10), archived: true },
  ].map((event, n) => ({ ...event, timestamp: new Date(n) }))
  for (const tenant of ['one', 'two']) await store.bulkAppend(events, { tenant })
  const session = store.session({ tenant: 'one' })
  for (const [filter, expected] of [
    [{}, '1234'],
    [{ types: [ItemAdded], backwards: true, limit: 2 }, '43'],
    [{ types: ['Viewed'] }, '2'],
    [{ types: [] }, ''],
    [{ stream: ['o', 'cx2'] }, '34'],
    [{ streamType: 'cart' }, '123'],
    [{ since: new Date(1), until: new Date(3) }, '23'],
    [{ after: 1, through: 3, tags: ['x', 'y'] }, '2'],
    [{ where: (f) => f.or([f('data.qty', '>', 9), f('metadata.headers.at', '=', new Date(5))]) }, '14'],
    [{ where: (f) => f('metadata.user', '!=', 'ada') }, '234'],
  ]) {
    const query = session.events.query(filter)
    const streamed = []
    for await (const event of query.stream()) streamed.push(event)
    const results = [
      positions(await query.all()),
      positions(streamed),
      await query.count(),
      `${(await query.first())?.position ?? ''}`,
    ]
    expect(results, JSON.stringify(filter)).toEqual([
      expected,
      expected,
      expected.length,
      expected.slice(0, 1),
    ])
  }
  for (const filter of [{ stream: undefined }, { steam: 'o' }, { since: 'today' }, { limit: -1 }]) {
    expect((await failureOf(() => session.events.query(filter))).code).toBe('INVALID_QUERY')
  }

  const list = async (filter) => (await session.events.listStreams(filter)).map(({ id }) => id).join()
  expect([
    await list({ prefix: 'c_' }),
    await list({ archived: true }),
    await list({ type: 'cart', after: 'c_1' }),
    await list({ limit: 1 }),
  ]).toEqual(['c_1', 'o', 'cx2', 'c_1'])
  expect(await session.events.streamInfo('c_1')).toEqual({
    id: 'c_1',
    type: 'cart',
    version: 2,
    created: new Date(0),
    updated: new Date(1),
    archived: false,
    compactedThrough: 0,
  })
})

test('a long stream is folded a page at a time, and up to the version that the fetch reports', async () => {
  const proxy = await startProxy()
  const store = await testStore({ connection: proxy.url })
  await store.bulkAppend(range(12_000).map(() => ({ stream: 'c', ...item() })))
  const { events } = store.session()
  let fetched = {}
  const trips = await proxy.roundTrips(async () => {
    fetched = await events.fetchForWriting(cart('live'), 'c')
  })
  expect([trips, fetched.version, fetched.state.items]).toEqual([3, 12_000, 12_000])
  expect(await events.aggregate(cart('live'), 'c', { version: 10_001 })).toMatchObject({ items: 10_001 })
})

describe('tail', () => {
  test('it waits for a slow commit, and then gives all in order, filtered', async () => {
    const store = await testStore({ daemon: { pollInterval: 20 } })
    await append(store, 'old', [item(), item()])
    const tails = [store.tail({ after: 1, types: [ItemAdded] }), store.tail({ stream: 'late' })]
    expect(positions(await take(tails[0], 1))).toBe('2')
    const slow = await begin()
    await commit(store, (session) => session.events.append('slow', [item()]), { transaction: slow })
    await append(store, 'late', [Viewed(), item()])
    const received = Promise.all([take(tails[0], 2), take(tails[1], 2)])
    await slow.query('SELECT pg_sleep(0.2); COMMIT')
    expect((await received).map(positions)).toEqual(['35', '45'])
  })

  test("it keeps to its tenant, starts 'now' if asked, and outlasts an outage", async () => {
    const config = { tenancy: { strategy: 'shared' }, daemon: { pollInterval: 20 } }
    const app = await testStore(config)
    const write = (tenant) => app.bulkAppend([{ stream: 'c', ...item() }], { tenant })
    await write('one')
    const proxy = await startProxy()
    let polls = 0
    proxy.onRequest = (text) => {
      if (text.includes('pg_locks')) polls++
    }
    const received = take(
      openStore({ ...config, schema: app.schema, connection: proxy.url }).tail({
        tenant: 'one',
        after: 'now',
      }),
      1,
    )
    await expect.poll(() => polls).toBeGreaterThan(5)
    proxy.down = true
    proxy.cutAll()
    await write('two')
    await write('one')
    proxy.down = false
    expect(positions(await received)).toBe('3')
  })

  test.each([
    ['its signal', (_, controller) => controller.abort()],
    ['closing the store', (store) => store.close()],
  ])('%s ends it', async (_, end) => {
    const store = await testStore()
    await append(store, 'c')
    const controller = new AbortController()
    const tail = store.tail({ signal: controller.signal })
    await tail.next()
    const waiting = tail.next()
    await end(store, controller)
    expect(await waiting).toEqual({ done: true, value: undefined })
  })
})

describe('versions', () => {
  const V1 = defineEvent('Added', { renamedFrom: ['Put'] })
  const V2 = defineEvent('Added.v2').upcasts(V1, ({ n }) => ({ qty: n }))
  const V3 = defineEvent('Added.v3').upcasts(V2, ({ qty }) => ({ units: qty, at: new Date(1) }))
  const add = (state, { data }) => ({ ...state, units: state.units + data.units })
  const initial = (id) => ({ id, units: 0 })
  const Total = (lifecycle) => singleStream(`total ${lifecycle}`, { lifecycle, initial }).on(V3, add)
  const history = [
    { type: 'Put', data: { n: 1 }, tags: ['t'] },
    V1({ n: 10 }),
    V2({ qty: 100 }),
    V3({ units: 1000, at: new Date(1) }),
  ]
  const current = [1, 10, 100, 1000].map((units) => ({ type: 'Added.v3', data: { units, at: new Date(1) } }))

  test('every path that reads events gets the current type, and type filters include the old names', async () => {
    const { seen, subscription } = recorder({ events: [V3] })
    const All = (lifecycle) => multiStream(`all ${lifecycle}`, { lifecycle, initial }).on(V3, () => 'c', add)
    const Flat = flatTable('flat', { key: { k: 'text' }, columns: { units: 'integer' } }).on(
      V3,
      ({ data }) => ({ key: { k: '' }, increment: { units: data.units } }),
    )
    const views = [Total('inline'), Total('async'), All('inline'), All('async')]
    const hooked = []
    const hooks = { beforeCommit: ({ events }) => hooked.push(...events) }
    const store = await testStore({ projections: [...views, Flat], subscriptions: [subscription], hooks })
    const { events: committed } = await append(store, 'c', history)
    await catchUp(store)

    const session = store.session()
    const { events } = session
    for (const read of [
      committed,
      hooked,
      seen,
      await events.read('c', { types: [V3] }),
      await events.query({ types: ['Put'] }).all(),
      await take(events.query().stream(), 4),
      await take(store.tail({ types: [V3] }), 4),
    ]) {
      expect(read).toMatchObject(current)
    }
    expect((await events.fetchByTags(Total('live'), { tags: ['t'] })).state.units).toBe(1)
    const states = [
      ...views.map((view) => session.load(view, 'c')),
      events.aggregate(Total('live'), 'c'),
      events.fetchLatest(Total('live'), 'c'),
    ]
    expect((await Promise.all(states)).map(({ units }) => units)).toEqual(range(6).map(() => 1111))
    expect(await sql(`SELECT units FROM ${store.schema}.flat`)).toEqual([{ units: 1111 }])
    expect((await take(store.exportEvents(), 4)).map(({ type }) => type)).toEqual(
      history.map(({ type }) => type),
    )
  })

  test('what would silently miss events is refused', async () => {
    const Old = singleStream('old', { initial }).on(V1, add)
    expect(() => openStore({ events: [V3], projections: [Old] })).toThrow(
      /"old" handles "Added", but those events are read as "Added.v3"/,
    )
    expect(() => openStore({ events: [V2, defineEvent('Other').upcasts(V1, () => ({}))] })).toThrow(
      /two successors/,
    )
    expect(() => openStore({ events: [defineEvent('A').upcasts(defineEvent('A'), () => ({}))] })).toThrow(
      /succeeds itself/,
    )
    await expect((await testStore()).session().events.fetchLatest(Total('live'), 'c')).rejects.toThrow(
      /Add it to "events"/,
    )
  })

  test('an upcaster that throws names the event, and fails an append before it is stored', async () => {
    const store = await testStore({ events: [defineEvent('New').upcasts(Viewed, ({ a }) => ({ b: a.b }))] })
    await expect(append(store, 'c', [Viewed()])).rejects.toMatchObject({ code: 'UPCAST_FAILED' })
    await append(openStore({ schema: store.schema }), 'c', [Viewed()], { expectedVersion: 0 })
    await expect(store.session().events.read('c')).rejects.toThrow(
      /"Viewed" event at version 1 of stream "c" cannot be upcast/,
    )
  })

  test('given, when and then need no database, and fail when they should', async () => {
    const Checked = defineEvent('Checked', { validate: { required: ['n'] } })
    const double = (state) => (state ? [V2({ qty: state.units })] : Promise.reject(new RangeError('empty')))
    const scenario = given(Total('inline'), history, { stream: 'c' })
    await scenario.thenState({ id: 'c', units: 1111 })
    await scenario.when(double).thenEvents([V3({ units: 1111, at: new Date(1) })])
    await scenario.when(double).thenState({ id: 'c', units: 2222 })
    await given(Total('inline')).when(double).thenThrows(RangeError)
    await scenario.when(() => [Checked({})]).thenThrows({ code: 'VALIDATION_FAILED' })
    for (const wrong of [
      () => scenario.thenState(null),
      () => scenario.when(double).thenEvents([]),
      () => scenario.when(double).thenState({ id: 'c', units: 1111 }),
      () => scenario.when(double).thenThrows(),
      () => given(Total('inline')).when(double).thenThrows(/full/),
    ]) {
      expect((await failureOf(wrong)).code, String(wrong)).toBe('ERR_ASSERTION')
    }
  })
})
