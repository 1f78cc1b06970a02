import { defineDocument } from 'erminedb'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { begin, commit, databaseUrl, isPooled, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, User } from '../support/shop.ts'

async function onOneConnection(config) {
  const pool = new pg.Pool({ connectionString: databaseUrl(), max: 1 })
  onTestFinished(() => pool.end())
  const prepared = async () => (await pool.query('SELECT name, statement FROM pg_prepared_statements')).rows
  return { pool, prepared, store: await testStore({ connection: pool, ...config }) }
}

test.skipIf(isPooled)('a connection keeps a bounded number of statements', async () => {
  const documents = range(110).map((n) => defineDocument(`type${n}`))
  const { store, prepared } = await onOneConnection({ documents })
  for (const type of [...documents, ...documents]) expect(await store.session().load(type, 'x')).toBeNull()
  expect((await prepared()).length).toSatisfy((count) => count >= 100 && count <= 101)
})

test.skipIf(isPooled).each([
  ['the first', 'BEGIN ISOLATION LEVEL READ COMMITTED'],
  ['one in the second round trip', 'em_view_cart" AS d'],
  ['the last', 'COMMIT$'],
])(
  'when the server has lost %s of its statements, a commit succeeds once, and none is prepared again',
  async (_, text) => {
    const Cart = cart('inline')
    const { store, pool, prepared } = await onOneConnection({ projections: [Cart] })
    await append(store, 'c')
    await pool.query(`DEALLOCATE ${(await prepared()).find(({ statement }) => statement.match(text)).name}`)
    expect((await append(store, 'c')).events[0].version).toBe(2)
    await pool.query('DEALLOCATE ALL')
    await append(store, 'c')
    expect([await store.session().load(Cart, 'c'), await prepared()]).toEqual([{ id: 'c', items: 3 }, []])
  },
)

test('loads that begin together share a round trip, and each gets its own answer', async () => {
  const proxy = await startProxy()
  const Other = defineDocument('other')
  const store = await testStore({ connection: proxy.url, documents: [User, Other] })
  await commit(store, (session) => range(8).map((n) => session.store(User, { id: `u${n}` })))
  const load = (n) => store.session().load(User, `u${n}`)
  let users = []
  const loadAll = (count) => async () => (users = await Promise.all(range(count).map(load)))
  // Opens the connections.
  await loadAll(40)()
  expect(await proxy.roundTrips(loadAll(4))).toBe(1)
  expect(await proxy.roundTrips(loadAll(40))).toBe(3)
  expect(await proxy.roundTrips(loadAll(9))).toBe(2)
  expect(users).toEqual([...range(8).map((n) => ({ id: `u${n}` })), null])

  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_doc_other`)
  const blocked = store.session().load(Other, 'x')
  expect(await load(0)).toEqual({ id: 'u0' })
  await holder.query('ROLLBACK')
  expect(await blocked).toBeNull()
  await sql(`DROP TABLE ${store.schema}.em_doc_user`)
  expect((await Promise.allSettled(range(2).map(load))).map(({ reason }) => reason.code)).toEqual([
    'SCHEMA_OUT_OF_DATE',
    'SCHEMA_OUT_OF_DATE',
  ])
})
