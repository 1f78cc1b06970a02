import { setTimeout } from 'node:timers/promises'
import { createStore, type Store } from 'erminedb'
import pg from 'pg'
import { runExample } from '../sidecar.ts'
import { Customer, Order, OrderPlaced, Spending, ship } from './domain.ts'
import config from './erminedb.config.ts'
import { Payment, PaymentReceived } from './payment.ts'

await runExample(new URL('erminedb.config.ts', import.meta.url), async ({ url, erminedb, startSidecar }) => {
  await erminedb('migrate')
  const pool = new pg.Pool({ connectionString: url })
  const store = createStore({ ...config, connection: pool })
  try {
    await placeOrders(store)
    startSidecar()
    await pay(store)
    await store.waitForProjections()
    await erminedb('status')
    await printViews(store, pool)
  } finally {
    await store.close()
    await pool.end()
  }
})

async function placeOrders(store: Store): Promise<void> {
  const tea = (qty: number) => ({ sku: 'tea', qty, cents: 450 })
  const mug = (qty: number) => ({ sku: 'mug', qty, cents: 1200 })

  // Documents, events and the inline view are one transaction.
  const session = store.session()
  session.store(Customer, { id: 'c-1', name: 'Corner Café', city: 'Oslo', since: new Date('2024-03-01') })
  session.store(Customer, { id: 'c-2', name: 'Harbour Books', city: 'Bergen', since: new Date('2025-07-15') })
  session.store(Customer, { id: 'c-3', name: 'Night Bakery', city: 'Oslo', since: new Date('2026-01-20') })
  session.events.append('order-1', [OrderPlaced({ customer: 'c-1', lines: [tea(4), mug(2)] })], {
    expectedVersion: 0,
  })
  session.events.append('order-2', [OrderPlaced({ customer: 'c-2', lines: [mug(1)] })], {
    expectedVersion: 0,
  })
  session.events.append('order-3', [OrderPlaced({ customer: 'c-1', lines: [tea(10)] })], {
    expectedVersion: 0,
  })
  await session.commit()

  await store.execute(Order, 'order-1', (order) => ship(order, 'post'))
  console.log('\nPlaced three orders, and shipped one.')
}

/** Two orders are paid for. The third is paid in part, and its time runs out. */
async function pay(store: Store): Promise<void> {
  const session = store.session()
  const options = { signal: AbortSignal.timeout(60_000) }
  while ((await session.query(Payment).count(options)) < 3) await setTimeout(50)
  session.send(PaymentReceived({ order: 'order-1', cents: 4200 }))
  session.send(PaymentReceived({ order: 'order-2', cents: 1200 }))
  session.send(PaymentReceived({ order: 'order-3', cents: 500 }))
  await session.commit()
  while (await session.query(Order).where('status', '=', 'placed').exists(options)) await setTimeout(50)
}

async function printViews(store: Store, pool: pg.Pool): Promise<void> {
  const session = store.session()
  console.log('\nSingle-stream view, inline: each order')
  console.table(await session.query(Order).all())
  console.log('\nSaga, by the daemon: the payment of each order, with a timeout')
  console.table(await session.query(Payment).all(), ['id', 'state', 'data'])
  console.log('\nMulti-stream view, by the daemon: spending by customer')
  console.table(await session.query(Spending).orderBy('cents', 'desc').all())
  console.log('\nFlat table, by the daemon, read with plain SQL: sales by product')
  console.table((await pool.query('SELECT sku, units, cents FROM ermine.product_sales ORDER BY sku')).rows)
  console.log('\nDocument query: customers in Oslo, newest first')
  console.table(await session.query(Customer).where('city', '=', 'Oslo').orderBy('since', 'desc').all())
}
