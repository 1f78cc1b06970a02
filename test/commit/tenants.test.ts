import { startDaemon, subscription } from 'erminedb'
import { expect, test } from 'vitest'
import { commit, failureOf, sql, testStore } from '../support/database.ts'
import { cart, item, sales, skuTable, User } from '../support/shop.ts'

test.each(['inline', 'async'])(
  'tenants that use the same ids never mix, in %s views either',
  async (lifecycle) => {
    const [Cart, Sales] = [cart(lifecycle), sales(lifecycle)]
    const Counter = subscription('counter', {
      async handle(events, { session }) {
        const seen = (await session.load(User, 'seen'))?.by ?? []
        session.store(User, { id: 'seen', by: [...seen, ...events.map((event) => event.tenant)] })
      },
    })
    const store = await testStore({
      tenancy: { strategy: 'shared' },
      documents: [User],
      projections: [Cart, Sales, skuTable(lifecycle)],
      subscriptions: [Counter],
    })
    const tenants = { a: 1, A: 10, 'o\'"\\': 100 }
    for (const expectedVersion of [0, 1]) {
      for (const [tenant, qty] of Object.entries(tenants)) {
        await commit(store, (session) => session.events.append('c', [item(qty)], { expectedVersion }), {
          tenant,
        })
      }
    }
    await startDaemon(store)
    await store.waitForProjections()

    for (const [tenant, qty] of Object.entries(tenants)) {
      const session = store.session({ tenant })
      const everything = (f) => f.or([f('id', '=', 'x'), f('id', '!=', 'x')])
      expect(await session.query(User).where(everything).all()).toEqual([
        { id: 'seen', by: [tenant, tenant] },
      ])
      expect(await session.events.fetchLatest(Cart, 'c')).toEqual({ id: 'c', items: 2 * qty })
      expect(await session.load(Sales, 'a')).toEqual({ id: 'a', sold: 2 * qty })
      expect(await session.events.read('c')).toMatchObject([{ tenant }, { tenant }])
      expect(await sql(`SELECT sold FROM ${store.schema}.sku_sales WHERE tenant_id = $1`, [tenant])).toEqual([
        { sold: 2 * qty },
      ])
    }
  },
)

test('a missing or unexpected tenant is refused, never replaced', async () => {
  const [shared, single] = [await testStore({ tenancy: { strategy: 'shared' } }), await testStore()]
  for (const call of [
    () => shared.session(),
    () => shared.session({ tenant: '' }),
    () => shared.session({ tenant: null }),
    () => shared.bulkAppend([]),
    () => shared.execute(cart('live'), 'c', () => []),
    () => single.session({ tenant: 'a' }),
  ]) {
    expect((await failureOf(call)).code).toBe('UNKNOWN_TENANT')
  }
})
