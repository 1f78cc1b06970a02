import { defineEvent, flatTable, multiStream, singleStream } from 'erminedb'
import { expect, test } from 'vitest'
import { failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { Abandoned, append, cart, ItemAdded, item, sales, skuTable, User, Viewed } from '../support/shop.ts'

test('a deleted view starts again from its initial state', async () => {
  const Cart = cart('inline')
  const store = await testStore({ projections: [Cart] })
  await append(store, 'c', [item(3), Abandoned()])
  await append(store, 'other', [Viewed()])
  expect(await store.session().query(Cart).all()).toEqual([])
  await append(store, 'c', [item(1)])
  expect(await store.session().load(Cart, 'c')).toEqual({ id: 'c', items: 1 })
})

test('an inline view fills the gap left by a writer that did not know it', async () => {
  const Cart = cart('inline')
  const store = await testStore({ projections: [Cart] })
  const older = openStore({ schema: store.schema })
  await append(store, 'c', [item(1)])
  await append(older, 'c', [item(10)])
  expect(await store.session().events.fetchLatest(Cart, 'c')).toEqual({ id: 'c', items: 11 })
  await append(store, 'c', [item(100)])
  expect(await store.session().load(Cart, 'c')).toEqual({ id: 'c', items: 111 })
})

test('appends to different streams feed inline counters that do not exist yet, exactly', async () => {
  const Sales = sales('inline')
  const store = await testStore({ projections: [Sales, skuTable('inline')] })
  await Promise.all(range(60).map((n) => append(store, `c${n}`, [item(1, `k${Math.floor(n / 10)}`)])))
  expect((await store.session().query(Sales).all()).map((view) => view.sold)).toEqual(range(6).map(() => 10))
  expect(await sql(`SELECT sold FROM ${store.schema}.sku_sales`)).toEqual(range(6).map(() => ({ sold: 10 })))
})

test('one event can change two views in different ways, and no handler sees another one’s changes to it', async () => {
  const Moved = defineEvent('Moved')
  const spend = (sign) => (state, event) => ({
    ...state,
    balance: state.balance + sign * event.data.amounts.pop(),
  })
  const Balance = multiStream('balance', { lifecycle: 'inline', initial: (id) => ({ id, balance: 0 }) })
    .on(Moved, (event) => event.data.from, spend(-1))
    .on(Moved, (event) => event.data.to, spend(1))
  const store = await testStore({ projections: [Balance] })
  const { events } = await append(store, 't', [Moved({ from: 'a', to: ['b', 'c'], amounts: [5] })])
  expect((await store.session().query(Balance).all()).map((view) => view.balance)).toEqual([-5, 5, 5])
  expect(events[0].data.amounts).toEqual([5])
})

const single = (evolve) => singleStream('bad', { initial: () => ({}) }).on(ItemAdded, evolve)
const flat = (change) =>
  flatTable('bad', { lifecycle: 'inline', key: { day: 'date' }, columns: { n: 'integer', s: 'text' } }).on(
    ItemAdded,
    () => change,
  )
const day = '2026-01-01'

test.each([
  ['throws', single(() => JSON.parse('{')), /"bad" failed on the "ItemAdded" event at position 1/],
  ['returns nothing', single(() => {}), /returned nothing/],
  ['is async', single(async (state) => state), /returned a promise/],
  ['returns a Set', single(() => ({ seen: new Set() })), /"bad" view "c": the value at "seen" is a Set/],
  [
    'gives no id',
    multiStream('bad', { lifecycle: 'inline', initial: () => ({}) }).on(
      ItemAdded,
      () => undefined,
      (state) => state,
    ),
    /view id must be text/,
  ],
  ['gives a day that does not exist', flat({ key: { day: '2026-02-30' } }), /"day" takes a day/],
  ['leaves out the key', flat({ key: {} }), /"day" takes a day/],
  ['names an unknown column', flat({ key: { day }, set: { x: 1 } }), /"x" is not among the columns n, s/],
  ['adds a fraction to an integer', flat({ key: { day }, increment: { n: 0.5 } }), /whole number/],
  ['adds to text', flat({ key: { day }, increment: { s: 1 } }), /no number to increment/],
])('an inline handler that %s fails the whole commit, and says why', async (_, projection, message) => {
  const store = await testStore({ documents: [User], projections: [projection] })
  const session = store.session()
  session.store(User, { id: 'a' })
  session.events.append('c', [item()])
  expect((await failureOf(session.commit())).message).toMatch(message)
  expect([await session.events.read('c'), await session.load(User, 'a')]).toEqual([[], null])
})

test('a flat table holds every column type, and equal keys meet in one row', async () => {
  const Changed = defineEvent('Changed')
  const Table = flatTable('All-types', {
    lifecycle: 'inline',
    key: { day: 'date', user: 'uuid', order: 'integer' },
    columns: {
      t: 'text',
      b: 'boolean',
      big: 'bigint',
      n: 'numeric',
      at: 'timestamptz',
      j: 'jsonb',
      unset: 'integer',
    },
  }).on(Changed, (event) => event.data)
  const store = await testStore({ projections: [Table] })
  const user = '0190a1b2-0000-7000-8000-00000000000a'
  const set = { t: `'"\\`, b: false, at: new Date(1), j: { a: ['"'] }, n: '0.10', unset: 1 }
  await append(store, 's', [
    Changed({ key: { day, user, order: 1 }, set, increment: { n: 0.2, big: Number.MAX_SAFE_INTEGER } }),
    Changed({
      key: { day: new Date(day), user: user.toUpperCase(), order: 1 },
      set: { unset: null },
      increment: { big: 2 },
    }),
  ])
  expect(
    await sql(
      `SELECT *, to_char(day, 'YYYY-MM-DD') AS day, to_json(at) #>> '{}' AS at FROM ${store.schema}."All-types"`,
    ),
  ).toEqual([
    {
      ...set,
      tenant_id: 'default',
      day,
      user,
      order: 1,
      n: '0.30',
      big: '9007199254740993',
      unset: null,
      at: expect.toSatisfy((at) => Date.parse(at) === 1),
    },
  ])
})

test('a faulty definition is refused when it is made', () => {
  const table =
    (name, key, columns = {}) =>
    () =>
      flatTable(name, { key, columns })
  expect(table('em_events', { a: 'text' })).toThrow(/Ermine's own/)
  expect(table('a"; DROP', { a: 'text' })).toThrow(/must be letters/)
  expect(table('t', {})).toThrow(/at least one column/)
  expect(table('t', { a: 'text); DROP' })).toThrow(/Use one of: text, integer/)
  expect(table('t', { tenant_id: 'text' })).toThrow(/adds the column/)
  expect(table('t', { a: 'text' }, { a: 'text' })).toThrow(/in both/)
  expect(() => openStore({ projections: [singleStream('s')] })).toThrow(/Nothing creates a view/)
  expect(() => multiStream('m', { lifecycle: 'live', initial: () => ({}) })).toThrow(/'async' or 'inline'/)
  expect(() => cart('live').on('ItemAdded', () => null)).toThrow(/defineEvent/)
  expect(() => sales('async').on(ItemAdded, () => null)).toThrow(/Argument 3/)
})

test('an initial state that is a shared constant is never changed', async () => {
  const EMPTY = { lines: [] }
  const Lines = singleStream('lines', { initial: () => EMPTY }).on(ItemAdded, (state, event) => {
    state.lines.push(event.stream)
    return state
  })
  const store = await testStore({ projections: [Lines] })
  for (const stream of ['a', 'b']) await append(store, stream, [item()])
  expect(await store.session().query(Lines).all()).toEqual([{ lines: ['a'] }, { lines: ['b'] }])
})

test('an inline fold sees the keys of an event in the order that later readers do', async () => {
  const Keys = multiStream('keys', { lifecycle: 'inline', initial: () => [] }).on(
    Viewed,
    () => 'k',
    (_, event) => Object.keys(event.data),
  )
  const store = await testStore({ projections: [Keys] })
  await append(store, 'c', [Viewed({ zebra: 1, é: 1, zz: 1, ant: 1, '😀': 1, '\uffffa': 1, B: 1, a: 1 })])
  const [read] = await store.session().events.read('c')
  expect(await store.session().load(Keys, 'k')).toEqual(Object.keys(read.data))
})
