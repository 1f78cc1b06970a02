import { once } from 'node:events'
import { createServer } from 'node:net'
import { startDaemon, subscription } from 'erminedb'
import { startPostgres } from 'erminedb/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  begin,
  commit,
  databaseUrl,
  failureOf,
  freshDatabaseUrl,
  freshSchema,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { cart, item, recorder, sales, User } from '../support/shop.ts'

const Sales = sales('async')
const add = (store, tenant, options) =>
  commit(store, (session) => session.events.append('c', [item()]), { tenant, ...options })
const sold = async (store, tenant) => (await store.session({ tenant }).load(Sales, 'a'))?.sold
const codeOf = (promise) =>
  promise.then(
    () => 'done',
    ({ code }) => code,
  )

describe('the registry', () => {
  test('tenants are spread over the servers, and a running app and daemon notice each change', async () => {
    const servers = { a: await freshDatabaseUrl(), b: await freshDatabaseUrl() }
    const config = { schema: freshSchema(), tenancy: { strategy: 'registry', servers }, projections: [Sales] }
    const [admin, app] = [openStore(config), openStore(config)]
    await startDaemon(openStore(config))
    expect(await codeOf(add(app, 'one'))).toBe('UNKNOWN_TENANT')
    const placed = await Promise.all(['one', 'two', 'three', 'four'].map((name) => admin.tenants.add(name)))
    expect(placed.map(({ server }) => server).sort()).toEqual(['a', 'a', 'b', 'b'])
    const alone = await admin.tenants.add('alone', { server: 'b', dedicated: true })
    await admin.tenants.add('far', { connection: await freshDatabaseUrl() })
    for (const tenant of ['one', 'two', 'alone', 'far']) await add(app, tenant)
    await app.waitForProjections()
    expect([await sold(app, 'one'), await sold(app, 'alone'), await sold(app, 'far')]).toEqual([1, 1, 1])

    await admin.tenants.disable('one')
    await expect.poll(() => sold(app, 'one').catch(({ message }) => message)).toMatch(/is disabled/)
    await expect(admin.tenants.add('one')).rejects.toMatchObject({ code: 'ALREADY_EXISTS' })
    await admin.tenants.enable('one')
    expect(await sold(app, 'one')).toBe(1)

    await Promise.all(['one', 'alone'].map((name) => admin.tenants.remove(name)))
    expect(await sql('SELECT FROM pg_database WHERE datname = $1', [alone.database.split('/')[1]])).toEqual(
      [],
    )
    expect([await codeOf(add(app, 'one')), await codeOf(add(app, 'alone')), await sold(app, 'two')]).toEqual([
      'UNKNOWN_TENANT',
      'UNKNOWN_TENANT',
      1,
    ])
    await admin.tenants.add('one', { server: placed[0].server })
    expect(await sold(app, 'one')).toBeUndefined()
    await expect(
      admin.tenants.add('lost', { connection: 'postgres://u:secret@127.0.0.1:1/x' }),
    ).rejects.toThrow(/^Cannot connect to PostgreSQL at 127.0.0.1:1\/x/)
    await expect(admin.tenants.add('lost', { server: 'c' })).rejects.toThrow(/which has: "a", "b"/)
    expect((await admin.tenants.list()).map(({ name }) => name)).toEqual([
      'far',
      'four',
      'one',
      'three',
      'two',
    ])
  })

  test('known tenants go on while the list cannot be read', async () => {
    const proxy = await startProxy()
    const store = openStore({
      connection: proxy.url,
      schema: freshSchema(),
      tenancy: { strategy: 'registry', servers: { a: await freshDatabaseUrl() } },
    })
    await store.tenants.add('one')
    await add(store, 'one')
    let cuts = 0
    proxy.onRequest = (text) => (text.includes('em_tenants') && ++cuts ? 'cut before' : undefined)
    await expect.poll(async () => (await add(store, 'one')) && cuts, { interval: 200 }).toBeGreaterThan(0)
    expect([await codeOf(add(store, 'one')), await codeOf(add(store, 'other'))]).toEqual([
      'done',
      'CONNECTION_FAILED',
    ])
  })
})

test("with migrate: 'check' a new name creates nothing, and a removed one can come back empty", async () => {
  const config = { tenancy: { strategy: 'schema' }, documents: [User] }
  const store = await testStore(config)
  const checking = openStore({ ...config, schema: store.schema, migrate: 'check' })
  await expect(add(checking, 'new')).rejects.toThrow(/has no schema yet.*erminedb tenants add/)
  await Promise.all([add(store, 'new'), add(openStore({ ...config, schema: store.schema }), 'new')])
  expect((await add(checking, 'new')).events[0].version).toBe(3)
  await store.tenants.remove('new')
  expect((await add(store, 'new')).events[0].version).toBe(1)
})

test("a subscription from 'now' misses no event of a tenant that comes later", async () => {
  const { seen, subscription } = recorder({ from: 'now' })
  const store = await testStore({ tenancy: { strategy: 'schema' }, subscriptions: [subscription] })
  await store.bulkAppend([{ stream: 'c', ...item(), timestamp: new Date(0) }], { tenant: 'old' })
  await (await startDaemon(store)).stop()
  await add(store, 'later')
  await startDaemon(store)
  await store.waitForProjections()
  expect(seen.map(({ tenant }) => tenant)).toEqual(['later'])
})

test('dead letters, pauses and rewinds reach each log', async () => {
  let broken = true
  const handled = []
  const handle = ([{ tenant }]) => (broken ? JSON.parse('{') : handled.push(tenant))
  const store = await testStore({
    tenancy: { strategy: 'schema' },
    subscriptions: [subscription('mailer', { retries: 0, onError: 'skip', handle })],
  })
  for (const tenant of ['a', 'b']) await add(store, tenant)
  await startDaemon(store)
  await store.waitForProjections()
  const [first] = await store.deadLetters.list({ limit: 1 })
  const [second, ...rest] = await store.deadLetters.list({ after: first.id })
  broken = false
  for (const letter of [first, second]) await store.deadLetters.retry(letter.id)
  expect([handled.splice(0).sort(), rest]).toEqual([['a', 'b'], []])
  await store.pause('mailer', { tenant: 'a' })
  expect(await codeOf(store.rewind('mailer', 0))).toBe('UNKNOWN_TENANT')
  await store.rewind('mailer', 'beginning')
  await store.waitForProjections({ tenant: 'b' })
  expect([handled, (await store.status()).projections.map(({ state }) => state)]).toEqual([
    ['b'],
    ['paused', 'running'],
  ])
})

test("a caller's transaction on another tenant's database is refused", async () => {
  const databases = { a: await freshDatabaseUrl(), b: await freshDatabaseUrl() }
  const store = openStore({ tenancy: { strategy: 'databases', databases } })
  await store.migrate()
  const transaction = await begin({ connectionString: databases.a })
  expect([
    await codeOf(add(store, 'b', { transaction })),
    await codeOf(add(store, 'a', { transaction })),
  ]).toEqual(['CROSS_DATABASE', 'done'])
})

test('databases that are down or hang affect no other', async () => {
  const sockets = []
  const silent = createServer((socket) => sockets.push(socket.on('error', () => {}))).listen(0, '127.0.0.1')
  await once(silent, 'listening')
  const hanging = Object.fromEntries(
    range(12).map((n) => [`hangs ${n}`, `postgres://127.0.0.1:${silent.address().port}/d${n}`]),
  )
  const databases = {
    ...hanging,
    'a refusal': 'postgres://127.0.0.1:1/x',
    typo: 'postgres://u:p/w@x',
    well: databaseUrl(),
  }
  const config = {
    schema: freshSchema(),
    tenancy: { strategy: 'databases', databases },
    projections: [Sales],
    maxConnections: 8,
  }
  const store = openStore({ ...config, timeouts: { connect: 600_000 }, daemon: { pollInterval: 50 } })
  const hangUp = () => {
    silent.close()
    for (const socket of sockets) socket.destroy()
  }
  onTestFinished(hangUp)
  await startDaemon(store)
  const stuck = Promise.all(Object.keys(hanging).map((tenant) => codeOf(add(store, tenant))))
  await add(store, 'well')
  await store.waitForProjections({ tenant: 'well' })
  expect([await sold(store, 'well'), await codeOf(add(store, 'a refusal'))]).toEqual([1, 'CONNECTION_FAILED'])
  hangUp()
  expect(new Set(await stuck)).toEqual(new Set(['CONNECTION_FAILED']))
  expect((await store.status()).databases.filter(({ error }) => error === null)).toHaveLength(1)
  expect((await failureOf(store.migrate())).message).toMatch(
    /^In 127.0.0.1:1\/x: .* It failed in 14 of the 15 databases/,
  )
})

test('a small budget is shared by more databases than it has connections', async () => {
  const urls = await Promise.all(range(4).map(() => freshDatabaseUrl('', { application_name: 'budgeted' })))
  const tenancy = { strategy: 'databases', databases: Object.fromEntries(urls.entries()) }
  const store = openStore({ tenancy, projections: [Sales], maxConnections: 2 })
  await startDaemon(store)
  await Promise.all(range(20).map((n) => add(store, String(n % 4))))
  await store.waitForProjections()
  const open = () => sql("SELECT FROM pg_stat_activity WHERE application_name = 'budgeted'")
  await expect.poll(async () => (await open()).length).toBeLessThanOrEqual(2)
  expect(await Promise.all(range(4).map((n) => sold(store, String(n))))).toEqual([5, 5, 5, 5])
})

test('only queries that ask for it read a real replica, and the primary answers when that is down', async () => {
  const primary = await startPostgres()
  onTestFinished(() => primary.stop())
  const replica = await primary.startReplica()
  onTestFinished(() => replica.stop())
  const counted = []
  const count = (session) => session.query(User).fromReplica().count()
  const Counter = subscription('counter', {
    handle: async (_, { session }) => counted.push(await count(session)),
  })
  const store = openStore({
    connection: primary.url,
    replicas: replica.url,
    documents: [User],
    subscriptions: [Counter],
  })
  const write = (session) => [session.store(User, {}), session.events.append('c', [item()])]
  await commit(store, write)
  await expect
    .poll(() => sql('SELECT FROM ermine.em_doc_user', [], replica.url).catch(() => []))
    .toHaveLength(1)
  await sql('SELECT pg_wal_replay_pause()', [], replica.url)
  await expect
    .poll(() => sql('SELECT pg_get_wal_replay_pause_state() AS state', [], replica.url))
    .toEqual([{ state: 'paused' }])
  await commit(store, write)

  const session = store.session()
  const streamed = []
  for await (const user of session.query(User).fromReplica().stream()) streamed.push(user)
  expect([await count(session), streamed.length, await session.query(User).count()]).toEqual([1, 1, 2])
  expect((await session.events.fetchForWriting(cart('live'), 'c')).version).toBe(2)
  expect(await count(store.session({ transaction: await begin({ connectionString: primary.url }) }))).toBe(2)
  await startDaemon(store)
  await store.waitForProjections()
  expect(counted).toEqual([2])
  await replica.stop()
  expect(await count(session)).toBe(2)
})
