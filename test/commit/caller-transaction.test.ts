import { CamelCasePlugin, Kysely, ParseJSONResultsPlugin, PostgresDialect, sql as raw } from 'kysely'
import { PostgresJSDialect } from 'kysely-postgres-js'
import pg from 'pg'
import postgres from 'postgres'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  connect,
  databaseUrl,
  openStore,
  testStore,
} from '../support/database.ts'
import { cart, item, sales, User } from '../support/shop.ts'

const [Cart, Sales] = [cart('inline'), sales('inline')]
const config = { documents: [User], projections: [Cart, Sales] }

async function pgTransaction(settings) {
  const client = await begin(settings)
  return { transaction: client, run: (text) => client.query(text), end: (how) => client.query(how) }
}

function kysely() {
  const dialect = new PostgresDialect({ pool: new pg.Pool({ connectionString: databaseUrl() }) })
  const db = new Kysely({ dialect, plugins: [new CamelCasePlugin(), new ParseJSONResultsPlugin()] })
  onTestFinished(() => db.destroy())
  return db
}

async function kyselyTransaction() {
  const transaction = await kysely().startTransaction().execute()
  const end = (how) => transaction[how]().execute()
  onTestFinished(() => (transaction.isCommitted || transaction.isRolledBack ? undefined : end('rollback')))
  return { transaction, run: (text) => raw.raw(text).execute(transaction), end }
}

function write(session) {
  session.store(User, { id: 'a', at: new Date(1) })
  session.events.append('c', [item(2)])
}

describe.each([
  ['a pg client', () => pgTransaction({})],
  ['a pipelined pg client', () => pgTransaction({ pipeline: true })],
  ['a Kysely transaction with plugins', kyselyTransaction],
])('inside %s', (_, open) => {
  test.each([
    ['commit', 1],
    ['rollback', 0],
  ])("the caller's %s decides", async (how, kept) => {
    const store = await testStore(config)
    const { transaction, end } = await open()
    expect((await commit(store, write, { transaction })).position).toBe(1)
    const inside = store.session({ transaction })
    expect(await inside.load(User, 'a')).toEqual({ id: 'a', at: new Date(1) })
    expect(await inside.events.fetchForWriting(Cart, 'c')).toMatchObject({ state: { items: 2 }, version: 1 })

    const outside = store.session()
    const counts = () => Promise.all([User, Cart, Sales].map((source) => outside.query(source).count()))
    expect(await counts()).toEqual([0, 0, 0])
    await end(how)
    expect(await counts()).toEqual([kept, kept, kept])
    expect(await outside.events.read('c')).toHaveLength(kept)
  })

  test('a conflict undoes only its own commit, also when sessions race on the transaction', async () => {
    const store = await testStore(config)
    const { transaction, end } = await open()
    const attempt = (id, expectedVersion) =>
      commit(
        store,
        (session) => {
          session.store(User, { id })
          session.events.append(id, [item()], { expectedVersion })
        },
        { transaction },
      )
    const outcomes = await Promise.allSettled([attempt('a', 0), attempt('b', 9), attempt('c', 0)])
    expect(outcomes.map((outcome) => outcome.reason?.code)).toEqual([
      undefined,
      'VERSION_CONFLICT',
      undefined,
    ])
    await end('commit')
    expect(await store.session().query(User).all()).toEqual([{ id: 'a' }, { id: 'c' }])
  })

  test('a serialisation failure is reported, not retried', async () => {
    const store = await testStore(config)
    const { transaction, run } = await open()
    await run('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ')
    await run('SELECT 1')
    await commit(store, write)
    await expect(commit(store, write, { transaction })).rejects.toMatchObject({
      code: 'TRANSACTION_CONFLICT',
    })
  })

  test('an aborted commit leaves the transaction usable', async () => {
    const store = await testStore(config)
    await commit(store, write, { transaction: await begin() })
    const { transaction, end } = await open()
    const session = store.session({ transaction })
    const controller = new AbortController()
    write(session)
    const committing = session.commit({ signal: controller.signal })
    await blockedBackends(1)
    controller.abort()
    await expect(committing).rejects.toMatchObject({ code: 'ABORTED' })
    session.store(User, { id: 'b' })
    await session.commit()
    await end('commit')
    expect(await store.session().query(User).all()).toEqual([{ id: 'b' }])
  })
})

test('what is no open transaction is refused, and nothing is written', async () => {
  const store = await testStore(config)
  await expect(commit(store, write, { transaction: await connect() })).rejects.toThrow(/Send BEGIN/)
  for (const transaction of [new pg.Pool(), kysely(), null]) {
    expect(() => store.session({ transaction })).toThrow(/is no transaction/)
  }
  expect(await store.session().query(User).count()).toBe(0)
})

test("first use works while the caller's transaction holds the only connection of a shared pool", async () => {
  const { schema } = await testStore(config)
  const pool = new pg.Pool({ connectionString: databaseUrl(), max: 1 })
  onTestFinished(() => pool.end())
  const store = openStore({ ...config, schema, connection: pool })
  const transaction = await pool.connect()
  onTestFinished(() => transaction.release(true))
  await transaction.query('BEGIN')
  expect((await commit(store, write, { transaction })).events).toHaveLength(1)
})

test("when the driver's own timeout ends a commit, nobody is told that nothing was written", async () => {
  const store = await testStore()
  const append = (transaction) =>
    commit(store, (session) => session.events.append('c', [item()]), { transaction })
  await append(await begin())
  await expect(append(await begin({ query_timeout: 1000 }))).rejects.toMatchObject({
    code: 'COMMIT_UNKNOWN',
    message: expect.stringContaining('Roll it back'),
  })
})

test('a Kysely transaction on a driver that would encode JSON again is refused', async () => {
  const store = await testStore()
  const db = new Kysely({
    dialect: new PostgresJSDialect({ postgres: postgres(databaseUrl(), { prepare: false }) }),
  })
  onTestFinished(() => db.destroy())
  await db.transaction().execute(async (transaction) => {
    await expect(
      commit(store, (session) => session.events.append('c', [item()]), { transaction }),
    ).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining('PostgresDialect'),
    })
  })
  expect(await store.session().events.read('c')).toEqual([])
})
