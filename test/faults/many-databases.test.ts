import { startDaemon } from 'erminedb'
import { startPostgres } from 'erminedb/testing'
import { expect, onTestFinished, test } from 'vitest'
import { commit, connect, openStore, range } from '../support/database.ts'
import { item, sales } from '../support/shop.ts'

const Sales = sales('async')
const add = (store, tenant) => commit(store, (session) => session.events.append('c', [item()]), { tenant })

const TENANTS = Number(process.env.TENANTS ?? 30)

test(`${TENANTS} tenant databases and 3 daemons stay within each store's budget`, {
  timeout: 600_000,
}, async () => {
  const postgres = await startPostgres()
  onTestFinished(() => postgres.stop())
  const budget = 20
  const open = (name) =>
    openStore({
      connection: { connectionString: postgres.url, application_name: name, idleTimeoutMillis: 1000 },
      tenancy: { strategy: 'server' },
      projections: [Sales],
      maxConnections: budget,
    })
  const watcher = await connect({ connectionString: postgres.url })
  const counts = async () => {
    const { rows } = await watcher.query(
      "SELECT application_name AS name, count(*)::int FROM pg_stat_activity WHERE application_name LIKE 'store%' GROUP BY 1",
    )
    return Object.fromEntries(rows.map(({ name, count }) => [name, count]))
  }
  const app = open('store app')
  expect(await counts()).toEqual({})
  const daemons = await Promise.all(range(3).map((n) => startDaemon(open(`store ${n}`))))
  let [most, watching] = [0, true]
  const watch = (async () => {
    while (watching) {
      most = Math.max(most, ...Object.values(await counts()))
      await watcher.query('SELECT pg_sleep(0.05)')
    }
  })()
  const tenants = range(TENANTS).map((n) => `tenant ${n}`)
  const addToAll = async () => {
    for (let n = 0; n < TENANTS; n += 8)
      await Promise.all(tenants.slice(n, n + 8).map((tenant) => add(app, tenant)))
  }
  try {
    await addToAll()
    await app.waitForProjections({ timeout: 200_000 })
    await Promise.all([daemons[0].stop(), addToAll()])
    await app.waitForProjections({ timeout: 200_000 })
    expect((await app.queryTenants(Sales, (all) => all)).map(({ value }) => value.sold)).toEqual(
      tenants.map(() => 2),
    )
    // Every site comes to rest, and still shows that somebody watches it.
    const states = async () =>
      new Set((await app.status()).projections.map(({ state, owner }) => `${state} ${owner}`))
    await expect.poll(states, { interval: 500, timeout: 100_000 }).toEqual(new Set(['running null']))
    await expect.poll(counts).not.toHaveProperty('store app')
  } finally {
    watching = false
    await watch
  }
  // A connection that has been closed may stay in the view for a moment.
  expect(most).toBeLessThanOrEqual(budget + 1)
})
