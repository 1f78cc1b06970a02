import { defineDocument, multiStream, startDaemon, subscription } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  commit,
  failureOf,
  freshRole,
  freshSchema,
  grantUse,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { cart, catchUp, counters, ItemAdded, item, sales, totals, User } from '../support/shop.ts'

const Country = defineDocument('country', { global: true })
const shared = { strategy: 'shared' }
const secured = { strategy: 'shared', rowLevelSecurity: true }
const write = (session) => {
  session.store(User, { id: 'u' })
  session.events.append('c', [item()])
}

describe('row-level security', () => {
  /** A superuser owns the tables, and the app's role has no right to change them. */
  async function app(config = {}) {
    const { role, url } = await freshRole()
    const whole = { tenancy: secured, documents: [User, Country], projections: counters('inline'), ...config }
    const { schema } = await testStore(whole)
    await grantUse(schema, role)
    const store = openStore({ ...whole, connection: url, schema, migrate: 'check' })
    for (const tenant of ['one', 'two']) await commit(store, write, { tenant })
    return { store, schema, url }
  }

  test("it guards every table of tenants' rows, and SQL that forgets the tenant", async () => {
    const { store, schema, url } = await app()
    const open = await sql(
      `SELECT relname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attname = 'tenant_id'
       WHERE relnamespace = $1::regnamespace AND relkind = 'r' AND NOT (relrowsecurity AND relforcerowsecurity)`,
      [schema],
    )
    expect(open).toEqual([{ relname: 'em_doc_country' }])
    const session = store.session({ tenant: 'one' })
    for (const table of ['em_doc_user', 'em_events', 'em_history', 'skus_inline']) {
      expect(await session.kysely().selectFrom(`${schema}.${table}`).select('tenant_id').execute()).toEqual([
        { tenant_id: 'one' },
      ])
      await expect(sql(`SELECT FROM ${schema}.${table}`, [], url)).rejects.toThrow(/names no tenant/)
    }
    session.queue({ sql: `DELETE FROM ${schema}.em_doc_user`, parameters: [] })
    await session.commit()
    expect(await sql(`SELECT tenant_id FROM ${schema}.em_doc_user`)).toEqual([{ tenant_id: 'two' }])
    session.queue({ sql: `INSERT INTO ${schema}.skus_inline VALUES ('two', 'b', 1)`, parameters: [] })
    await expect(session.commit()).rejects.toMatchObject({ sqlState: '42501' })
  })

  test("it holds in handlers, streams, held locks and a caller's transaction, beside a roll-up and a rebuild", async () => {
    const All = multiStream('all', {
      lifecycle: 'inline',
      rollUpTo: 'office',
      initial: () => ({ sold: 0 }),
    }).on(
      ItemAdded,
      () => 'a',
      ({ sold }) => ({ sold: sold + 1 }),
    )
    const seen = new Set()
    const users = (session) =>
      session.kysely().selectFrom(`${schema}.em_doc_user`).select('tenant_id').execute()
    const Spy = subscription('spy', {
      handle: async (_, { session }) =>
        seen.add(`${session.tenant}: ${(await users(session)).map((row) => row.tenant_id)}`),
    })
    const views = [All, ...counters('async')]
    const { store, schema, url } = await app({ projections: views, subscriptions: [Spy] })
    await store.execute(cart('live'), 'c', () => [item()], { tenant: 'one', exclusive: true })

    const transaction = await begin({ connectionString: url })
    const [one, two] = ['one', 'two'].map((tenant) => store.session({ tenant, transaction }))
    for (const n of range(9)) one.store(User, { id: `more ${n}` })
    one.events.append('c', [item()])
    await one.commit()
    expect((await transaction.query(`SELECT DISTINCT tenant_id FROM ${schema}.em_doc_user`)).rows).toEqual([
      { tenant_id: 'one' },
    ])
    let streamed = 0
    for await (const _ of one.query(User).stream()) streamed += await two.query(User).count()
    await transaction.query('COMMIT')

    await catchUp(store)
    for (const view of views) await store.rebuild(view)
    expect([
      streamed,
      [...seen].map((line) => new Set(line.split(/: |,/)).size),
      await totals(store, views),
    ]).toEqual([10, [1, 1], [4, 4, 4, 4]])
  })

  test('code without it fails rather than find nothing, and only consent turns it off', async () => {
    const { url } = await freshRole({ mayCreate: true })
    const config = { connection: url, schema: freshSchema(), documents: [User] }
    const running = openStore({ ...config, tenancy: shared })
    await commit(running, write, { tenant: 'one' })
    await openStore({ ...config, tenancy: secured }).migrate()
    const count = (store) => store.session({ tenant: 'one' }).query(User).count()
    await expect(count(running)).rejects.toThrow(/set tenancy.rowLevelSecurity/)
    const later = openStore({ ...config, tenancy: shared })
    await expect(count(later)).rejects.toThrow(/To turn row-level security off, run/)
    expect(await later.migrate({ allowDestructive: true })).toMatchObject({
      changes: ['turn row-level security off'],
      drift: [],
    })
    expect(await count(running)).toBe(1)
  })
})

test("a global type is one collection, which commits and joins with a tenant's documents", async () => {
  const changes = []
  const hooks = { afterCommit: ({ documents }) => changes.push(...documents.map(({ tenant }) => tenant)) }
  const store = await testStore({ tenancy: shared, documents: [User, Country], hooks })
  await store.bulkInsert(Country, [{ id: 'se' }])
  const session = store.session({ tenant: 'one' })
  session.store(Country, { id: 'no' })
  session.store(User, { id: 'u', country: 'no' })
  session.forTenant('two').store(User, { id: 'u', country: 'se' })
  await session.commit()
  expect(changes).toEqual([null, 'one', 'two'])
  expect(
    await store.queryTenants(User, (users) =>
      users.select('id').include('from', Country, { from: 'country' }),
    ),
  ).toEqual([
    { tenant: 'one', value: { id: 'u', from: { id: 'no' } } },
    { tenant: 'two', value: { id: 'u', from: { id: 'se' } } },
  ])
  expect(() => session.query(Country).include('users', User, { by: 'country' })).toThrow(
    /cannot include a tenant's/,
  )
  expect(() =>
    openStore({ documents: [Country, defineDocument('city', { references: [{ on: 'in', to: Country }] })] }),
  ).toThrow(/only one of them is global/)
  await expect(
    openStore({ schema: store.schema, documents: [defineDocument('country')] }).migrate(),
  ).rejects.toThrow(/was built for global documents/)
})

test("a hook sees its own tenant's writes only, and a conflict of one tenant undoes the whole commit", async () => {
  const loaded = []
  const hooks = { beforeCommit: async (_, { session }) => loaded.push(await session.load(User, 'theirs')) }
  const store = await testStore({ tenancy: { strategy: 'schema' }, documents: [User], hooks })
  const session = store.session({ tenant: 'one' })
  write(session)
  session.forTenant('two').store(User, { id: 'theirs' })
  session.forTenant('two').events.append('c', [item()], { expectedVersion: 5 })
  expect(await failureOf(session.commit())).toMatchObject({ code: 'VERSION_CONFLICT', tenant: 'two' })
  expect([loaded, await store.queryTenants(User, (users) => users)]).toEqual([[null], []])
})

test("a tenant's data is deleted under a batch that was about to write its views", async () => {
  let deleting = null
  const Sales = sales('async').enrich(async ([{ tenant }]) => {
    deleting ??= store.tenants.deleteData(tenant)
    await deleting
  })
  const store = await testStore({ tenancy: shared, documents: [User], projections: [Sales] })
  for (const tenant of ['one', 'two']) await commit(store, write, { tenant })
  await startDaemon(store)
  await store.waitForProjections()
  expect((await store.tenants.list()).map(({ name }) => name)).toEqual(['two'])
})
