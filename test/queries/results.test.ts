import { compileQuery, defineDocument } from 'erminedb'
import { sql as raw } from 'kysely'
import { describe, expect, test } from 'vitest'
import {
  abortWhileBlocked,
  applicationName,
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  englishDatabaseUrl,
  failureOf,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { cart, item, skuTable, User } from '../support/shop.ts'

const Order = defineDocument('order', { softDelete: true })
const ada = { id: 'ada', city: 'Oslo', joined: new Date(1) }
const bo = { id: 'bo', city: 'Oslo' }
const orders = [
  { id: 'o1', user: 'ada', watchers: ['bo', 'gone', 'ada'], total: 0.1 },
  { id: 'o2', user: 'ada', watchers: [], total: 0.2 },
  { id: 'o3', user: 'gone', total: 5 },
]

async function shop(config = {}) {
  const store = await testStore({ documents: [User, Order], ...config })
  await store.bulkInsert(User, [ada, bo])
  await store.bulkInsert(Order, orders)
  return store
}

async function numbers(count, config = {}) {
  const store = await testStore({ documents: [User], ...config })
  await store.bulkInsert(
    User,
    range(count).map((n) => ({ n })),
  )
  return { store, query: store.session().query(User).orderBy('n') }
}

test('figures are exact, cover what all() would return, and groups are queried like documents', async () => {
  const query = (await shop()).session().query(Order)
  const none = query.where('total', '>', 9)
  expect([
    await query.limit(2).sum('total'),
    await query.offset(1).min('total'),
    await query.avg('watchers.$length'),
  ]).toEqual([0.3, 0.2, 1.5])
  expect([await none.sum('total'), await none.avg('total'), await none.max('total')]).toEqual([0, null, null])
  const byUser = query.groupBy('user', (g) => ({ orders: g.count(), total: g.sum('total') }))
  expect(await byUser.orderBy('total', 'desc').all()).toEqual([
    { user: 'gone', orders: 1, total: 5 },
    { user: 'ada', orders: 2, total: 0.3 },
  ])
  expect(await byUser.where('orders', '>', 1).select('user').all()).toEqual([{ user: 'ada' }])
  expect([await byUser.count(), await byUser.max('orders')]).toEqual([2, 2])
  expect(await query.select('user').distinct().all()).toEqual([{ user: 'ada' }, { user: 'gone' }])
  expect(await query.orderBy('user', 'desc').select('user').distinct().first()).toEqual({ user: 'gone' })
})

test('related documents come in the same round trip', async () => {
  const proxy = await startProxy()
  const store = await shop({ connection: proxy.url })
  const session = store.session()
  const query = session
    .query(Order)
    .include('user', User, { from: 'user' })
    .include('watchers', User, { from: 'watchers' })
  expect(await query.all()).toEqual([
    { document: orders[0], user: ada, watchers: [bo, ada] },
    { document: orders[1], user: ada, watchers: [] },
    { document: orders[2], user: null, watchers: null },
  ])
  expect(await proxy.roundTrips(() => query.all())).toBe(1)
  expect(JSON.parse(await query.json())).toEqual(JSON.parse(JSON.stringify(await query.all())))

  await commit(store, (other) => other.delete(Order, 'o1'))
  expect(await session.query(User).select('id').include('orders', Order, { by: 'user' }).all()).toEqual([
    { id: 'ada', orders: [orders[1]] },
    { id: 'bo', orders: [] },
  ])
  expect(() => query.include('document', User, { from: 'user' })).toThrow(/is taken/)
})

test('JSON text is passed on unparsed', async () => {
  const store = await shop()
  await sql(`UPDATE ${store.schema}.em_doc_user SET data = data || '{"big": 12345678901234567890.10}'`)
  const session = store.session()
  const query = session.query(User)
  for (const text of [
    await query.json(),
    await query.firstJson(),
    await query.select('big').json(),
    await session.loadJson(User, 'ada'),
  ]) {
    expect(text).toContain('12345678901234567890.10')
  }
  const none = query.where('id', '=', 'x')
  expect([await none.json(), await none.firstJson(), await session.loadJson(User, 'x')]).toEqual([
    '[]',
    null,
    null,
  ])
})

test('the SQL text runs by itself, and holds no operand', async () => {
  const query = (await shop()).session().query(User).where('city', '=', 'Oslo').limit(1)
  const { sql: text, parameters } = query.toSQL()
  expect(text).not.toContain('Oslo')
  expect(await sql(text, parameters)).toMatchObject([{ id: 'ada' }])
  expect(await query.explain({ analyze: true })).toMatch(/em_doc_user.*Execution Time/s)
})

describe('pages', () => {
  test('mixed-case keys with ties come once each on an English database', async () => {
    const store = await testStore({ documents: [User], connection: await englishDatabaseUrl() })
    const names = ['a', 'A', 'b', 'B', 'é', 'Z', null]
    await store.bulkInsert(
      User,
      range(42).map((n) => ({ id: `${'xX'[n % 2]}${n}`, name: names[n % 7] })),
    )
    const query = store.session().query(User).orderBy('name')
    const seen = []
    for (let page = {}; page.next !== null; seen.push(...page.items))
      page = await query.page({ size: 4, after: page.next })
    expect(seen).toEqual(await query.all())
    expect(seen.map(({ name }) => name)).toEqual(names.flatMap((name) => range(6).map(() => name)))
  })

  test('a cursor survives the loss of its row, and fits only its own order', async () => {
    const { store, query } = await numbers(4)
    const { items, next } = await query.page({ size: 2 })
    await commit(store, (session) => items.map(({ id }) => session.delete(User, id)))
    expect(await query.select('n').page({ size: 2, after: next })).toEqual({
      items: [{ n: 2 }, { n: 3 }],
      next: null,
    })
    for (const [other, after] of [
      [query.orderBy('m'), next],
      [query, `${next}A`],
      [query, next.slice(0, -1)],
    ]) {
      await expect(other.page({ size: 2, after })).rejects.toMatchObject({ code: 'INVALID_QUERY' })
    }
  })

  test('a page past the end still has the total', async () => {
    expect(await (await numbers(5)).query.page({ size: 2, number: 9 })).toEqual({
      items: [],
      total: 5,
      pages: 3,
    })
  })
})

describe('stream', () => {
  const openTransactions = async () =>
    (
      await sql(
        `SELECT FROM pg_stat_activity WHERE application_name = $1 AND state = 'idle in transaction'`,
        [applicationName],
      )
    ).length

  test('it gives one snapshot in order, and fetches only as it is read', async () => {
    const proxy = await startProxy()
    const { store, query } = await numbers(5000, { connection: proxy.url })
    const stream = query.stream()
    expect(await proxy.roundTrips(() => stream.next())).toBe(2)
    await commit(store, (session) => session.deleteWhere(User, (f) => f.and([])))
    const rest = []
    for await (const { n } of stream) rest.push(n)
    expect(rest).toEqual(range(5000).slice(1))
    expect(await openTransactions()).toBe(0)
  })

  test('its batches shrink to fit large documents', async () => {
    const proxy = await startProxy()
    const store = await testStore({ documents: [User], connection: proxy.url })
    await store.bulkInsert(
      User,
      range(12).map(() => ({ text: 'x'.repeat(2 ** 20) })),
    )
    const counts = []
    proxy.onRequest = (text) => void counts.push(...(text.match(/(?<=FETCH )\d+/) ?? []))
    for await (const _ of store.session().query(User).stream());
    expect(new Set(counts.slice(1))).toEqual(new Set(['1']))
  })

  test('leaving the loop frees the connection of a pool of one', async () => {
    const { query } = await numbers(100, { connection: { connectionString: databaseUrl(), max: 1 } })
    for await (const _ of query.stream()) break
    expect(await query.count()).toBe(100)
  })

  test.each([
    ['TIMEOUT', { idleTimeout: 50 }, () => {}],
    ['ABORTED', {}, (_, controller) => controller.abort()],
    ['STORE_CLOSED', {}, (store) => store.close()],
  ])('one that is left unread lets go, and then fails with %s', async (code, options, end) => {
    const { store, query } = await numbers(100)
    const controller = new AbortController()
    const stream = query.stream({ ...options, signal: controller.signal })
    await stream.next()
    await end(store, controller)
    await expect.poll(openTransactions).toBe(0)
    const readOn = async () => {
      for await (const _ of stream);
    }
    expect((await failureOf(readOn)).code).toBe(code)
  })

  test("in a caller's transaction the loop can write through the same session", async () => {
    const { store } = await numbers(30)
    const session = store.session({ transaction: await begin() })
    for await (const user of session.query(User).stream()) {
      session.store(User, { ...user, n: 1 })
      await session.commit()
    }
    expect(await session.query(User).sum('n')).toBe(30)
  })
})

describe('batch', () => {
  test('loads, queries and streams of events share one round trip', async () => {
    const proxy = await startProxy()
    const Cart = cart('live')
    const store = await shop({ connection: proxy.url })
    await commit(store, (session) => session.events.append('c', [item(2)]))
    const compiled = compileQuery(Order, (query, p) => query.where('user', '=', p.user))
    let results = {}
    const trips = await proxy.roundTrips(async () => {
      results = await store.session().batch((session) => ({
        user: session.load(User, 'ada'),
        page: session.query(User).page({ size: 1, number: 2 }),
        total: session.query(Order).sum('total'),
        orders: session.query(compiled, { user: 'ada' }).count(),
        cart: session.events.fetchLatest(Cart, 'c'),
      }))
    })
    expect(results).toEqual({
      user: ada,
      page: { items: [bo], total: 2, pages: 2 },
      total: 5.3,
      orders: 2,
      cart: { id: 'c', items: 2 },
    })
    expect(trips).toBe(1)
  })

  test('its reads share one snapshot', async () => {
    const store = await shop()
    const writer = await begin()
    await writer.query(`LOCK ${store.schema}.em_doc_order`)
    const reading = store
      .session()
      .batch((session) => [User, Order, User].map((type) => session.query(type).count()))
    await blockedBackends(1)
    await writer.query(`DELETE FROM ${store.schema}.em_doc_user; COMMIT`)
    expect(await reading).toEqual([2, 3, 2])
  })

  test('one bad read fails it, and the session goes on', async () => {
    const session = (await shop()).session()
    const bad = () => session.query(User).where('city', 'matches', '(').all()
    await expect(session.batch(() => [session.load(User, 'ada'), bad()])).rejects.toMatchObject({
      code: 'INVALID_QUERY',
    })
    await expect(
      session.batch(() => [
        session.load(User, ''),
        session.events.read(''),
        session.query(User).page({}),
        session.query(User).limit(-1),
      ]),
    ).rejects.toThrow(/limit/)
    await expect(session.batch(async () => [await session.load(User, 'ada')])).rejects.toThrow(
      /must not be async/,
    )
    expect(await session.batch(() => [session.load(User, 'bo')])).toEqual([bo])
  })
})

describe('compiled queries', () => {
  test('one is built once, and takes its operands, limit and offset each time', async () => {
    const { store } = await numbers(10)
    let builds = 0
    const Above = compileQuery(User, (users, p) => {
      builds++
      return users.where('n', '>', p.n).orderBy('n').offset(p.skip).limit(p.take).select('n')
    })
    const run = (args) => store.session().query(Above, args)
    expect(await run({ n: 1, skip: 0, take: 2 }).all()).toEqual([{ n: 2 }, { n: 3 }])
    expect(await run({ n: 6, skip: 2, take: 5 }).all()).toEqual([{ n: 9 }])
    expect(await run({ n: 6, skip: 0, take: 5 }).count()).toBe(3)
    expect(builds).toBe(1)
    for (const args of [
      { n: 1, skip: 0 },
      { n: {}, skip: 0, take: 1 },
      { n: 1, skip: -1, take: 1 },
    ]) {
      await expect(run(args).all()).rejects.toMatchObject({ code: 'INVALID_QUERY' })
    }
  })

  test('a parameter that is used as a value is refused', async () => {
    const session = (await numbers(0)).store.session()
    for (const build of [
      (q, p) => q.where('n', 'in', [p.n]),
      (q, p) => q.where('n', '=', `${p.n}!`),
      (q) => q.all(),
    ]) {
      expect((await failureOf(() => session.query(compileQuery(User, build), { n: 1 }))).code).toBe(
        'INVALID_QUERY',
      )
    }
  })
})

describe('Kysely', () => {
  async function withTable() {
    const store = await shop({ projections: [skuTable('inline')] })
    await sql(`CREATE TABLE ${store.schema}.audit (users int UNIQUE, note jsonb, bytes bytea)`)
    const on = (session) => session.kysely().withSchema(store.schema)
    return { store, on }
  }

  test("it reads with pg's types, also as a stream, and cannot write past the commit", async () => {
    const { store, on } = await withTable()
    await commit(store, (session) => session.events.append('c', [item(2)]))
    const db = on(store.session())
    expect(await db.selectFrom('sku_sales').select(['sku', 'sold']).where('sold', '>', 1).execute()).toEqual([
      { sku: 'a', sold: 2 },
    ])
    const streamed = []
    for await (const row of db.selectFrom('em_doc_order').select('data').orderBy('id').stream(2))
      streamed.push(row.data)
    expect(streamed).toEqual(orders)
    await expect(db.insertInto('audit').values({ users: 1 }).execute()).rejects.toThrow(/session.queue\(\)/)
    await expect(db.transaction().execute(async () => {})).rejects.toThrow(/session.queue\(\)/)
  })

  test('a queued statement is captured, runs in its turn, and fails with the commit', async () => {
    const { store, on } = await withTable()
    const write = (id) => (session) => {
      const [note, bytes] = [{ by: id }, Buffer.from([0, 1])]
      session.store(User, { id })
      const users = raw`(SELECT least(count(*), 3) FROM ${raw.id(store.schema, 'em_doc_user')})`
      session.queue(on(session).insertInto('audit').values({ users, note, bytes }))
      session.delete(User, 'bo')
      note.by = 'changed'
      bytes.fill(9)
    }
    await commit(store, write('cy'))
    await expect(commit(store, write('di'))).rejects.toMatchObject({
      code: 'DATABASE_ERROR',
      sqlState: '23505',
    })
    expect(await sql(`SELECT * FROM ${store.schema}.audit`)).toEqual([
      { users: 3, note: { by: 'cy' }, bytes: Buffer.from([0, 1]) },
    ])
    expect(await store.session().query(User).distinct('id')).toEqual(['ada', 'cy'])
    store.session().queue(raw.raw(`${'/* note */ '.repeat(100)} SELECT CASE WHEN true THEN 1 /* last */ END`))
    expect(() =>
      store.session().queue(raw`/* a /* b */ c */ -- d
 commit`),
    ).toThrow(/begin or end a transaction/)
  })

  test("in a caller's transaction it sees that transaction", async () => {
    const { store, on } = await withTable()
    const session = store.session({ transaction: await begin() })
    session.queue(raw`INSERT INTO ${raw.id(store.schema, 'audit')} VALUES (${7})`)
    await session.commit()
    expect(await on(session).selectFrom('audit').select('users').execute()).toEqual([{ users: 7 }])
    expect(await on(store.session()).selectFrom('audit').select('users').execute()).toEqual([])
  })
})

test('a signal cancels every kind of wait on the server', async () => {
  const store = await shop()
  await (await begin()).query(`LOCK ${store.schema}.em_doc_user, ${store.schema}.em_events`)
  const session = store.session()
  const query = session.query(User)
  const calls = [
    ...['all', 'first', 'count', 'exists', 'json', 'firstJson', 'explain'].map(
      (method) => (signal) => query[method]({ signal }),
    ),
    ...['sum', 'avg', 'min', 'max', 'distinct'].map((method) => (signal) => query[method]('n', { signal })),
    ...['load', 'loadWithMetadata', 'loadJson'].map(
      (method) => (signal) => session[method](User, 'a', { signal }),
    ),
    (signal) => query.page({ size: 1, signal }),
    (signal) => query.page({ size: 1, number: 1, signal }),
    (signal) => query.stream({ signal }).next(),
    (signal) => session.batch(() => [query.all(), query.count()], { signal }),
    (signal) =>
      session.kysely({ signal }).withSchema(store.schema).selectFrom('em_doc_user').selectAll().execute(),
    (signal) => session.events.read('c', { signal }),
    (signal) => store.execute(cart('live'), 'c', () => [], { signal }),
    (signal) => store.bulkInsert(User, [{}], { signal }),
    (signal) => store.bulkInsert(User, [{}], { signal, onDuplicate: 'skip' }),
    (signal) => store.upgradeDocuments(User, { signal }),
    (signal) => store.status({ signal }),
    (signal) => session.events.query().all({ signal }),
    (signal) => session.events.listStreams({ signal }),
    (signal) => session.events.fetchByTags({ tags: ['a'] }, { signal }),
    (signal) => store.exportEvents({ signal }).next(),
    (signal) => store.compact(cart('live'), 'c', { signal }),
    (signal) => store.mask({ metadata: {}, signal }),
    (signal) => store.reset({ signal }),
  ]
  for (const call of calls) expect((await abortWhileBlocked(call)).code, String(call)).toBe('ABORTED')
})
