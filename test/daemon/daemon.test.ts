import { once } from 'node:events'
import { startDaemon, subscription } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  commit,
  deferred,
  failureOf,
  isPooled,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { cart, ItemAdded, item, recorder, sales, skuTable, User, Viewed } from '../support/shop.ts'

const append = (store, stream = 'c', events = [item()], options = {}) =>
  commit(store, (session) => session.events.append(stream, events), options)
const statusOf = async (store) => (await store.status()).projections[0]
const NEVER = 2 ** 31 - 1

/** Counts events in a document, after `before` has run. It is exact only if each batch commits once. */
const counter = (before = async () => {}) =>
  subscription('counter', {
    async handle(events, context) {
      const count = (await context.session.load(User, 'count'))?.count ?? 0
      context.session.store(User, { id: 'count', count: count + events.length }, { expectedRevision: 'any' })
      context.session.insert(User, {})
      await before(events, context)
    },
  })
const counted = async (store) => (await store.session().load(User, 'count'))?.count ?? 0

describe('waking', () => {
  test.skipIf(isPooled)('a notification delivers events without a poll', async () => {
    const { seen, subscription } = recorder()
    const store = await testStore({ subscriptions: [subscription] })
    await startDaemon(store, { pollInterval: NEVER })
    const app = openStore({ schema: store.schema })
    for (const count of [1, 2, 3]) {
      await append(app)
      await expect.poll(() => seen.length).toBe(count)
    }
  })

  test("a poll finds what a caller's transaction committed without a notification", async () => {
    const { seen, subscription } = recorder()
    const store = await testStore({ subscriptions: [subscription] })
    await startDaemon(store, { pollInterval: 20 })
    for (const count of [1, 2]) {
      const transaction = await begin()
      await append(store, 'c', [item()], { transaction })
      await transaction.query('COMMIT')
      await expect.poll(() => seen.length).toBe(count)
    }
  })

  test.skipIf(isPooled)('after an outage it listens again, and carries on by itself', async () => {
    const { seen, subscription } = recorder()
    const app = await testStore()
    const proxy = await startProxy()
    const warnings = []
    const logger = { info() {}, warn: (message) => warnings.push(message), error() {} }
    const sidecar = openStore({
      connection: proxy.url,
      schema: app.schema,
      subscriptions: [subscription],
      logger,
    })
    await startDaemon(sidecar, { pollInterval: NEVER })
    proxy.down = true
    proxy.cutAll()
    await append(app)
    await expect.poll(() => warnings.join()).toContain('will keep trying')
    proxy.down = false
    await expect.poll(() => seen.length).toBe(1)
    await append(app)
    await expect.poll(() => seen.length).toBe(2)
  })
})

describe('subscriptions', () => {
  test('each start point applies on the first start only', async () => {
    const starts = { beginning: 'beginning', now: 'now', position: 1, date: new Date(3000) }
    const recorders = Object.entries(starts).map(([name, from]) => recorder({ from }, name))
    const store = await testStore({ subscriptions: recorders.map((each) => each.subscription) })
    await store.bulkAppend(
      [1000, 2000, 3000].map((ms) => ({ stream: 'c', ...item(), timestamp: new Date(ms) })),
    )
    await (await startDaemon(store)).stop()
    await append(store)
    await startDaemon(store)
    await store.waitForProjections()
    expect(recorders.map(({ seen }) => seen.map((event) => event.position))).toEqual([
      [1, 2, 3, 4],
      [4],
      [2, 3, 4],
      [3, 4],
    ])
  })

  test("a handler's writes commit with the checkpoint or not at all, and a failure holds back no other", async () => {
    let broken = true
    const Counter = counter(async () => {
      if (broken) throw new Error('the mail server is down')
    })
    const Sales = sales('async')
    const store = await testStore({ documents: [User], projections: [Sales], subscriptions: [Counter] })
    await append(store, 'c', [item(), item()])
    await startDaemon(store)
    await store.waitForProjections({ projections: [Sales] })
    await expect
      .poll(async () => (await store.status()).projections[1])
      .toMatchObject({ state: 'failing', position: 0, lag: 2 })
    expect(await failureOf(store.waitForProjections({ timeout: 0 }))).toMatchObject({
      code: 'TIMEOUT',
      behind: ['counter'],
      message: expect.stringContaining('the mail server is down'),
    })
    expect(await counted(store)).toBe(0)

    broken = false
    await store.waitForProjections()
    expect(await counted(store)).toBe(2)
    expect((await store.status()).projections[1]).toMatchObject({ state: 'running', lastError: null })
  })

  test('a handler can append, which updates inline views, but cannot commit by itself', async () => {
    let refusal = null
    const Reactor = subscription('reactor', {
      events: [Viewed],
      async handle(events, { session }) {
        for (const event of events) session.events.append(event.stream, [item(5)])
        refusal = await failureOf(() => session.commit())
      },
    })
    const Cart = cart('inline')
    const store = await testStore({ projections: [Cart], subscriptions: [Reactor] })
    await startDaemon(store)
    await append(store, 'c', [Viewed()])
    await store.waitForProjections()
    expect(await store.session().load(Cart, 'c')).toEqual({ id: 'c', items: 5 })
    expect(refusal.message).toMatch(/commits with the checkpoint/)
  })

  test('a handler that reads what it wrote gives the same result for any size of batch', async () => {
    const Cart = cart('inline')
    const Reactor = subscription('reactor', {
      events: [Viewed],
      async handle(events, { session }) {
        for (const _ of events) {
          const target = await session.events.fetchForWriting(Cart, 'target')
          target.append(item((target.state?.items ?? 0) + 1))
          const count = await session.load(User, 'count')
          session.store(User, { id: 'count', count: (count?.count ?? 0) + 1 })
        }
      },
    })
    const store = await testStore({ documents: [User], projections: [Cart], subscriptions: [Reactor] })
    await append(store, 'c', [Viewed(), Viewed(), Viewed()])
    await startDaemon(store)
    await store.waitForProjections()
    expect(await store.session().load(Cart, 'target')).toEqual({ id: 'target', items: 7 })
    expect(await counted(store)).toBe(3)
  })

  test('a batch whose confirmation is lost takes effect once', async () => {
    const proxy = await startProxy()
    const store = await testStore({ connection: proxy.url, projections: [skuTable('async')] })
    await append(store, 'c', [item(7)])
    let lost = 0
    let written = false
    proxy.onRequest = (text) => {
      written ||= text.includes('sku_sales" t SET')
      return written && text.includes('COMMIT\0') && !text.includes('BEGIN') && lost++ === 0
        ? 'cut after'
        : undefined
    }
    await startDaemon(store, { leaseTime: 60_000 })
    await store.waitForProjections()
    await append(store, 'c', [item(1)])
    await store.waitForProjections()
    expect(lost).toBeGreaterThan(0)
    expect(await sql(`SELECT sold FROM ${store.schema}.sku_sales`)).toEqual([{ sold: 8 }])
  })
})

test('the statements that a view needs follow its batches, not its events', async () => {
  const proxy = await startProxy()
  const [Cart, Sales] = [cart('async'), sales('async')]
  const store = await testStore({ connection: proxy.url, projections: [Cart, Sales, skuTable('async')] })
  await store.bulkAppend(range(3000).map((n) => ({ stream: `c${n % 700}`, ...item(1, `k${n % 300}`) })))
  let sent = ''
  proxy.onRequest = (text) => {
    sent += text
  }
  await startDaemon(store)
  await store.waitForProjections()
  const statementsOn = (table) => sent.split(`."${table}"`).length - 1
  expect(['em_view_cart', 'em_view_sales', 'sku_sales'].map(statementsOn)).toEqual([7, 4, 6])
  expect(await store.session().query(Sales).where('sold', '=', 10).count()).toBe(300)
})

describe('leases', () => {
  test('two daemons count each event once, and the second takes over after a clean stop', async () => {
    const config = { documents: [User], subscriptions: [counter()] }
    const store = await testStore(config)
    const first = await startDaemon(store, { leaseTime: 600_000 })
    await startDaemon(openStore({ ...config, schema: store.schema }))
    const { owner } = await statusOf(store)
    await Promise.all(range(50).map((n) => append(store, `c${n}`)))
    await store.waitForProjections()
    await Promise.all([first.stop(), first.stop(), append(store)])
    await append(store)
    await store.waitForProjections()
    expect(await counted(store)).toBe(52)
    expect((await statusOf(store)).owner).not.toBe(owner)
  })

  test('a former owner that wakes up commits nothing', async () => {
    const [entered, thaw] = [deferred(), deferred()]
    const Frozen = counter(async () => {
      entered.resolve()
      await thaw.promise
    })
    const store = await testStore({ documents: [User], subscriptions: [counter()] })
    const proxy = await startProxy()
    // It cannot renew, and so does not learn that it lost the lease.
    const former = openStore({
      connection: proxy.url,
      schema: store.schema,
      documents: [User],
      subscriptions: [Frozen],
    })
    await append(store)
    await startDaemon(former, { leaseTime: 1000 })
    await entered.promise
    const triedToCommit = deferred()
    proxy.onRequest = (text) => {
      if (text.includes('WITH moved')) triedToCommit.resolve()
      return text.includes('em_leases') ? 'cut before' : undefined
    }
    await startDaemon(store, { leaseTime: 1000 })
    await store.waitForProjections()
    thaw.resolve()
    await triedToCommit.promise
    await former.close()
    // The count, and one document for the one batch that committed.
    expect(await store.session().query(User).count()).toBe(2)
  })

  test('a handler that is slower than the lease keeps it', async () => {
    const [entered, finish] = [deferred(), deferred()]
    let calls = 0
    const Slow = counter(async () => {
      calls++
      entered.resolve()
      await finish.promise
    })
    const store = await testStore({ documents: [User], subscriptions: [Slow], daemon: { leaseTime: 1500 } })
    await append(store)
    await Promise.all([startDaemon(store), startDaemon(store)])
    await entered.promise
    const [{ until }] = await sql(
      `SELECT extract(epoch FROM max(expires_at)) AS until FROM ${store.schema}.em_leases`,
    )
    await expect
      .poll(() => sql('SELECT extract(epoch FROM now()) > $1::numeric + 0.5 AS past', [until]))
      .toEqual([{ past: true }])
    finish.resolve()
    await store.waitForProjections()
    expect([calls, await counted(store)]).toEqual([1, 1])
  })
})

describe('stopping', () => {
  async function stoppedDuring(wait, options) {
    const entered = deferred()
    const Counter = counter(async (_, context) => {
      const waiting = wait(context)
      entered.resolve()
      await waiting
    })
    const store = await testStore({ documents: [User], subscriptions: [Counter] })
    await append(store)
    const daemon = await startDaemon(store, options)
    await entered.promise
    return { store, stopping: daemon.stop() }
  }

  test('the batch in hand is finished and committed', async () => {
    const finish = deferred()
    const { store, stopping } = await stoppedDuring(({ signal }) =>
      Promise.race([finish.promise, once(signal, 'abort')]),
    )
    expect(await counted(store)).toBe(0)
    finish.resolve()
    await stopping
    expect(await counted(store)).toBe(1)
    expect(await statusOf(store)).toMatchObject({ state: 'stopped', owner: null, position: 1 })
  })

  test.each([
    ['returns early on its signal', ({ signal }) => once(signal, 'abort')],
    ['hangs', () => new Promise(() => {})],
  ])('a handler that %s moves no checkpoint', async (_, wait) => {
    const { store, stopping } = await stoppedDuring(wait, { stopTimeout: 100 })
    await stopping
    expect(await counted(store)).toBe(0)
    expect(await statusOf(store)).toMatchObject({ state: 'stopped', position: 0, lastError: null })
  })
})

describe('waitForProjections', () => {
  test('it times out even when the checkpoints cannot be read', async () => {
    const store = await testStore({ projections: [sales('async')] })
    await (await begin()).query(`LOCK ${store.schema}.em_checkpoints`)
    await expect(store.waitForProjections({ timeout: 0 })).rejects.toMatchObject({ code: 'TIMEOUT' })
  })

  test('it says when no daemon runs, and waits only for what it is asked to', async () => {
    const [Sales, Cart] = [sales('async'), cart('inline')]
    const store = await testStore({
      projections: [Sales, Cart],
      subscriptions: [recorder({ events: [ItemAdded] }).subscription],
    })
    await store.waitForProjections({ timeout: 0 })
    const { position } = await append(store)
    expect(await failureOf(store.waitForProjections({ timeout: 10 }))).toMatchObject({
      behind: ['sales', 'recorder'],
      message: expect.stringContaining('no daemon runs it'),
    })
    await store.waitForProjections({ projections: [Cart], timeout: 0 })
    await expect(store.waitForProjections({ projections: ['typo'] })).rejects.toThrow(
      /no stored projection or subscription "typo"/,
    )

    const daemon = await startDaemon(store)
    await store.waitForProjections({ position })
    await expect(store.waitForProjections({ position: 99, timeout: 0 })).rejects.toThrow(
      /the log ends at position 1/,
    )
    await daemon.stop()
    await append(store)
    await store.waitForProjections({ position, timeout: 0 })
    await expect(store.waitForProjections({ signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: 'ABORTED',
    })
  })
})
