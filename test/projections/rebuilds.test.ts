import { defineEvent, flatTable, multiStream, singleStream, startDaemon } from 'erminedb'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  connect,
  databaseUrl,
  deferred,
  failureOf,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import {
  Abandoned,
  append,
  cart,
  catchUp,
  counters,
  ItemAdded,
  item,
  sales,
  statusOf,
  totalSql,
  totals,
  Viewed,
} from '../support/shop.ts'

const shared = { strategy: 'shared' }
const fill = (store, count, options) =>
  store.bulkAppend(
    range(count).map((n) => ({ stream: `c${n % 50}`, ...item(1, `k${n % 7}`) })),
    options,
  )

/** Appends from several writers until `stop`, which gives how many there were. */
function keepWriting(stores) {
  let writing = true
  let count = 0
  const done = Promise.all(
    stores.map(async (store) => {
      while (writing) await append(store, `c${count++ % 60}`, [item(1, `k${count % 9}`)])
    }),
  )
  const stop = async () => {
    writing = false
    await done
    return count
  }
  onTestFinished(stop)
  return { stop, count: () => count }
}

describe.each(['inline', 'async'])('%s', (lifecycle) => {
  test('each kind of view is rebuilt under writes, and a reader never sees it empty or going backwards', async () => {
    const views = [
      ...counters(lifecycle),
      ...(lifecycle === 'async' ? [cart('async', 'split', { partitions: 3, batchSize: 20 })] : []),
    ]
    const store = await testStore({ projections: views })
    await fill(store, 2500)
    await startDaemon(store)
    await store.waitForProjections()
    const writers = keepWriting([store, store])
    let rebuilding = true
    const client = await connect()
    const reading = (async () => {
      const seen = views.map(() => 2500)
      while (rebuilding) {
        for (const [index, view] of views.entries()) {
          const [{ total }] = (await client.query(totalSql(store.schema, view))).rows
          expect(total, view.name).toBeGreaterThanOrEqual(seen[index])
          seen[index] = total
        }
      }
    })()
    const rebuilds = (async () => {
      for (const view of views) await store.rebuild(view)
    })().finally(() => {
      rebuilding = false
    })
    await Promise.all([reading, rebuilds])
    const written = await writers.stop()
    await store.waitForProjections()
    expect(written).toBeGreaterThan(0)
    expect(await totals(store, views)).toEqual(views.map(() => 2500 + written))
  })

  test('a rebuild needs no daemon, mends the rows that are wrong, and keeps the table and what rests on it', async () => {
    const views = counters(lifecycle)
    const store = await testStore({ projections: views })
    const { schema } = store
    await fill(store, 100)
    for (const view of views) expect(await store.rebuild(view)).toEqual({ position: 100 })
    await sql(`
      CREATE VIEW ${schema}.mine AS ${totalSql(schema, views[2])};
      UPDATE ${schema}.skus_${lifecycle} SET sold = 0;
      DELETE FROM ${schema}.em_view_sales_${lifecycle} WHERE id = 'k1';
      UPDATE ${schema}.em_view_cart_${lifecycle} SET id = 'stray' WHERE id = 'c1'`)
    const older = await connect()
    await older.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1')
    const untouched = await store.session().loadWithMetadata(views[0], 'c2')
    for (const view of views) await store.rebuild(view.name)
    expect(await totals(store, views)).toEqual([100, 100, 100])
    expect(await sql(`SELECT * FROM ${schema}.mine`)).toEqual([{ total: 100 }])
    expect(await store.session().load(views[0], 'stray')).toBeNull()
    expect(await store.session().loadWithMetadata(views[0], 'c2')).toEqual(untouched)
    expect((await older.query(totalSql(schema, views[0]))).rows).toEqual([{ total: 100 }])
    await older.query('COMMIT')
  })

  test('one tenant or one stream is rebuilt alone', async () => {
    const views = counters(lifecycle)
    const store = await testStore({ tenancy: shared, projections: views })
    for (const tenant of ['one', 'two']) await fill(store, 100, { tenant })
    await catchUp(store)
    for (const table of [`em_view_cart_${lifecycle}`, `em_view_sales_${lifecycle}`])
      await sql(`UPDATE ${store.schema}.${table} SET data = '{"items": 0}'`)
    await sql(`UPDATE ${store.schema}.skus_${lifecycle} SET sold = 1`)
    await store.rebuild(views[0], { tenant: 'one', stream: 'c3' })
    for (const view of views.slice(1)) await store.rebuild(view, { tenant: 'two' })
    expect(await totals(store, views)).toEqual([2, 100, 107])
    expect(await store.session({ tenant: 'two' }).query(views[0]).count()).toBe(50)
    await expect(store.rebuild(views[1], { tenant: 'one', stream: 'c3' })).rejects.toThrow(
      /mix several streams/,
    )
    await expect(store.rebuild(views[0], { stream: 'c3' })).rejects.toMatchObject({ code: 'UNKNOWN_TENANT' })
  })

  test('a projection that is added to a log catches up, while older code goes on writing', async () => {
    const old = await testStore()
    await fill(old, 1500)
    const views = counters(lifecycle)
    const store = openStore({ schema: old.schema, projections: views })
    expect((await store.status()).projections).toMatchObject(
      views.map(() => ({ state: 'building', unattended: true, lag: 1500 })),
    )
    expect(await store.session().events.fetchForWriting(views[0], 'c1')).toMatchObject({
      state: { items: 30 },
    })
    const writers = keepWriting([old, store])
    if (lifecycle === 'async') await startDaemon(store)
    await store.waitForProjections()
    const before = writers.count()
    await expect.poll(writers.count).toBeGreaterThan(before + 50)
    await old.bulkAppend([{ stream: 'c0', ...item(1000) }])
    const written = await writers.stop()
    await store.waitForProjections()
    expect(await totals(store, views)).toEqual(views.map(() => 2500 + written))
    expect((await store.status()).projections).toMatchObject(
      views.map(() => ({ state: 'running', unattended: false, lag: 0 })),
    )
  })

  test.each(['inline', 'async'])(
    'a raised version that is %s takes over by itself, and old code neither spoils nor trusts it',
    async (next) => {
      const old = await testStore({ projections: counters(lifecycle) })
      await fill(old, 1200)
      await startDaemon(old)
      await old.waitForProjections()
      const twice = { lifecycle: next, version: 2, initial: (id) => ({ id, items: 0 }) }
      const add = (state) => ({ ...state, items: state.items + 2 })
      const views = [
        singleStream(`cart_${lifecycle}`, twice).on(ItemAdded, add),
        multiStream(`sales_${lifecycle}`, twice).on(ItemAdded, ({ data }) => data.sku, add),
        flatTable(`skus_${lifecycle}`, {
          lifecycle: next,
          version: 2,
          key: { sku: 'text' },
          columns: { sold: 'integer' },
        }).on(ItemAdded, ({ data }) => ({ key: { sku: data.sku }, increment: { sold: 2 } })),
      ]
      const store = openStore({ schema: old.schema, projections: views })
      expect((await store.status()).projections.map(({ state }) => state)).toEqual([
        'building',
        'building',
        'building',
      ])
      const expectRightStates = async () => {
        for (const [each, view, factor] of [
          [store, views[0], 2],
          [old, counters(lifecycle)[0], 1],
        ]) {
          const { state, version } = await each.session().events.fetchForWriting(view, 'c1')
          expect(state.items).toBe(version * factor)
        }
      }
      await expectRightStates()
      const writers = keepWriting([old, store])
      await startDaemon(store)
      await store.waitForProjections()
      await expectRightStates()
      const written = await writers.stop()
      await append(old, 'c1')
      await store.waitForProjections()
      expect(await totals(store, views)).toEqual(views.map(() => 2 * (1201 + written)))
      expect((await old.status()).projections.map(({ state }) => state)).toEqual([
        'superseded',
        'superseded',
        'superseded',
      ])
      await expect(old.rebuild(views[0].name)).rejects.toThrow(/raise this version to 3/)
    },
  )

  test('a rebuild that fails leaves the live view as it was, and says which event it was', async () => {
    const store = await testStore({ projections: [sales(lifecycle)] })
    await append(store, 'c', [item(1), item(13)])
    await catchUp(store)
    const Broken = sales(lifecycle, 'sales', { retries: 0 }).on(
      ItemAdded,
      () => 'a',
      (state, { data }) => (data.qty === 13 ? JSON.parse('{') : state),
    )
    const broken = openStore({ schema: store.schema, projections: [Broken] })
    await expect(broken.rebuild(Broken)).rejects.toMatchObject({ code: 'PROJECTION_FAILED', position: 2 })
    await append(store, 'c')
    await catchUp(store)
    expect(await totals(store, [Broken])).toEqual([15])
    expect(await statusOf(store, 'sales')).toMatchObject({
      lastError: null,
      rebuild: { owner: null, lastError: expect.stringContaining('position 2') },
    })
    await store.rebuild('sales')
    expect((await statusOf(store, 'sales')).rebuild).toBeNull()
  })
})

test('an inline view of several streams applies the events of older code in their order', async () => {
  const Order = multiStream('order', { lifecycle: 'inline', initial: () => [] }).on(
    ItemAdded,
    () => 'all',
    (seen, { version }) => [...seen, version],
  )
  const store = await testStore({ projections: [Order] })
  const old = openStore({ schema: store.schema })
  const caller = await begin()
  for (const each of [store, old, store, old, store])
    await commit(each, (session) => session.events.append('c', [item()]), { transaction: caller })
  await caller.query('COMMIT')
  await store.waitForProjections()
  await append(store, 'c')
  expect(await store.session().load(Order, 'all')).toEqual([1, 2, 3, 4, 5, 6])
})

test('an inline view that nobody mends stops collecting events, and is built again', async () => {
  const first = await testStore({ projections: [sales('inline')] })
  const old = openStore({ schema: first.schema })
  await append(old, 'c')
  await sql(`SELECT setval('${first.schema}.em_positions', 2000000)`)
  for (const _ of range(3)) await append(old, 'c')
  expect(await sql(`SELECT FROM ${first.schema}.em_missed`)).toHaveLength(2)
  await first.waitForProjections()
  expect(await totals(first, [sales('inline')])).toEqual([4])
})

test("a switch waits for a caller's open append, and lets other appends by meanwhile", async () => {
  const Sales = sales('inline')
  const store = await testStore({ projections: [Sales] })
  const caller = await begin()
  await commit(store, (session) => session.events.append('held', [item(1, 'held')]), { transaction: caller })
  const rebuilding = store.rebuild(Sales)
  await blockedBackends(1)
  await append(store, 'c')
  await caller.query('COMMIT')
  await rebuilding
  expect(await totals(store, [Sales])).toEqual([2])
})

test('a snapshot from before a switch cannot append past the view', async () => {
  const old = await testStore()
  const caller = await connect()
  await caller.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1')
  await openStore({ schema: old.schema, projections: [sales('inline')] }).rebuild('sales')
  const failure = await failureOf(
    commit(old, (session) => session.events.append('c', [item()]), { transaction: caller }),
  )
  expect(failure.code).toBe('TRANSACTION_CONFLICT')
})

test('a rebuild that was cut off starts again, or resumes on request', async () => {
  let folds = 0
  const Cart = cart('async', 'cart', { batchSize: 10 }).on(ItemAdded, (state) => (folds++ < 0 ? null : state))
  const store = await testStore({ projections: [Cart] })
  await fill(store, 100)
  await catchUp(store)
  for (const [resume, expected] of [
    [false, 100],
    [true, 60],
  ]) {
    const stop = new AbortController()
    const onProgress = ({ position }) => position === 40 && stop.abort()
    await expect(store.rebuild(Cart, { signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: 'ABORTED',
    })
    expect((await statusOf(store, 'cart')).rebuild).toMatchObject({ position: 40, owner: null })
    folds = 0
    await store.rebuild(Cart, { resume })
    expect([folds, ...(await totals(store, [Cart]))]).toEqual([expected, 100])
  }
})

test('rebuilds of one view take turns, on a pool of one too', async () => {
  const views = [...counters('inline'), ...counters('async')]
  const store = await testStore({
    connection: { connectionString: databaseUrl(), max: 1 },
    projections: views,
  })
  await fill(store, 30)
  await Promise.all([...views, ...views].map((view) => store.rebuild(view)))
  expect(await totals(store, views)).toEqual(views.map(() => 30))
})

test('closing the store ends a rebuild', async () => {
  const entered = deferred()
  const Slow = cart('async').enrich(() => new Promise(() => entered.resolve()))
  const store = await testStore({ projections: [Slow] })
  await append(store, 'c')
  const failure = failureOf(store.rebuild(Slow))
  await entered.promise
  await store.close()
  expect((await failure).code).toBe('STORE_CLOSED')
})

test('a rebuild stops at each partition where it stands, so none goes backwards or repeats an effect', async () => {
  let broken = true
  const alerting = (partitions, version) =>
    cart('async', 'cart', { partitions, version, retries: 0 }).on(
      ItemAdded,
      (state, { stream, version: nth }, { append }) => {
        if (broken && stream === 'c1' && nth === 2) throw new Error('stuck')
        append('alerts', [Viewed({ stream, nth })])
        return state
      },
    )
  const store = await testStore({ projections: [alerting(4, 1)] })
  await fill(store, 200)
  const daemon = await startDaemon(store)
  await expect
    .poll(
      async () => (await statusOf(store, 'cart')).partitions.filter(({ position }) => position >= 200).length,
    )
    .toBe(3)
  await expect.poll(async () => (await statusOf(store, 'cart')).state).toBe('paused')
  await daemon.stop()
  broken = false
  const later = openStore({ schema: store.schema, projections: [alerting(3, 2)] })
  await catchUp(later)
  await later.rebuild('cart')
  const alerts = (await later.session().events.read('alerts')).map(({ data }) => `${data.stream} ${data.nth}`)
  expect([alerts.length, new Set(alerts).size, ...(await totals(later, [cart('async')]))]).toEqual([
    200, 200, 200,
  ])
})

describe('side effects', () => {
  const alerting = (lifecycle, version) =>
    sales(lifecycle, 'sales', { version }).on(
      ItemAdded,
      ({ data }) => data.sku,
      (state, _, { append }) => {
        append('alerts', [Viewed({ sold: state.sold })], {
          metadata: { secret: 1, toJSON: () => ({ user: 'u' }) },
        })
        return state
      },
    )

  test('they commit with the batch, for the tenant of their cause, and no rebuild or new version repeats or loses one', async () => {
    const store = await testStore({ tenancy: shared, projections: [alerting('async')] })
    const add = (tenant) =>
      commit(store, (session) => session.events.append('c', [item()]), {
        tenant,
        metadata: { correlationId: 'r' },
      })
    const { events } = await add('one')
    await add('two')
    await catchUp(store)
    await store.rebuild('sales')
    await add('one')
    await store.rebuild('sales')
    await add('one')
    await catchUp(openStore({ schema: store.schema, tenancy: shared, projections: [alerting('async', 2)] }))
    const alerts = await store.session({ tenant: 'one' }).events.read('alerts')
    expect(alerts.map(({ data }) => data.sold)).toEqual([1, 2, 3])
    expect(alerts[0].metadata).toEqual({ correlationId: 'r', causationId: events[0].id, user: 'u' })
  })

  test('an inline projection cannot have any', async () => {
    await expect(append(await testStore({ projections: [alerting('inline')] }), 'c')).rejects.toThrow(
      /only an async projection can append/,
    )
  })
})

test('a rebuild sees upcast, archived and cold events, and starts from snapshots only where events are gone', async () => {
  const Old = defineEvent('Old')
  const New = defineEvent('New').upcasts(Old, ({ n }) => ({ qty: n }))
  const counting = (options) =>
    singleStream('cart', { lifecycle: 'async', initial: () => ({ items: 0 }), ...options })
      .on(New, (state, { data }) => ({ items: state.items + data.qty }))
      .on(Abandoned, () => null)
  const store = await testStore({ projections: [counting()] })
  await commit(store, (session) => {
    for (const stream of ['archived', 'cold', 'lost', 'gone'])
      session.events.append(stream, [Old({ n: 1 }), New({ qty: 10 })])
    session.events.append('gone', [Abandoned()])
    session.events.archive('archived')
  })
  await catchUp(store)
  await store.compact(counting(), 'cold')
  for (const stream of ['lost', 'gone']) await store.compact(counting(), stream, { archiver: 'discard' })
  await sql(`UPDATE ${store.schema}.em_snapshots SET data = '{"items": 0}' WHERE stream_id = 'cold'`)
  await store.rebuild('cart')
  expect(await totals(store, [counting()])).toEqual([33])
  const raised = (options) =>
    openStore({ schema: store.schema, projections: [counting({ version: 2, ...options })] })
  await expect(raised().rebuild('cart')).rejects.toMatchObject({ code: 'EVENTS_REMOVED' })
  await raised({ snapshotVersion: 1 }).rebuild('cart')
  expect(await totals(store, [counting()])).toEqual([33])
})

test('a handler for a new event type takes the view from older code of the same version', async () => {
  const old = await testStore({ projections: [sales('async'), sales('inline', 'inline')] })
  await startDaemon(old)
  const widen = (view) =>
    view.on(
      Viewed,
      () => 'a',
      ({ sold }) => ({ sold: sold + 100 }),
    )
  const views = [widen(sales('async')), widen(sales('inline', 'inline'))]
  const store = openStore({ schema: old.schema, projections: views })
  await append(store, 'c', [Viewed()])
  await append(old, 'c', [item(), Viewed()])
  expect((await old.status()).projections.map(({ state }) => state)).toEqual(['superseded', 'superseded'])
  await catchUp(store)
  expect(await totals(store, views)).toEqual([201, 201])
})

test('the tables of a forgotten projection are never a start for a new one of that name', async () => {
  const first = await testStore({ projections: [cart('async')] })
  await append(first, 'c')
  await catchUp(first)
  await openStore({ schema: first.schema }).forget('cart')
  const Twice = cart('async').on(ItemAdded, ({ items }) => ({ items: items + 1 }))
  const store = openStore({ schema: first.schema, projections: [Twice] })
  expect(await store.session().events.fetchLatest(Twice, 'c')).toEqual({ items: 2 })
  await catchUp(store)
  expect(await totals(store, [Twice])).toEqual([2])
})

test("a rebuild of one stream is not failed by another's event", async () => {
  const Picky = cart('async', 'cart', { retries: 0 }).on(Viewed, () => JSON.parse('{'))
  const store = await testStore({ projections: [Picky] })
  await append(store, 'good')
  await append(store, 'bad', [Viewed()])
  await store.rebuild(Picky, { stream: 'good' })
  await expect(store.rebuild(Picky)).rejects.toThrow(/was rebuilt, but cannot catch up/)
})
