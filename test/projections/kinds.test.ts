import {
  customProjection,
  defineDocument,
  defineEvent,
  flatTable,
  multiStream,
  singleStream,
  startDaemon,
} from 'erminedb'
import { given } from 'erminedb/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { commit, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import {
  Abandoned,
  append,
  cart,
  catchUp,
  ItemAdded,
  item,
  sales,
  statusOf,
  User,
  Viewed,
} from '../support/shop.ts'

const [Opened, Hidden, Shown, Placed] = ['Opened', 'Hidden', 'Shown', 'Placed'].map((type) =>
  defineEvent(type),
)
const shared = { strategy: 'shared' }

describe.each(['inline', 'async'])('%s', (lifecycle) => {
  test('a view is created, soft-deleted, revived and deleted', async () => {
    const Box = singleStream('box', { lifecycle })
      .create(Opened, ({ data }) => ({ label: data.label, items: 0 }))
      .on(ItemAdded, (box, _, { deleted }) => ({ ...box, items: box.items + (deleted ? 100 : 1) }))
      .on(Hidden, (box, _, { softDelete }) => softDelete(box))
      .on(Shown, (box, _, { revive }) => revive(box))
      .on(Abandoned, () => null)
    const store = await testStore({ projections: [Box] })
    const after = async (...events) => {
      await append(store, 'b', events)
      await catchUp(store)
      const session = store.session()
      const states = []
      for (const includeDeleted of [false, true]) {
        const state = await session.load(Box, 'b', { includeDeleted })
        expect(await session.events.fetchLatest(Box, 'b', { includeDeleted })).toEqual(state)
        expect(await session.events.aggregate(Box, 'b', { includeDeleted })).toEqual(state)
        expect(
          await (includeDeleted ? session.query(Box).includeDeleted() : session.query(Box)).all(),
        ).toEqual(state ? [state] : [])
        states.push(state && `${state.label}${state.items}`)
      }
      return states
    }
    expect(await after(item())).toEqual([null, null])
    expect(await after(Opened({ label: 'a' }), item(), Opened({ label: 'b' }))).toEqual(['a1', 'a1'])
    expect(await after(Hidden(), item())).toEqual([null, 'a101'])
    await store.compact(Box, 'b', { archiver: 'discard' })
    await store.rebuild(Box)
    expect(await after(Viewed())).toEqual([null, 'a101'])
    expect(await after(Shown())).toEqual(['a101', 'a101'])
    expect(await after(Hidden(), Abandoned())).toEqual([null, null])
    expect(await after(Opened({ label: 'c' }))).toEqual(['c0', 'c0'])
  })

  test('evolve takes the events without a handler, of the wanted streams only', async () => {
    const Trail = singleStream('trail', { lifecycle, streamTypes: ['cart'], initial: () => [] })
      .on(ItemAdded, (trail) => [...trail, 'item'])
      .evolve((trail, { type }) => [...(trail ?? ['null']), type])
    const store = await testStore({ projections: [Trail] })
    for (const [stream, streamType] of [
      ['a', 'cart'],
      ['b', 'order'],
      ['c', undefined],
    ])
      await append(store, stream, [Viewed(), item(), { type: 'Odd', data: 1 }], { streamType })
    await catchUp(store)
    expect(await store.session().query(Trail).all()).toEqual([['null', 'Viewed', 'item', 'Odd']])
    expect(await store.session().events.fetchLatest(Trail, 'b')).toBeNull()
  })

  test('children fan out, and tenants roll up, under concurrent writers', async () => {
    const totals = (name, options) =>
      multiStream(name, { lifecycle, initial: (id) => ({ id, sold: 0 }), ...options }).fanOut(
        Placed,
        ({ data }) => data.lines,
        (line) => [line.sku, 'all'],
        (view, line) => ({ ...view, sold: view.sold + line.qty }),
      )
    const [Own, All] = [totals('own'), totals('all', { rollUpTo: 'office' })]
    const store = await testStore({ tenancy: shared, projections: [Own, All] })
    const order = Placed({
      lines: [
        { sku: 'a', qty: 1 },
        { sku: 'b', qty: 2 },
        { sku: 'a', qty: 4 },
      ],
    })
    await Promise.all(
      range(20).map((n) =>
        commit(store, (session) => session.events.append(`o${n}`, [order]), { tenant: `t${n % 2}` }),
      ),
    )
    await catchUp(store)
    const sold = async (view, tenant) =>
      (await store.session({ tenant }).query(view).all()).map((each) => each.sold)
    expect([await sold(Own, 't0'), await sold(All, 'office'), await sold(All, 't0')]).toEqual([
      [50, 70, 20],
      [100, 140, 40],
      [],
    ])
    await expect(store.rebuild(All, { tenant: 't0' })).rejects.toThrow(/mix all tenants/)
    expect(() => openStore({ projections: [All] })).toThrow(/has no tenancy/)
  })

  test('views that trade unique values are stored and rebuilt', async () => {
    const named = (version, shift) =>
      singleStream('named', { lifecycle, version, indexes: [{ on: ['n'], unique: true }] }).evolve(
        (_, { data }) => ({ n: (data.n + shift) % 2 }),
      )
    const table = (version, shift) =>
      flatTable('ranks', {
        lifecycle,
        version,
        key: { id: 'text' },
        columns: { n: 'integer' },
        indexes: [{ on: ['n'], unique: true }],
      }).on(Opened, ({ stream, data }) => ({ key: { id: stream }, set: { n: (data.n + shift) % 2 } }))
    const store = await testStore({ projections: [named(1, 0), table(1, 0)] })
    await commit(store, (session) => ['a', 'b'].map((id, n) => session.events.append(id, [Opened({ n })])))
    await catchUp(store)
    const later = openStore({ schema: store.schema, projections: [named(2, 1), table(2, 1)] })
    await catchUp(later)
    expect(await later.session().query(named(2, 1)).all()).toEqual([{ n: 1 }, { n: 0 }])
    expect(await sql(`SELECT n FROM ${store.schema}.ranks ORDER BY id`)).toEqual([{ n: 1 }, { n: 0 }])
    await commit(later, (session) => ['b', 'a'].map((id, n) => session.events.append(id, [Opened({ n })])))
    await catchUp(later)
    expect(await later.session().query(named(2, 1)).all()).toEqual([{ n: 0 }, { n: 1 }])
    expect(await sql(`SELECT n FROM ${store.schema}.ranks ORDER BY id`)).toEqual([{ n: 0 }, { n: 1 }])
  })
})

test('a view that breaks its validator or a unique index fails as a handler does', async () => {
  const validate = z.object({ items: z.number().max(5) }).refine(async () => true)
  const Inline = cart('inline', 'inline', { validate, indexes: [{ on: ['items'], unique: true }] })
  const Async = cart('async', 'async', { validate: { properties: { items: { maximum: 2 } } }, retries: 0 })
  const store = await testStore({ projections: [Inline, Async] })
  await append(store, 'a', [item(3)])
  await expect(append(store, 'a', [item(3)])).rejects.toMatchObject({
    code: 'VALIDATION_FAILED',
    issues: [{ path: 'items' }],
  })
  await expect(append(store, 'b', [item(3)])).rejects.toMatchObject({
    code: 'ALREADY_EXISTS',
    index: 'items',
  })
  await startDaemon(store)
  await expect
    .poll(() => statusOf(store, 'async'))
    .toMatchObject({ state: 'paused', lastError: expect.stringMatching(/position 1 .*items/) })
})

test("a query on a view, and SQL on a flat table, use the projection's indexes", async () => {
  const Cart = cart('inline', 'cart', { indexes: [{ on: ['items'] }] })
  const Flat = flatTable('flat', {
    lifecycle: 'inline',
    key: { id: 'text' },
    columns: { qty: 'integer' },
    indexes: [{ on: ['qty'], unique: true }],
  }).on(ItemAdded, ({ stream, data }) => ({ key: { id: stream }, set: { qty: data.qty } }))
  const store = await testStore({ projections: [Cart, Flat] })
  await store.bulkAppend(range(2000).map((n) => ({ stream: `c${n}`, ...item(n) })))
  await sql(`ANALYZE ${store.schema}.em_view_cart, ${store.schema}.flat`)
  expect(JSON.stringify(await store.session().query(Cart).where('items', '=', 7).explain())).toContain(
    'em_index_cart_items',
  )
  const plan = await sql(`EXPLAIN SELECT * FROM ${store.schema}.flat WHERE tenant_id = 'default' AND qty = 7`)
  expect(JSON.stringify(plan)).toContain('em_index_flat_qty')
  await expect(append(store, 'again', [item(7)])).rejects.toThrow(/Two "flat" rows would have the same "qty"/)
  expect(() => flatTable('t', { key: { a: 'text' }, columns: {}, indexes: [{ on: ['b'] }] })).toThrow(
    /one or more of the columns a/,
  )
})

test('a deleted inline view does not fold its stream again', async () => {
  let folds = 0
  const Gone = singleStream('gone').evolve(() => (folds++ < 0 ? {} : null))
  const store = await testStore({ projections: [Gone] })
  for (const _ of range(5)) await append(store, 'c')
  expect(folds).toBe(5)
})

describe('enrichment', () => {
  const Product = defineDocument('product')
  const products =
    (calls) =>
    async (events, { session }) => {
      calls.push(`${session.tenant} ${events.length}`)
      const found = await session.loadMany(
        Product,
        events.map(({ data }) => data.sku),
      )
      return new Map(found.map((product) => [product.id, product]))
    }

  test('it runs once for each batch and tenant, and serves grouping, folds and flat tables', async () => {
    const calls = []
    const Groups = multiStream('groups', { initial: (id) => ({ id, sold: 0 }) })
      .enrich(products(calls))
      .on(
        ItemAdded,
        ({ data }, { loaded }) => loaded.get(data.sku).group,
        (view) => ({ ...view, sold: view.sold + 1 }),
      )
    const Value = singleStream('value', { lifecycle: 'async', initial: () => ({ total: 0 }) })
      .enrich(products([]))
      .on(ItemAdded, ({ total }, { data }, { loaded }) => ({ total: total + loaded.get(data.sku).price }))
    const Prices = flatTable('prices', { key: { sku: 'text' }, columns: { price: 'integer' } })
      .enrich(products([]))
      .on(ItemAdded, ({ data }, { loaded }) => ({
        key: { sku: data.sku },
        set: { price: loaded.get(data.sku).price },
      }))
    const store = await testStore({
      tenancy: shared,
      documents: [Product],
      projections: [Groups, Value, Prices],
    })
    for (const [tenant, price] of [
      ['one', 2],
      ['two', 3],
      ['one', 2],
    ]) {
      const write = (session) => {
        session.store(Product, { id: 'a', group: `of ${tenant}`, price })
        session.events.append('c', [item(), item()])
      }
      await commit(store, write, { tenant })
    }
    const session = store.session({ tenant: 'one' })
    expect(await session.events.fetchLatest(Value, 'c')).toEqual({ total: 8 })
    await catchUp(store)
    expect(calls).toEqual(['one 4', 'two 2'])
    expect([await session.query(Groups).all(), await session.load(Value, 'c')]).toEqual([
      [{ id: 'of one', sold: 4 }],
      { total: 8 },
    ])
    expect(await sql(`SELECT price FROM ${store.schema}.prices ORDER BY tenant_id`)).toEqual([
      { price: 2 },
      { price: 3 },
    ])
    await given(Value, [item()], { loaded: new Map([['a', { price: 9 }]]) }).thenState({ total: 9 })
  })

  test('it cannot write, and cannot be inline', async () => {
    const Writer = cart('live').enrich((_, { session }) => session.store(User, {}))
    const store = await testStore({ documents: [User] })
    await append(store, 'c')
    await expect(store.session().events.fetchLatest(Writer, 'c')).rejects.toThrow(/only reads/)
    expect(() => cart('inline').enrich(() => {})).toThrow(/lifecycle: 'async'/)
    expect(() => sales('inline', 's', { onError: 'skip' })).toThrow(/lifecycle: 'async'/)
  })
})

describe('custom projections', () => {
  const Tally = defineDocument('tally')
  const tallies = (more = () => {}, options = {}) =>
    customProjection('tallies', {
      events: [ItemAdded],
      writes: [Tally],
      retries: 0,
      ...options,
      async handle(events, { session }) {
        for (const { data } of events) {
          const { count = 0 } = (await session.load(Tally, data.sku)) ?? {}
          session.store(Tally, { id: data.sku, count: count + data.qty })
        }
        await more(session, events)
      },
    })

  test('one writes its documents for each tenant, and a rebuild replaces them without appending again', async () => {
    const Tallies = tallies((session, events) =>
      session.events.append(
        'audit',
        events.map(() => Viewed()),
      ),
    )
    const store = await testStore({ tenancy: shared, documents: [Tally], projections: [Tallies] })
    for (const tenant of ['one', 'two', 'one'])
      await commit(store, (session) => session.events.append('c', [item(2)]), { tenant })
    await catchUp(store)
    await sql(`UPDATE ${store.schema}.em_doc_tally SET id = 'stray'`)
    await store.rebuild(Tallies)
    const session = store.session({ tenant: 'one' })
    expect(await session.query(Tally).all()).toEqual([{ id: 'a', count: 4 }])
    expect(await session.events.read('audit')).toHaveLength(2)
    expect(() => session.store(Tally, {})).toThrow(/Only the projection "tallies" writes "tally"/)
  })

  test.each([
    ['an undeclared type', (session) => session.store(User, {}), /does not declare/],
    ['SQL', (session) => session.queue({ sql: 'SELECT 1', parameters: [] }), /could not redirect/],
  ])('one that writes %s is refused', async (_, write, message) => {
    const store = await testStore({ documents: [User], projections: [tallies(write)] })
    await append(store, 'c')
    await expect(store.rebuild('tallies')).rejects.toThrow(message)
    expect(await store.session().query(Tally).count()).toBe(0)
  })

  test("one cannot take over an app's documents, which a rebuild would erase", async () => {
    const { schema } = await testStore({ documents: [Tally] })
    expect((await failureOf(openStore({ schema, projections: [tallies()] }).migrate())).code).toBe(
      'SCHEMA_OUT_OF_DATE',
    )
  })
})
