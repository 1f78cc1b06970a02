import { compileQuery, defineDocument, defineEvent, startDaemon, subscription } from 'erminedb'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  commit,
  databaseUrl,
  failureOf,
  freshDatabaseUrl,
  freshRole,
  freshSchema,
  openStore,
  testStore,
} from '../support/database.ts'
import { cart, counters, item, User } from '../support/shop.ts'

const QUOTED = `o'"\\.$1 {a,b}`
const LONG = 'x'.repeat(70)
const NAMES = ['acme', 'ACME', QUOTED, 'Größe 日本', `${LONG}a`, `${LONG}b`]
const alternating = (urls) => Object.fromEntries(NAMES.map((name, n) => [name, urls[n % 2]]))

/** Each gives its part of the config, and says whether the first and the third tenant share a database. */
const STRATEGIES = {
  shared: async () => ({ tenancy: { strategy: 'shared' } }),
  'shared, with row-level security': async () => ({
    connection: (await freshRole({ mayCreate: true })).url,
    tenancy: { strategy: 'shared', rowLevelSecurity: true },
  }),
  schema: async () => ({ tenancy: { strategy: 'schema' } }),
  server: async () => ({ tenancy: { strategy: 'server' } }),
  databases: async () => ({
    tenancy: {
      strategy: 'databases',
      databases: alternating([await freshDatabaseUrl(), await freshDatabaseUrl()]),
    },
  }),
  registry: async () => ({
    tenancy: { strategy: 'registry', servers: { a: await freshDatabaseUrl(), b: await freshDatabaseUrl() } },
  }),
  custom: async () => {
    const places = new Map(Object.entries(alternating([await freshDatabaseUrl(), await freshDatabaseUrl()])))
    return {
      tenancy: { strategy: 'custom', route: async (tenant) => places.get(tenant), list: () => places.keys() },
    }
  },
}

const Country = defineDocument('country', { global: true })
const Named = defineEvent('Named', { mask: { name: 'x' } })
const byId = compileQuery(User, (users, p) => users.where('id', '=', p.id))
const Counter = subscription('counter', {
  async handle(events, { session }) {
    const seen = (await session.load(User, 'seen'))?.by ?? []
    session.store(User, { id: 'seen', by: [...seen, ...events.map((event) => event.tenant)] })
  },
})

describe.each(Object.keys(STRATEGIES))('%s', (label) => {
  test('tenants that use the same ids never mix, in any kind of data or call', async () => {
    const [inline, async] = [counters('inline'), counters('async')]
    const own = await STRATEGIES[label]()
    const { strategy } = own.tenancy
    const seed = { acme: (session) => session.store(User, { id: 'seeded' }) }
    const config = {
      ...own,
      schema: freshSchema(),
      documents: [User, Country],
      events: [Named],
      projections: [...inline, ...async],
      subscriptions: [Counter],
    }
    const store = openStore({ ...config, seed })
    onTestFinished(async () => {
      if (strategy === 'schema' || strategy === 'server')
        for (const { name } of await store.tenants.list()) await store.tenants.remove(name)
    })
    const of = (tenant, options) => store.session({ tenant, ...options })
    // The daemon runs before any tenant exists.
    await startDaemon(openStore(config))
    if (strategy === 'registry') for (const name of NAMES) await store.tenants.add(name)

    for (const [n, tenant] of NAMES.entries()) {
      const session = of(tenant)
      session.insert(User, { id: 'u', n, tags: ['t'] })
      session.events.append('c', [item(n + 1), Named({ name: tenant }, { tags: ['t'] })], {
        expectedVersion: 0,
      })
      expect((await session.commit({ idempotencyKey: 'k' })).duplicate).toBe(false)
      await store.bulkInsert(User, [{ id: 'bulk', n }], { tenant })
      await store.bulkAppend([{ stream: 'c', ...item(10 * (n + 1)) }], { tenant })
    }
    await store.waitForProjections()
    await store.mask({ tenant: 'ACME' })
    await store.compact(inline[0], 'c', { tenant: 'ACME' })
    await commit(store, (session) => session.deleteWhere(User, (f) => f('id', '=', 'bulk')), {
      tenant: 'ACME',
    })
    await store.rebuild(async[1])
    await store.rebuild(inline[2], { tenant: QUOTED })

    for (const [n, tenant] of NAMES.entries()) {
      const session = of(tenant)
      const total = 11 * (n + 1)
      const either = (f) => f.or([f('n', '>=', 0), f('tags', 'contains', 't'), f('id', '=', 'x')])
      expect((await session.query(User).where(either).all()).map((user) => user.n)).toEqual(
        tenant === 'ACME' ? [n] : [n, n],
      )
      expect(await session.load(User, 'seen')).toEqual({ id: 'seen', by: [tenant, tenant, tenant] })
      expect(await session.load(User, 'seeded')).toEqual(tenant === 'acme' ? { id: 'seeded' } : null)
      for (const [Cart, Sales] of [inline, async])
        expect([(await session.load(Cart, 'c')).items, (await session.load(Sales, 'a')).sold]).toEqual([
          total,
          total,
        ])
      expect(await session.events.read('c')).toHaveLength(tenant === 'ACME' ? 0 : 3)
      expect((await session.events.fetchByTags({ tags: ['t'] })).events).toMatchObject([
        { tenant, data: { name: tenant === 'ACME' ? 'x' : tenant } },
      ])
      const tail = store.tail({ tenant })
      expect((await tail.next()).value).toMatchObject({ tenant, data: { qty: n + 1 } })
      await tail.return()
    }

    // One session, one batch and one cache of objects and of translations.
    const session = of('acme', { tracking: 'changes' })
    const loads = (first) =>
      [first, first.forTenant(QUOTED)].flatMap((each) => [
        each.load(User, 'u'),
        each.query(byId, { id: 'u' }).first(),
      ])
    const [mine, again, theirs, theirsAgain] = await session.batch(loads)
    expect([mine.n, theirs.n, again === mine, theirsAgain === theirs]).toEqual([0, 2, true, true])
    Object.assign(mine, { n: 100 })
    Object.assign(theirs, { n: 102 })
    session.forTenant(QUOTED).events.append('d', [item()])
    session.events.append('d', [item()])
    const changed = async () =>
      (await store.queryTenants(User, (users) => users.where('n', '>=', 100).select('n'))).map(
        ({ tenant, value }) => [tenant, value.n],
      )
    if (strategy === 'server') {
      expect([(await failureOf(session.commit())).code, await changed()]).toEqual(['CROSS_DATABASE', []])
    } else {
      expect((await session.commit()).events.map(({ tenant }) => tenant).sort()).toEqual(['acme', QUOTED])
      expect(await changed()).toEqual([
        ['acme', 100],
        [QUOTED, 102],
      ])
    }
    const split = of('acme')
    for (const each of [split, split.forTenant('ACME')]) each.store(User, { id: 'split' })
    const isOneDatabase = ['shared', 'schema'].includes(strategy)
    expect(
      await split.commit().then(
        () => 'done',
        ({ code }) => code,
      ),
    ).toBe(isOneDatabase ? 'done' : 'CROSS_DATABASE')
    expect(await store.queryTenants(User, (users) => users.where('id', '=', 'split'))).toHaveLength(
      isOneDatabase ? 2 : 0,
    )

    await commit(store, (each) => each.store(Country, { id: 'no', visits: 1 }), { tenant: 'acme' })
    await commit(store, (each) => each.patch(Country, 'no', (p) => p.increment('visits', 1)), {
      tenant: 'ACME',
    })
    expect(await of(QUOTED).query(Country).all()).toEqual([{ id: 'no', visits: 2 }])

    await store.waitForProjections()
    const [leaving, staying] = [`${LONG}a`, `${LONG}b`]
    const exported = async (tenant) => {
      const lines = []
      for await (const line of store.tenants.export(tenant)) lines.push(JSON.parse(line))
      return lines
    }
    const before = await exported(staying)
    expect(new Set(before.map(({ row }) => row.tenant_id))).toEqual(new Set([staying]))
    expect(before.filter(({ table }) => table.startsWith('skus_')).map(({ row }) => row.sold)).toEqual([
      66, 66,
    ])
    expect((await store.tenants.list()).map(({ name }) => name)).toEqual(NAMES.toSorted())
    expect(await store.tenants.deleteData(leaving)).toEqual({ rows: before.length })
    expect([
      await exported(leaving),
      await exported(staying),
      await of(leaving).query(Country).count(),
    ]).toEqual([[], before, 1])

    expect(await store.migrate({ dryRun: true })).toEqual({ changes: [], withheld: [], drift: [] })
    expect((await store.diagnose()).filter(({ level }) => level === 'problem')).toEqual([])
    for (const tenant of [
      undefined,
      '',
      null,
      ...(['databases', 'registry', 'custom'].includes(strategy) ? ['Acme', 'constructor'] : []),
    ]) {
      for (const call of [
        () => of(tenant).load(User, 'u'),
        () => store.bulkAppend([], { tenant }),
        () => store.execute(inline[0], 'c', () => [], { tenant }),
      ])
        expect((await failureOf(call)).code).toBe('UNKNOWN_TENANT')
    }
    const wait = store.waitForProjections({ position: 1 }).then(
      () => 'done',
      ({ code }) => code,
    )
    expect(await wait).toBe(strategy === 'shared' ? 'done' : 'UNKNOWN_TENANT')
  })
})

test('a store without tenancy refuses a tenant, and stores share a database without meeting', async () => {
  const [one, two] = [
    await testStore({ projections: [cart('inline')] }),
    await testStore({ connection: databaseUrl() }),
  ]
  expect((await failureOf(() => one.session({ tenant: 'a' }))).code).toBe('UNKNOWN_TENANT')
  expect((await failureOf(() => one.tenants.deleteData())).code).toBe('UNKNOWN_TENANT')
  await commit(one, (session) => session.events.append('c', [item()]))
  expect(await two.session().events.read('c')).toEqual([])
})

test("a test store reaches none of the config's own databases, and leaves nothing behind", async () => {
  const elsewhere = 'postgres://127.0.0.1:1/app'
  const routed = await testStore({
    documents: [User],
    tenancy: { strategy: 'databases', databases: { a: elsewhere } },
    replicas: () => elsewhere,
  })
  expect(await routed.session({ tenant: 'a' }).query(User).fromReplica().count()).toBe(0)
  const store = await testStore({ documents: [User], tenancy: { strategy: 'schema' } })
  await store.session({ tenant: 'a' }).load(User, 'u')
  await store.close()
  const left = routed
    .session({ tenant: 'a' })
    .kysely()
    .selectFrom('pg_namespace')
    .select('nspname')
    .where('nspname', 'like', `${store.schema}%`)
  expect(await left.execute()).toEqual([])
})
