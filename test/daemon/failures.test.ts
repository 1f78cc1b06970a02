import { once } from 'node:events'
import { startDaemon, subscription } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  deferred,
  failureOf,
  openStore,
  range,
  settle,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import {
  append,
  cart,
  catchUp,
  counters,
  ItemAdded,
  item,
  recorder,
  sales,
  statusOf,
  totals,
  User,
  Viewed,
} from '../support/shop.ts'

/** A view of each kind and a subscription, which all fail on a quantity of 13 while `world.broken`. */
function fragile(options) {
  const world = { broken: true }
  const check = ({ data }, result) => {
    if (world.broken && data.qty === 13) throw new Error('unlucky')
    return result
  }
  const [Cart, Sales, Skus] = counters('async', options)
  const projections = [
    Cart.on(ItemAdded, (state, event, context) => {
      context.append('effects', [Viewed()])
      return check(event, { ...state, order: [...(state.order ?? []), event.data.qty] })
    }),
    Sales.on(
      ItemAdded,
      () => 'a',
      (state, event) => check(event, state),
    ),
    Skus.on(ItemAdded, (event) => check(event, null)),
  ]
  const Copier = subscription('copier', {
    ...options,
    events: [ItemAdded],
    handle(events, { session }) {
      for (const event of events) session.insert(User, check(event, { qty: event.data.qty }))
    },
  })
  const sums = async (store) => [
    ...(await totals(store, projections)),
    await store.session().query(User).sum('qty'),
  ]
  return { world, sums, config: { documents: [User], projections, subscriptions: [Copier] } }
}

const fill = (store) =>
  store.bulkAppend([1, 2, 4, 13, 100, 200].map((qty, n) => ({ stream: `c${n % 2}`, ...item(qty) })))
const states = async (store) => (await store.status()).projections.map(({ state }) => state)

describe('by default', () => {
  test('what came before the bad event commits once, and then that consumer alone is paused', async () => {
    const { world, sums, config } = fragile({ retries: 1 })
    const errors = []
    const logger = { info() {}, warn() {}, error: (_, fields) => errors.push(fields) }
    const store = await testStore({
      ...config,
      logger,
      projections: [...config.projections, sales('async', 'sound')],
    })
    await fill(store)
    await startDaemon(store)
    await store.waitForProjections({ projections: ['sound'] })
    await expect.poll(() => states(store)).toEqual(['paused', 'paused', 'paused', 'running', 'paused'])
    expect(await sums(store)).toEqual([7, 7, 7, 7])
    const lastError = expect.stringMatching(
      /^The \w+ "\w+" failed on the "ItemAdded" event at position 4 \(stream "c1", version 2\): unlucky\.$/,
    )
    for (const name of ['cart_async', 'copier'])
      expect(await statusOf(store, name)).toMatchObject({ position: 3, lastError })
    await expect
      .poll(() => errors)
      .toContainEqual(
        expect.objectContaining({ name: 'copier', error: expect.objectContaining({ position: 4 }) }),
      )
    await expect(store.waitForProjections({ timeout: 0 })).rejects.toThrow(/it is paused \(.*unlucky/)

    world.broken = false
    await openStore({ ...config, schema: store.schema }).resume('copier')
    await store.waitForProjections({ projections: ['copier'] })
    expect(await sums(store)).toEqual([7, 7, 7, 320])
    await startDaemon(store)
    await store.waitForProjections()
    expect([await sums(store), (await store.session().events.read('effects')).length]).toEqual([
      [320, 320, 320, 320],
      6,
    ])
  })

  test('a handler that fails a few times is retried, and nothing is paused', async () => {
    let calls = 0
    const Flaky = subscription('flaky', {
      handle: () => (++calls < 4 ? Promise.reject('not yet') : undefined),
    })
    const store = await testStore({ subscriptions: [Flaky] })
    await append(store, 'c')
    await catchUp(store)
    expect([calls, (await statusOf(store, 'flaky')).lastError]).toEqual([4, null])
  })

  test('a handler that hangs is told so by its signal, and times out', async () => {
    let told = 0
    const Stuck = subscription('stuck', {
      timeout: 30,
      retries: 0,
      handle: (_, { signal }) => new Promise(() => signal.addEventListener('abort', () => told++)),
    })
    const store = await testStore({ subscriptions: [Stuck] })
    await append(store, 'c')
    await startDaemon(store)
    await expect
      .poll(() => statusOf(store, 'stuck'))
      .toMatchObject({ state: 'paused', lastError: expect.stringContaining('within 30 ms') })
    expect(told).toBe(1)
  })

  test('a batch that is too large for its timeout is cut down for good', async () => {
    const sizes = []
    const handle = (events, { signal }) =>
      sizes.push(events.length) && events.length > 2 && once(signal, 'abort')
    const store = await testStore({
      subscriptions: [subscription('slow', { timeout: 100, batchSize: 4, handle })],
    })
    await append(
      store,
      'c',
      range(8).map(() => item()),
    )
    await catchUp(store)
    expect(sizes).toEqual([4, 1, 1, 1, 1, 2, 2])
  })

  test('an outage uses up no retry, even when the handler meets it', async () => {
    const app = await testStore({ documents: [User] })
    const proxy = await startProxy()
    let cuts = 0
    proxy.onRequest = (text) => (text.includes('em_doc_user" d') && cuts++ < 3 ? 'cut before' : undefined)
    const handle = (_, { session }) =>
      session.load(User, 'a').catch((cause) => Promise.reject(new Error('wrapped', { cause })))
    const subscriptions = [subscription('reader', { retries: 0, onError: 'skip', handle })]
    const store = openStore({ connection: proxy.url, schema: app.schema, documents: [User], subscriptions })
    await settle(store)
    await append(app, 'c')
    await catchUp(store)
    expect([cuts, await store.deadLetters.list()]).toEqual([4, []])
  })
})

describe('dead letters', () => {
  async function skipped() {
    const { world, sums, config } = fragile({ retries: 0, onError: 'skip' })
    const store = await testStore(config)
    await fill(store)
    await startDaemon(store)
    await store.waitForProjections()
    return { world, sums, store }
  }

  test('they are listed, and a retry takes effect once, beside a running daemon', async () => {
    const { world, sums, store } = await skipped()
    expect(await sums(store)).toEqual([307, 307, 307, 307])
    const letters = await store.deadLetters.list()
    expect(await store.deadLetters.list({ name: 'copier' })).toEqual([
      {
        kind: 'event',
        id: expect.any(String),
        name: 'copier',
        tenant: 'default',
        stream: 'c1',
        version: 2,
        position: 4,
        type: 'ItemAdded',
        error: expect.stringContaining('unlucky'),
        failedAt: expect.any(Date),
      },
    ])
    expect(await store.deadLetters.list({ after: letters[0].id, limit: 2 })).toEqual(letters.slice(1, 3))
    expect((await statusOf(store, 'copier')).deadLetters).toBe(1)
    for (const letter of letters)
      await expect(store.deadLetters.retry(letter)).rejects.toMatchObject({
        code: 'PROJECTION_FAILED',
        position: 4,
      })
    await expect(store.compact(cart('live'), 'c1', { archiver: 'discard' })).rejects.toMatchObject({
      code: 'EVENTS_UNREAD',
    })

    world.broken = false
    const outcomes = await Promise.allSettled(
      [...letters, ...letters].map(({ id }) => store.deadLetters.retry(id)),
    )
    expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(letters.map(() => 'NOT_FOUND'))
    await append(store, 'c1', [item(1000)])
    await store.waitForProjections()
    expect([await sums(store), await store.deadLetters.list()]).toEqual([[1320, 1320, 1320, 1320], []])
    expect((await store.session().load(cart('async', 'cart_async'), 'c1')).order).toEqual([2, 13, 200, 1000])
    expect(await store.session().events.read('effects')).toHaveLength(7)
  })

  test('one is discarded, and a rebuild or a rewind settles them anew', async () => {
    const { world, sums, store } = await skipped()
    const names = async () => (await store.deadLetters.list()).map(({ name }) => name).sort()
    const [letter] = await store.deadLetters.list({ name: 'skus_async' })
    await store.deadLetters.discard(letter)
    await expect(store.deadLetters.discard(letter)).rejects.toMatchObject({ code: 'NOT_FOUND' })
    await expect(store.deadLetters.discard("1' OR true")).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
    await store.rebuild('cart_async')
    expect(await names()).toEqual(['cart_async', 'copier', 'sales_async'])
    world.broken = false
    await store.rebuild('sales_async')
    await store.rewind('copier', 3)
    await store.waitForProjections()
    expect([await names(), await sums(store)]).toEqual([['cart_async'], [307, 320, 307, 620]])
  })

  test('a retry repeats no side effect of the live view, and brings back no event that was discarded', async () => {
    const { world, config } = fragile({ retries: 0, onError: 'skip' })
    const store = await testStore({ projections: config.projections.slice(0, 1) })
    world.broken = false
    await append(store, 'c', [item(13), item(1), item(13)])
    await catchUp(store)
    world.broken = true
    await store.rebuild('cart_async')
    world.broken = false
    const [first, second] = await store.deadLetters.list()
    await store.deadLetters.discard(first)
    await store.deadLetters.retry(second)
    expect((await store.session().load(config.projections[0], 'c')).order).toEqual([1, 13])
    expect(await store.session().events.read('effects')).toHaveLength(3)
  })

  test('retries at the same time take turns, and run each handler once', async () => {
    const calls = []
    const handle = async ([{ position }]) => {
      if (calls.length === 0) throw new Error('not yet')
      calls.push(position)
      await store.status()
    }
    const store = await testStore({
      subscriptions: [subscription('mailer', { retries: 0, onError: 'skip', handle })],
    })
    await append(store, 'c', [item(), item(), item()])
    await catchUp(store)
    calls.push(0)
    await Promise.all((await store.deadLetters.list()).map((letter) => store.deadLetters.retry(letter)))
    expect(calls.sort()).toEqual([0, 1, 2, 3])
  })

  test("a view that is locked for longer than the handler's timeout is no fault of an event", async () => {
    const Sales = sales('async', 'sales', { timeout: 20, retries: 0, onError: 'skip' })
    const store = await testStore({ projections: [Sales] })
    const locker = await begin()
    await locker.query(`LOCK ${store.schema}.em_view_sales`)
    await append(store, 'c')
    await startDaemon(store)
    await blockedBackends(1)
    await locker.query('SELECT pg_sleep(0.1); COMMIT')
    await store.waitForProjections()
    expect(await totals(store, [Sales])).toEqual([1])
  })

  test("when one cannot be written, the checkpoint doesn't move", async () => {
    const { config } = fragile({ retries: 0, onError: 'skip' })
    const store = await testStore(config)
    await sql(`ALTER TABLE ${store.schema}.em_dead_letters ADD CONSTRAINT refuse CHECK (false)`)
    await fill(store)
    await startDaemon(store)
    await expect
      .poll(() => statusOf(store, 'copier'))
      .toMatchObject({ state: 'failing', position: 3, lastError: expect.stringContaining('refuse') })
    await sql(`ALTER TABLE ${store.schema}.em_dead_letters DROP CONSTRAINT refuse`)
    await store.waitForProjections()
    expect(await store.deadLetters.list()).toHaveLength(4)
  })
})

describe('steering a subscription', () => {
  test('a pause gives up the batch in hand and outlasts a restart, from any process', async () => {
    const [entered, aborted] = [deferred(), deferred()]
    let hangs = true
    const Copier = subscription('copier', {
      async handle(_, { session, signal }) {
        session.insert(User, {})
        if (!hangs) return
        entered.resolve()
        await once(signal, 'abort').then(aborted.resolve)
      },
    })
    const config = { documents: [User], subscriptions: [Copier, recorder().subscription] }
    const store = await testStore(config)
    const operator = openStore({ ...config, schema: store.schema })
    await append(store, 'c')
    const daemon = await startDaemon(store, { leaseTime: 600_000 })
    await entered.promise
    await operator.pause(Copier)
    await aborted.promise
    hangs = false
    await daemon.stop()
    await startDaemon(store)
    await append(store, 'c')
    await store.waitForProjections({ projections: ['recorder'] })
    expect(await statusOf(store, 'copier')).toMatchObject({
      state: 'paused',
      position: 0,
      owner: null,
      lastError: null,
    })
    await operator.resume(Copier)
    await store.waitForProjections()
    expect(await store.session().query(User).count()).toBe(1)
  })

  test('it is rewound to a position or a time, and a projection is not', async () => {
    const { seen, subscription } = recorder()
    const store = await testStore({
      subscriptions: [subscription],
      projections: [sales('async'), cart('inline')],
    })
    await store.bulkAppend(
      [1000, 2000, 3000].map((ms) => ({ stream: 'c', ...item(), timestamp: new Date(ms) })),
    )
    await store.rewind(subscription, 'now')
    await startDaemon(store)
    for (const [to, expected] of [
      [2, [3]],
      [new Date(2000), [2, 3]],
      ['beginning', [1, 2, 3]],
    ]) {
      await store.rewind('recorder', to)
      await store.waitForProjections()
      expect(seen.splice(0).map(({ position }) => position)).toEqual(expected)
    }
    for (const [call, message] of [
      [() => store.rewind('recorder', 4), /the log ends at 3/],
      [() => store.rewind('recorder', -1), /is rewound to/],
      [() => store.rewind('sales', 0), /Rebuild it instead/],
      [() => store.rebuild('recorder'), /Rewind it instead/],
      [() => store.pause('cart'), /is inline/],
    ])
      expect((await failureOf(call)).message).toMatch(message)
    await store.compact(cart('inline'), 'c', { version: 1, archiver: 'discard' })
    await expect(store.rewind('recorder', 0)).rejects.toMatchObject({ code: 'EVENTS_REMOVED' })
  })
})

test('a subscription takes its streams in batches of its size, between its hooks', async () => {
  const calls = []
  const note = (name) => (events) => calls.push(`${name} ${events.map(({ position }) => position)}`)
  const Hooked = subscription('hooked', {
    streamTypes: ['cart'],
    batchSize: 2,
    handle: note('handle'),
    beforeCommit: (events, { session }) => session.insert(User, { n: note('before')(events) }),
    async afterCommit() {
      calls.push(`after ${await store.session().query(User).count()}`)
      throw new Error('only logged')
    },
  })
  const store = await testStore({ documents: [User], subscriptions: [Hooked] })
  await commit(store, (session) =>
    ['cart', 'order', 'cart', undefined, 'cart'].map((streamType, n) =>
      session.events.append(`s${n}`, [item()], { streamType }),
    ),
  )
  await catchUp(store)
  expect(calls).toEqual(['handle 1,3', 'before 1,3', 'after 1', 'handle 5', 'before 5', 'after 2'])
})

test('a batch of large events is cut by its bytes, however well they compress', async () => {
  const sizes = []
  const store = await testStore({
    subscriptions: [subscription('large', { handle: (events) => sizes.push(events.length) })],
  })
  const text = 'x'.repeat(3 * 1024 * 1024)
  await store.bulkAppend(range(7).map(() => ({ stream: 'c', ...Viewed({ text }) })))
  await catchUp(store)
  expect(sizes).toEqual([3, 3, 1])
})

test('views that were kept or folded ahead are dropped when a write fails', async () => {
  const views = counters('async', { batchSize: 10 })
  const store = await testStore({ projections: views })
  const { schema } = store
  const triggers = ['em_view_cart_async', 'em_view_sales_async', 'skus_async'].map(
    (table) => `CREATE TRIGGER fail AFTER INSERT ON ${schema}.${table} EXECUTE FUNCTION ${schema}.fail();`,
  )
  await sql(`
    CREATE SEQUENCE ${schema}.writes;
    CREATE FUNCTION ${schema}.fail() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN IF nextval(''${schema}.writes'') % 7 = 0 THEN RAISE ''unlucky''; END IF; RETURN NULL; END';
    ${triggers.join('')}`)
  await store.bulkAppend(range(300).map((n) => ({ stream: `c${n % 13}`, ...item(1, `k${n % 7}`) })))
  await catchUp(store)
  expect(await totals(store, views)).toEqual([300, 300, 300])
})
