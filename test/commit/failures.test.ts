import { defineDocument } from 'erminedb'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  deferred,
  failureOf,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { cart, item, sales, skuTable, User } from '../support/shop.ts'

function write(session) {
  session.store(User, { id: 'a' })
  session.events.append('c', [item()])
}

const stored = async (store) => [
  await store.session().query(User).count(),
  (await store.session().events.read('c')).length,
]

async function behindProxy(config = {}) {
  const proxy = await startProxy()
  return { proxy, store: await testStore({ documents: [User], ...config, connection: proxy.url }) }
}

test.each([
  [1, 'documents and events', []],
  [2, 'an inline single-stream view and flat table', [cart('inline'), skuTable('inline')]],
  [3, 'an inline multi-stream view', [cart('inline'), sales('inline')]],
])('a commit takes %i round trips with %s', async (expected, _, projections) => {
  const { proxy, store } = await behindProxy({ projections })
  expect(await proxy.roundTrips(() => commit(store, write))).toBe(expected)
})

test('a connection lost before the commit was sent keeps the queue, and a retry stores it once', async () => {
  const { proxy, store } = await behindProxy({ projections: [cart('inline')] })
  const session = store.session()
  write(session)
  proxy.onRequest = (text) => (text.includes('em_append') ? 'cut after' : undefined)
  await expect(session.commit()).rejects.toMatchObject({ code: 'CONNECTION_FAILED' })
  expect(await stored(store)).toEqual([0, 0])
  proxy.onRequest = () => {}
  await session.commit()
  expect(await stored(store)).toEqual([1, 1])
})

test.each([
  ['cut before', 0],
  ['cut after', 1],
])('a connection %s COMMIT arrives is COMMIT_UNKNOWN, and is not retried blindly', async (verdict, count) => {
  const { proxy, store } = await behindProxy()
  proxy.onRequest = (text) => (text.includes('em_append') ? verdict : undefined)
  await expect(commit(store, write)).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' })
  expect(await stored(store)).toEqual([count, count])
})

test('a backend that is killed while it waits is known not to have committed', async () => {
  const store = await testStore({ documents: [User] })
  const holder = await begin()
  await commit(store, (session) => session.events.append('c', [item()]), { transaction: holder })
  const failure = failureOf(commit(store, write))
  await sql('SELECT pg_terminate_backend($1)', await blockedBackends(1))
  expect(await failure).toMatchObject({ code: 'CONNECTION_FAILED', sqlState: '57P01' })
  await holder.query('ROLLBACK')
  expect(await stored(store)).toEqual([0, 0])
})

test('a backend that is killed between two statements of a commit fails only that commit', async () => {
  const [inHand, killed] = [deferred(), deferred()]
  const validate = {
    '~standard': {
      version: 1,
      vendor: 'test',
      validate: async (value) => inHand.resolve() ?? killed.promise.then(() => ({ value })),
    },
  }
  const connection = { connectionString: databaseUrl(), max: 1 }
  const store = await testStore({
    documents: [User],
    projections: [cart('inline', 'cart', { validate })],
    connection,
  })
  const session = store.session()
  write(session)
  const failure = failureOf(session.commit())
  await inHand.promise
  const idle = `FROM pg_stat_activity WHERE state = 'idle in transaction' AND query LIKE '%${store.schema}%' AND pid <> pg_backend_pid()`
  expect(await sql(`SELECT pg_terminate_backend(pid, 10000) AS ended ${idle}`)).toEqual([{ ended: true }])
  killed.resolve()
  expect(['CONNECTION_FAILED', 'COMMIT_UNKNOWN']).toContain((await failure).code)
  expect(await stored(store)).toEqual([0, 0])
  await session.commit()
  expect(await stored(store)).toEqual([1, 1])
})

test('a signal cancels the statement on the server, and a pool of one works afterwards', async () => {
  const store = await testStore({
    documents: [User],
    connection: { connectionString: databaseUrl(), max: 1 },
  })
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_streams`)
  const session = store.session()
  write(session)
  const controller = new AbortController()
  const failure = failureOf(session.commit({ signal: controller.signal }))
  await blockedBackends(1)
  await expect(session.load(User, 'a', { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    code: 'TIMEOUT',
  })
  controller.abort('enough')
  expect(await failure).toMatchObject({ code: 'ABORTED', cause: 'enough' })
  await blockedBackends(0)
  await holder.query('ROLLBACK')
  expect(await stored(store)).toEqual([0, 0])
})

test('commits that name their rows in opposite orders never deadlock', async () => {
  const store = await testStore({ documents: [User], projections: [sales('inline'), skuTable('inline')] })
  // A caller's transaction cannot be retried, so a deadlock would come out.
  const writers = range(6).map(async (writer) => {
    const transaction = await begin()
    const names = writer % 2 ? ['a', 'b', 'c'] : ['c', 'b', 'a']
    const writes = [
      (session) =>
        names.map((id, n) => (n === writer % 3 ? session.delete(User, id) : session.store(User, { id }))),
      (session) => names.map((name) => session.events.append(name, [item(1, 'x')])),
      (session) =>
        session.events.append(
          `own-${writer}`,
          names.map((sku) => item(1, sku)),
        ),
    ]
    for (const round of range(45)) {
      await commit(store, writes[Math.floor(round / 15)], { transaction })
      await transaction.query('COMMIT AND CHAIN')
    }
  })
  await Promise.all(writers)
  expect(await sql(`SELECT sum(sold)::int AS sold FROM ${store.schema}.sku_sales`)).toEqual([
    { sold: 6 * 30 * 3 },
  ])
})

// JavaScript's own sort puts the emoji first.
const [FIRST, LAST] = ['Ａ', '😀']
const writeBoth = (write) => (store) =>
  commit(store, (session) => [LAST, FIRST].map((id) => write(session, id)))
const Upgraded = defineDocument('user', { upcasters: [(user) => user] })

test.each([
  ['an append', 'em_streams', writeBoth((session, id) => session.events.append(id, [item()]))],
  [
    'a bulk append',
    'em_streams',
    (store) => store.bulkAppend([LAST, FIRST].map((stream) => ({ stream, ...item() }))),
  ],
  ['a store', 'em_doc_user', writeBoth((session, id) => session.store(Upgraded, { id }))],
  ['an upgrade', 'em_doc_user', (store) => store.upgradeDocuments(Upgraded)],
])('%s locks its rows in the order of their bytes', async (_, table, write) => {
  const older = await testStore({ documents: [User] })
  await writeBoth((session, id) => [session.store(User, { id }), session.events.append(id, [item()])])(older)
  const store = openStore({ schema: older.schema, documents: [Upgraded] })
  await store.migrate()
  const holder = await begin()
  const lock = (id) =>
    holder.query(`SELECT FROM ${store.schema}.${table} WHERE id = $1 FOR UPDATE SKIP LOCKED`, [id])
  await lock(LAST)
  const writing = write(store)
  await blockedBackends()
  expect((await lock(FIRST)).rowCount).toBe(0)
  await holder.query('COMMIT')
  await writing
})

test("a deadlock with somebody else's transaction is retried", async () => {
  const store = await testStore({ documents: [User] })
  const both = (session) => ['a', 'b'].map((id) => session.store(User, { id, by: 'ermine' }))
  await commit(store, both)
  const rival = await begin()
  // The backend whose timer fires first is the one that is rolled back.
  await rival.query(`SET LOCAL deadlock_timeout = '1min'`)
  await rival.query(`LOCK ${store.schema}.em_streams`)
  const committing = commit(store, (session) => {
    both(session)
    session.events.append('c', [item()])
  })
  const holdsDocuments = `SELECT FROM pg_locks WHERE NOT granted AND relation = '${store.schema}.em_streams'::regclass`
  await rival.query(`DO $$ BEGIN
    WHILE NOT EXISTS (${holdsDocuments}) LOOP PERFORM pg_sleep(0.001); END LOOP;
    DELETE FROM ${store.schema}.em_doc_user;
  END $$`)
  await rival.query('COMMIT')
  await committing
  expect(await stored(store)).toEqual([2, 1])
})

test('a commit is durable even where synchronous_commit is off by default', async () => {
  const connection = databaseUrl({ options: '-c synchronous_commit=off' })
  const store = await testStore({ documents: [User], connection })
  await sql(
    `ALTER TABLE ${store.schema}.em_doc_user ADD setting text DEFAULT current_setting('synchronous_commit')`,
  )
  await commit(store, write)
  expect(await sql(`SELECT setting FROM ${store.schema}.em_doc_user`)).toEqual([{ setting: 'on' }])
})

test("closing waits for work under way, and leaves the caller's pool open", async () => {
  const pool = new pg.Pool({ connectionString: databaseUrl() })
  onTestFinished(() => pool.end())
  const first = await testStore({ documents: [User], connection: pool })
  const second = openStore({ documents: [User], connection: pool, schema: first.schema })
  const session = second.session()
  write(session)
  const begun = [session.commit(), second.execute(cart('live'), 'd', () => [item()])]
  const closing = second.close()
  await expect(commit(second, write)).rejects.toMatchObject({ code: 'STORE_CLOSED' })
  await Promise.all([...begun, closing, second.close()])
  await expect(session.load(User, 'a')).rejects.toMatchObject({ code: 'STORE_CLOSED' })
  expect(await stored(first)).toEqual([1, 1])
})

test("a caller's pool with no free connection gives an error, not a hang", async () => {
  const pool = new pg.Pool({ connectionString: databaseUrl(), max: 1 })
  onTestFinished(() => pool.end())
  const { schema } = await testStore({ documents: [User] })
  const store = openStore({ documents: [User], schema, connection: pool, timeouts: { connect: 50 } })
  const held = await pool.connect()
  await expect(store.session().load(User, 'a')).rejects.toThrow(/connections came free in time/)
  held.release()
  await expect.poll(() => pool.idleCount).toBe(1)
})

test('a commit that waited behind a failed one fails too, and a retry keeps their order', async () => {
  const { proxy, store } = await behindProxy({ projections: [cart('inline')] })
  const session = store.session()
  proxy.onRequest = (text) => (text.includes('em_append') ? 'cut before' : undefined)
  const commits = [1, 2].map((qty) => {
    session.events.append('c', [item(qty)])
    return failureOf(session.commit())
  })
  session.events.append('c', [item(3)])
  expect(await Promise.all(commits)).toMatchObject([
    { code: 'CONNECTION_FAILED' },
    { code: 'CONNECTION_FAILED' },
  ])
  proxy.onRequest = () => {}
  expect((await session.commit()).events.map((event) => event.data.qty)).toEqual([1, 2, 3])
})

test.each([
  ['COMMIT_UNKNOWN', [], 'cut after'],
  ['COMMIT_UNKNOWN', [], 'cut before'],
  ['CONNECTION_FAILED', [cart('inline')], 'cut after'],
])(
  'after %s, the same work under the same key on the same session is stored once',
  async (code, projections, verdict) => {
    const { proxy, store } = await behindProxy({ projections })
    const session = store.session()
    const request = () => {
      write(session)
      return session.commit({ idempotencyKey: 'request' })
    }
    proxy.onRequest = (text) => (text.includes('em_append') ? verdict : undefined)
    await expect(request()).rejects.toMatchObject({ code })
    proxy.onRequest = () => {}
    const { position } = await request()
    expect(await stored(store)).toEqual([1, 1])
    expect(await session.events.read('c')).toMatchObject([{ position }])
  },
)
