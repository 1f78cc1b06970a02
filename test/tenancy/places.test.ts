import { Socket } from 'node:net'
import { defineDocument, startDaemon } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  blockedBackends,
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
import { item, recorder, User } from '../support/shop.ts'

const add = (store, tenant, options) =>
  commit(store, (session) => session.events.append('c', [item()]), { tenant, ...options })

describe('removing a tenant', () => {
  test('waits for its open transaction, and refuses a process that still knows its old place', async () => {
    const proxy = await startProxy()
    const config = { schema: freshSchema(), tenancy: { strategy: 'registry' } }
    const [admin, cutOff] = [openStore(config), openStore({ ...config, connection: proxy.url })]
    await admin.tenants.add('x')
    await add(cutOff, 'x')
    proxy.onRequest = (text) => (text.includes('em_tenants') ? 'cut before' : undefined)
    const transaction = await begin()
    await add(admin, 'x', { transaction })
    const removing = admin.tenants.remove('x')
    await blockedBackends()
    await expect(admin.tenants.enable('x')).rejects.toThrow(/is being removed/)
    await transaction.query('COMMIT')
    await removing
    expect(await failureOf(add(cutOff, 'x'))).toMatchObject({ code: 'UNKNOWN_TENANT', tenant: 'x' })
    await admin.tenants.add('x')
    expect(await admin.session({ tenant: 'x' }).events.read('c')).toEqual([])
  })

  test('drops nothing outside its schema', async () => {
    const store = await testStore({ tenancy: { strategy: 'schema' }, documents: [User] })
    const { schema } = await store.tenants.add('x')
    await sql(`CREATE VIEW ${store.schema}.report AS SELECT id FROM ${schema}.em_doc_user`)
    await expect(store.tenants.remove('x')).rejects.toThrow(/outside it depend on it: .*report/)
    expect((await add(store, 'x')).position).toBe(1)
    await store.tenants.disable('x')
    await expect(store.queryTenants(User, (users) => users, { tenants: ['x'] })).rejects.toThrow(
      /is disabled/,
    )
    await expect(store.migrate({ tenant: 'typo' })).rejects.toMatchObject({ code: 'UNKNOWN_TENANT' })
  })
})

describe('adding a tenant', () => {
  test('runs every migration on new tables, and leaves those of others to the mode', async () => {
    const migrations = [
      { name: 'old', sql: 'CREATE TABLE old ()' },
      { name: 'drop', sql: 'DROP TABLE old', destructive: true },
      { name: 'needed', sql: 'CREATE TABLE needed ()' },
    ]
    const servers = { a: await freshDatabaseUrl() }
    const config = { schema: freshSchema(), tenancy: { strategy: 'registry', servers }, migrate: 'check' }
    await openStore({ ...config, migrations }).tenants.add('first')
    expect(await sql(`SELECT FROM ${config.schema}.needed`, [], servers.a)).toEqual([])
    const newer = openStore({ ...config, migrations: [...migrations, { name: 'more', sql: 'SELECT' }] })
    await expect(newer.tenants.add('second')).rejects.toMatchObject({ code: 'SCHEMA_OUT_OF_DATE' })
    await newer.migrate()
    expect((await newer.tenants.add('second')).state).toBe('active')
  })

  test('never ends in another place than the one that was asked for', async () => {
    const servers = { down: 'postgres://127.0.0.1:1/x', up: databaseUrl() }
    const store = openStore({ schema: freshSchema(), tenancy: { strategy: 'registry', servers } })
    await expect(store.tenants.add('x')).rejects.toMatchObject({ code: 'CONNECTION_FAILED' })
    await expect(store.tenants.add('x', { server: 'up' })).rejects.toThrow(/gave it another place/)
    await store.tenants.remove('x')
    expect((await store.tenants.add('x', { server: 'up' })).server).toBe('up')
  })
})

test('a tenant without a usable place is reported, and stops no other', async () => {
  const { seen, subscription } = recorder()
  const route = (tenant) => (tenant === 'bad' ? JSON.parse('{') : databaseUrl())
  const tenancy = { strategy: 'custom', route, list: () => ['bad', 'good'] }
  const store = openStore({ schema: freshSchema(), tenancy, subscriptions: [subscription] })
  await expect(store.migrate()).rejects.toThrow(/The tenant "bad" has no usable place/)
  await startDaemon(store)
  await add(store, 'good')
  await store.waitForProjections({ tenant: 'good' })
  expect(seen).toHaveLength(1)

  const schema = freshSchema()
  await openStore({ schema, tenancy: { strategy: 'registry', servers: { eu: databaseUrl() } } }).tenants.add(
    'x',
  )
  const lacking = openStore({ schema, tenancy: { strategy: 'registry' } })
  expect(await lacking.tenants.list()).toMatchObject([{ name: 'x', server: 'eu' }])
  await expect(lacking.migrate({ dryRun: true })).rejects.toThrow(/"eu" is missing from tenancy.servers/)
  expect((await lacking.diagnose()).filter(({ level }) => level === 'problem')).toHaveLength(1)
})

test('settings that differ only in their socket are different databases', async () => {
  const opened = { a: 0, b: 0 }
  const through = (name) => ({
    connectionString: databaseUrl(),
    stream: () => ++opened[name] && new Socket(),
  })
  const tenancy = { strategy: 'databases', databases: { a: through('a'), b: through('b') } }
  await openStore({ schema: freshSchema(), tenancy }).migrate({ tenant: 'b' })
  expect(opened).toEqual({ a: 0, b: expect.toSatisfy((count) => count > 0) })
})

test('one log under two addresses is delivered once', async () => {
  const { seen, subscription } = recorder()
  const databases = { a: databaseUrl(), b: databaseUrl({ statement_timeout: '60000' }) }
  const tenancy = { strategy: 'databases', databases }
  const store = openStore({ schema: freshSchema(), tenancy, subscriptions: [subscription] })
  await startDaemon(store)
  await expect.poll(() => sql(`SELECT FROM ${store.schema}.em_leases`).catch(() => [])).toHaveLength(2)
  for (const tenant of ['a', 'b', 'a', 'b']) await add(store, tenant)
  await store.waitForProjections()
  expect(seen.map(({ position }) => position)).toEqual([1, 2, 3, 4])
})

test("a tenant that joins the config is read from its beginning by a subscription from 'now'", async () => {
  const { seen, subscription } = recorder({ from: 'now' })
  const [m, a] = [await freshDatabaseUrl(), await freshDatabaseUrl()]
  const storeOf = (databases) =>
    openStore({ tenancy: { strategy: 'databases', databases }, subscriptions: [subscription] })
  const before = storeOf({ m })
  await startDaemon(before)
  await expect.poll(() => sql('SELECT FROM ermine.em_starts', [], m)).toHaveLength(1)
  await before.close()
  const after = storeOf({ a, m })
  await add(after, 'a')
  await startDaemon(after)
  await after.waitForProjections()
  expect(seen.map(({ tenant }) => tenant)).toEqual(['a'])
})

test('a server whose databases all hang leaves connections for the others', async () => {
  const proxy = await startProxy()
  const slow = (n) => `${proxy.url}&statement_timeout=${60_000 + n}`
  const databases = { a: slow(1), b: slow(2), well: databaseUrl() }
  const Other = defineDocument('other')
  const tenancy = { strategy: 'databases', databases }
  const store = openStore({ schema: freshSchema(), tenancy, documents: [User, Other], maxConnections: 6 })
  await store.migrate()
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_doc_user`)
  const stuck = Promise.all(
    range(8).map((n) => store.session({ tenant: 'ab'[n % 2] }).loadMany(User, ['x', 'y'])),
  )
  await blockedBackends(4)
  expect(await store.session({ tenant: 'well' }).load(Other, 'x')).toBeNull()
  await holder.query('ROLLBACK')
  await stuck
})

test('row-level security covers types that have left the config, and a loosened rule is noticed', async () => {
  const Member = defineDocument('member', { indexes: [{ on: ['name'], unique: true }] })
  const { schema } = await testStore({ tenancy: { strategy: 'shared' }, documents: [User, Member] })
  const store = openStore({
    schema,
    tenancy: { strategy: 'shared', rowLevelSecurity: true },
    documents: [Member],
  })
  expect(await store.migrate()).toMatchObject({
    changes: expect.arrayContaining(['keep tenants apart in "em_doc_user"']),
    drift: [],
  })
  const [{ name }] = await sql(
    `SELECT name FROM ${schema}.em_objects WHERE fingerprint = 'index of em_doc_member'`,
  )
  await sql(`
    ALTER POLICY em_tenant ON ${schema}.em_doc_member USING (true);
    DROP INDEX ${schema}.${name}; CREATE INDEX ${name} ON ${schema}.em_doc_member (id)`)
  expect(await store.migrate()).toMatchObject({
    changes: [`repair index "${name}"`],
    drift: [
      { kind: 'changed', description: expect.stringMatching(/is another rule, and should be a barrier/) },
    ],
  })
})
