import { defineEvent } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { begin, blockedBackends, commit, failureOf, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, ItemAdded, item, User } from '../support/shop.ts'

const read = (store, stream = 'c') => store.session().events.read(stream)
const codeOf = async (call) => (await failureOf(call)).code

test('start wants a new stream, and "exists" an old one', async () => {
  const store = await testStore()
  const start = (stream) => commit(store, (session) => session.events.start(stream, [item()]))
  expect(await failureOf(append(store, 'c', [item()], { expectedVersion: 'exists' }))).toMatchObject({
    code: 'NOT_FOUND',
    stream: 'c',
  })
  await start('c')
  await expect(start('c')).rejects.toMatchObject({
    code: 'VERSION_CONFLICT',
    stream: 'c',
    expected: 0,
    actual: 1,
  })
  await append(store, 'c', [item()], { expectedVersion: 'exists' })
  await append(store, 'c', [item()], { expectedVersion: 'any' })
  expect(await read(store)).toHaveLength(3)
})

test('a stream keeps its type, and the config can require one', async () => {
  const store = await testStore({ requireStreamType: true })
  const bulk = (stream, ...types) =>
    store.bulkAppend(types.map((streamType) => ({ stream, streamType, ...item() })))
  await store.execute(cart('live'), 'c', () => [item()], { streamType: 'cart' })
  await append(store, 'c')
  await bulk('d', undefined, 'order')
  for (const call of [
    () => append(store, 'new'),
    () => append(store, 'c', [item()], { streamType: 'order' }),
    () => bulk('new', undefined),
    () => bulk('c', 'order'),
    () => bulk('new', 'cart', 'order'),
  ]) {
    expect(await codeOf(call), String(call)).toBe('WRONG_STREAM_TYPE')
  }
  expect(await store.session().events.listStreams()).toMatchObject([
    { id: 'c', type: 'cart', version: 2 },
    { id: 'd', type: 'order' },
  ])
})

test('metadata that is merged follows the rules of values, and nothing in it is dropped', async () => {
  const store = await testStore()
  const session = store.session({ metadata: { user: 'ada', headers: { a: 1 } } })
  const appendWith = (metadata) => session.events.append('c', [item()], { metadata })
  for (const metadata of [new Map([['b', 1]]), Buffer.from('b'), { headers: new Headers({ b: '1' }) }])
    expect((await failureOf(() => appendWith(metadata))).code).toBe('UNSTORABLE_VALUE')
  expect((await failureOf(() => appendWith(new Date()))).code).toBe('VALIDATION_FAILED')
  appendWith({ secret: 1, toJSON: () => ({ at: new Date(1), headers: { b: 2 } }) })
  appendWith({ headers: Object.assign(Object.create(null), { a: undefined }) })
  expect((await session.commit()).events.map(({ metadata }) => metadata)).toEqual([
    { user: 'ada', at: new Date(1), headers: { a: 1, b: 2 } },
    { user: 'ada', headers: {} },
  ])
})

test("metadata is the session's, then the append's, then the event's", async () => {
  const store = await testStore()
  const metadata = { correlationId: 'r', causationId: 'r', user: 'ada', headers: { a: 1, b: 1 } }
  const own = ItemAdded({}, { metadata: { user: undefined, headers: { b: new Date(2) } } })
  await commit(
    store,
    (session) => session.events.append('c', [item(), own], { metadata: { causationId: 'e' } }),
    { metadata },
  )
  await store.execute(cart('live'), 'd', () => [item()], { metadata: { user: 'bo' } })
  expect((await store.session().events.query().all()).map((event) => event.metadata)).toEqual([
    { ...metadata, causationId: 'e' },
    { ...metadata, causationId: 'e', headers: { a: 1, b: new Date(2) } },
    { user: 'bo' },
  ])
})

test.each([
  ['JSON Schema', { properties: { qty: { type: 'number', minimum: 1 } } }],
  ['an asynchronous Standard Schema', z.object({ qty: z.number().refine(async (qty) => qty > 0) })],
])('%s checks every way of appending', async (_, validate) => {
  const Checked = defineEvent('Checked', { validate })
  const store = await testStore({ events: [Checked] })
  for (const call of [
    () => append(store, 'c', [Checked({ qty: 1 }), Checked({ qty: 0 })]),
    () => append(store, 'c', [{ type: 'Checked', data: { qty: 0 } }]),
    () => store.bulkAppend([{ stream: 'c', type: 'Checked', data: { qty: 0 } }]),
  ]) {
    expect(await failureOf(call)).toMatchObject({
      code: 'VALIDATION_FAILED',
      stream: 'c',
      issues: [{ path: 'qty' }],
    })
  }
  expect(await read(store)).toEqual([])
  await expect(append(await testStore(), 'c', [Checked({ qty: 0 })])).rejects.toThrow(/Add it to "events"/)
})

describe('idempotencyKey', () => {
  function keyed(store, idempotencyKey, options = {}) {
    const session = store.session(options)
    session.insert(User, { id: 'a' })
    session.events.append('c', [item(), item()], { expectedVersion: 0 })
    return session.commit({ idempotencyKey })
  }

  test('a repeat is known before any version, changes nothing, and runs no hook', async () => {
    let runs = 0
    const store = await testStore({
      documents: [User],
      projections: [cart('inline')],
      hooks: { afterCommit: () => runs++ },
    })
    const results = await Promise.all(range(10).map(() => keyed(store, 'k')))
    expect(results.filter(({ duplicate }) => duplicate)).toEqual(
      range(9).map(() => ({ position: 2, events: [], duplicate: true })),
    )
    expect([(await read(store)).length, runs]).toEqual([2, 1])
    expect(await codeOf(keyed(store, 'another'))).toBe('ALREADY_EXISTS')
    expect(await store.session().commit({ idempotencyKey: 'another' })).toMatchObject({ duplicate: false })
  })

  test.each([
    ['COMMIT', true],
    ['ROLLBACK', false],
  ])('a repeat waits for a racing commit, which ends in %s', async (ending, duplicate) => {
    const store = await testStore({ documents: [User] })
    const transaction = await begin()
    await keyed(store, 'k', { transaction })
    const repeat = keyed(store, 'k')
    await blockedBackends(1)
    await transaction.query(ending)
    expect(await repeat).toMatchObject({ duplicate })
    expect(await read(store)).toHaveLength(2)
  })

  test('a key belongs to its tenant, and is forgotten after its retention', async () => {
    const store = await testStore({
      documents: [User],
      tenancy: { strategy: 'shared' },
      idempotencyRetention: 3_600_000,
    })
    const use = async (tenant, idempotencyKey) =>
      (await store.session({ tenant }).commit({ idempotencyKey })).duplicate
    const age = (minutes) =>
      sql(`UPDATE ${store.schema}.em_commit_keys SET expires_at = expires_at - $1 * interval '1 minute'`, [
        minutes,
      ])
    expect([await use('one', 'k'), await use('two', 'k')]).toEqual([false, false])
    await age(59)
    expect(await use('one', 'k')).toBe(true)
    await age(2)
    expect([await use('one', 'k'), await use('one', 'k')]).toEqual([false, true])
    expect(await sql(`SELECT tenant_id FROM ${store.schema}.em_commit_keys`)).toEqual([{ tenant_id: 'one' }])
  })

  test('a repeated command does not decide again', async () => {
    const store = await testStore()
    const once = (state) => (state ? Promise.reject(new Error('already done')) : [item()])
    const results = await Promise.all(
      range(6).map(() => store.execute(cart('live'), 'c', once, { idempotencyKey: 'k' })),
    )
    expect(results.map(({ position, duplicate }) => [position, duplicate]).sort()).toEqual([
      [1, false],
      ...range(5).map(() => [1, true]),
    ])
  })
})

describe.each(['cut before', 'cut after'])(
  'when the connection is %s COMMIT, calling commit() again stores the writes once',
  (verdict) => {
    const increment = (session) => session.patch(User, 'a', (p) => p.increment('n'))
    test.each([
      ['an append', (session) => [increment(session), session.events.append('c', [item()])], 1, undefined],
      [
        'an append with a version',
        (session) => [increment(session), session.events.start('c', [item()])],
        1,
        undefined,
      ],
      ['a patch', increment, 0, undefined],
      ['a key', (session) => [increment(session), session.events.start('c', [item()])], 1, 'k'],
    ])('%s', async (_, write, events, idempotencyKey) => {
      const proxy = await startProxy()
      let runs = 0
      const store = await testStore({
        documents: [User],
        connection: proxy.url,
        hooks: { afterCommit: () => runs++ },
      })
      await store.bulkInsert(User, [{ id: 'a' }])
      const session = store.session()
      write(session)
      for (const _attempt of range(2)) {
        proxy.onRequest = (text) => (/em_patch|em_receipts/.test(text) ? verdict : undefined)
        expect(await codeOf(session.commit({ idempotencyKey }))).toBe('COMMIT_UNKNOWN')
      }
      proxy.onRequest = () => {}
      if (!idempotencyKey) session.store(User, { id: 'later' })
      const result = await session.commit({ idempotencyKey })
      expect([result.events, result.duplicate]).toEqual([
        await read(store),
        idempotencyKey !== undefined && verdict === 'cut after',
      ])
      expect(result.events).toHaveLength(events)
      expect(await session.query(User).all()).toEqual([
        { id: 'a', n: 1 },
        ...(idempotencyKey ? [] : [{ id: 'later' }]),
      ])
      expect(runs).toBe(idempotencyKey ? 1 : 2)
    })
  },
)

test('a retry beside a first attempt that is still waiting on the server stores the writes once', async () => {
  const proxy = await startProxy()
  const store = await testStore({ documents: [User], connection: proxy.url })
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_doc_user`)
  const session = store.session()
  session.store(User, {})
  session.events.append('c', [item()])
  const first = failureOf(session.commit())
  await blockedBackends(1)
  proxy.cutAll()
  expect((await first).code).toBe('COMMIT_UNKNOWN')
  const retry = session.commit()
  await blockedBackends(2)
  await holder.query('ROLLBACK')
  expect((await retry).events).toEqual(await read(store))
  expect([(await read(store)).length, await session.query(User).count()]).toEqual([1, 1])
})

test('a commit of documents and events that times out writes neither, and is not tried again', async () => {
  const store = await testStore({ documents: [User] })
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_streams`)
  const session = store.session()
  session.store(User, {})
  session.events.append('c', [item()])
  expect(await codeOf(session.commit({ signal: AbortSignal.timeout(300) }))).toBe('TIMEOUT')
  await holder.query('ROLLBACK')
  await session.commit()
  expect([await read(store), await session.query(User).count()]).toEqual([[], 0])
})

test('an archived stream refuses appends, keeps its id and its view, and can be restored', async () => {
  const Cart = cart('inline')
  const store = await testStore({ projections: [Cart] })
  const { events } = store.session()
  expect(await codeOf(commit(store, (session) => session.events.archive('c')))).toBe('NOT_FOUND')
  await commit(store, (session) => [session.events.start('c', [item()]), session.events.archive('c')])
  for (const call of [
    () => append(store, 'c'),
    () => commit(store, (session) => session.events.start('c', [item()])),
    () => store.bulkAppend([{ stream: 'c', ...item() }]),
    () => commit(store, (session) => [session.events.append('c', [item()]), session.events.restore('c')]),
    () =>
      commit(store, (session) => [
        session.events.start('d', [item()]),
        session.events.archive('d'),
        session.events.append('d', [item()]),
      ]),
  ]) {
    expect(await codeOf(call), String(call)).toBe('STREAM_ARCHIVED')
  }
  expect(await events.fetchForWriting(Cart, 'c')).toMatchObject({ state: { items: 1 }, archived: true })
  await commit(store, (session) => [session.events.restore('c'), session.events.append('c', [item()])])
  expect(await events.streamInfo('c')).toMatchObject({ version: 2, archived: false })
})
