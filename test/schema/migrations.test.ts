import { createStore, defineDocument, flatTable, startDaemon } from 'erminedb'
import { expect, onTestFinished, test, vi } from 'vitest'
import { commit, failureOf, freshSchema, openStore, range, sql, testStore } from '../support/database.ts'
import { cart, catchUp, item, recorder, sales, skuTable, User } from '../support/shop.ts'

const config = { documents: [User], projections: [cart('inline'), sales('async'), skuTable('async')] }
const table = (columns, key = { k: 'text' }) => ({ projections: [flatTable('t', { key, columns })] })

test('ten stores that start on an empty database all succeed, and leave nothing to migrate', async () => {
  const schema = freshSchema()
  const stores = range(10).map(() => openStore({ ...config, schema }))
  await Promise.all(stores.map((store) => commit(store, (session) => session.events.append('c', [item()]))))
  expect(await stores[0].session().events.read('c')).toHaveLength(10)
  expect(await stores[0].migrate()).toEqual({ changes: [], withheld: [], drift: [] })
})

test('the key of every table that holds data starts with the tenant', async () => {
  const { schema } = await testStore(config)
  const rows = await sql(
    `SELECT c.relname FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid
     WHERE k.connamespace = $1::regnamespace AND k.contype = 'p' AND pg_get_constraintdef(k.oid) NOT LIKE '%(tenant_id%'
     ORDER BY 1`,
    [schema],
  )
  expect(rows.map((row) => row.relname)).toEqual([
    'em_checkpoints',
    'em_dead_letters',
    'em_facts',
    'em_index_lease',
    'em_leases',
    'em_migrations',
    'em_missed',
    'em_objects',
    'em_projections',
    'em_receipts',
    'em_residents',
    'em_starts',
    'em_switches',
  ])
})

test('in production the default is to check, and a refusal is not remembered', async () => {
  vi.stubEnv('NODE_ENV', 'production')
  onTestFinished(() => vi.unstubAllEnvs())
  const store = openStore({ ...config, schema: freshSchema() })
  const refusal = { code: 'SCHEMA_OUT_OF_DATE', message: expect.stringContaining('erminedb migrate') }
  expect(await failureOf(store.session().load(User, 'a'))).toMatchObject(refusal)
  expect(
    await failureOf(openStore({ ...config, schema: store.schema, migrate: 'off' }).status()),
  ).toMatchObject(refusal)
  const planned = await store.migrate({ dryRun: true })
  expect(await openStore({ ...config, schema: store.schema }).migrate()).toEqual(planned)
  expect(await store.session().load(User, 'a')).toBeNull()
})

test('a new column is added, and one that left the config is kept', async () => {
  const { schema } = await testStore(table({ a: 'integer' }))
  await sql(`INSERT INTO ${schema}.t VALUES ('default', 'k', 1)`)
  expect(await openStore({ schema, ...table({ b: 'text' }) }).migrate()).toEqual({
    withheld: ['drop column "t"."a"', 'drop column "em_next_t"."a"'],
    drift: [],
    changes: ['add column "t"."b"', 'add column "em_next_t"."b"'],
  })
  expect(await sql(`SELECT a, b FROM ${schema}.t`)).toEqual([{ a: 1, b: null }])
})

test('what needs more than adding is refused, and nothing else is applied either', async () => {
  const { schema } = await testStore(table({ a: 'integer' }))
  const migrate = (changed) => openStore({ schema, documents: [User], ...changed }).migrate()
  await expect(migrate(table({ a: 'text' }))).rejects.toThrow(/is integer, but the config says text/)
  await expect(migrate(table({}, { other: 'text' }))).rejects.toThrow(/The key of "t"/)
  await sql(`CREATE TABLE ${schema}.sku_sales (mine text)`)
  await expect(migrate({ projections: [skuTable('async')] })).rejects.toThrow(/Ermine did not create it/)
  await sql(`INSERT INTO ${schema}.em_migrations VALUES ('events', 99)`)
  await expect(migrate({})).rejects.toThrow(/Upgrade the erminedb package/)
  expect(await sql(`SELECT to_regclass('${schema}.em_doc_user') AS found`)).toEqual([{ found: null }])
})

test('odd names for the schema and for definitions are data, and long ones stay apart', async () => {
  const odd = `'"\\.$body$ $1 é`
  const documents = [odd, `${'x'.repeat(70)}a`, `${'x'.repeat(70)}b`, 'User', 'user'].map((name) =>
    defineDocument(name),
  )
  const [Cart, Sales] = [cart('inline', `cart ${odd}`), sales('async', `sales ${odd}`)]
  const { seen, subscription } = recorder({}, odd)
  const store = openStore({
    schema: freshSchema(odd),
    documents,
    projections: [Cart, Sales],
    subscriptions: [subscription],
  })
  await commit(store, (session) => {
    for (const [n, type] of documents.entries()) session.insert(type, { id: 'a', n })
    session.events.append('c', [item()])
  })
  await startDaemon(store)
  await store.waitForProjections()
  for (const [n, type] of documents.entries())
    expect(await store.session().query(type).all()).toEqual([{ id: 'a', n }])
  expect([seen.length, await store.session().query(Sales).count()]).toEqual([1, 1])
  expect(await store.migrate()).toEqual({ changes: [], withheld: [], drift: [] })
})

test('modules are merged, and a definition that two of them list counts once', async () => {
  const Cart = cart('inline')
  const store = await testStore({
    modules: [{ documents: [User] }, { documents: [User], modules: [{ projections: [Cart] }] }],
  })
  expect([await store.session().load(User, 'a'), await store.session().load(Cart, 'a')]).toEqual([null, null])
})

test.each([
  [{ projection: [] }, /no option "projection"/],
  [{ schema: 'x'.repeat(64) }, /1 to 63 bytes/],
  [{ documents: [undefined] }, /"documents" lists undefined/],
  [{ projections: [User] }, /"projections" lists a document/],
  [{ documents: [User], projections: [cart('inline', 'user')] }, /Two definitions .* "user"/],
  [{ projections: [sales('async')], subscriptions: [recorder({}, 'sales').subscription] }, /Two definitions/],
  [{ tenancy: { strategy: 'typo' } }, /"strategy"/],
  [{ connection: 5432 }, /"connection" must be/],
  [{ limits: { depth: 0 } }, /"depth"/],
])('a faulty config is refused at once: %j', async (faulty, message) => {
  expect(await failureOf(() => createStore(faulty))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringMatching(message),
  })
})

test('a change of lifecycle needs a new version, since the rows would be counted twice', async () => {
  const { schema } = await testStore({ projections: [sales('inline')] })
  await expect(openStore({ schema, projections: [sales('async')] }).migrate()).rejects.toThrow(
    /built as inline multiStream, but the config says async multiStream/,
  )
})

test('a view whose table is new is built from the beginning, whatever had its name before', async () => {
  const first = await testStore({ projections: [sales('async', 'totals')] })
  const { schema } = first
  await commit(first, (session) => session.events.append('c', [item(3)]))
  await catchUp(first)
  for (const _ of ['another kind', 'a dropped table']) {
    await catchUp(openStore({ schema, projections: [skuTable('async', 'totals', { version: 2 })] }))
    expect(await sql(`SELECT sold FROM ${schema}.totals`)).toEqual([{ sold: 3 }])
    await sql(`DROP TABLE ${schema}.totals`)
  }
})
