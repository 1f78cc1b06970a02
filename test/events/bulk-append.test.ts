import { defineEvent } from 'erminedb'
import { expect, test } from 'vitest'
import { commit, deferred, range, sql, testStore } from '../support/database.ts'
import { cart, item, sales, skuTable } from '../support/shop.ts'

test('it continues streams in the order given, and keeps timestamps', async () => {
  const store = await testStore()
  await commit(store, (session) => session.events.append('b', [item()]))
  const times = [new Date('2010-10-02T07:20:39.266Z'), new Date('0000-06-01T00:00:00Z'), new Date(8.64e15)]
  const result = await store.bulkAppend(
    ['b', 'a', 'b'].map((stream, n) => ({ stream, ...item(), timestamp: times[n] })),
  )
  expect(result).toEqual({ events: 3, streams: 2, position: 4 })
  expect((await store.session().events.read('b')).slice(1)).toMatchObject([
    { version: 2, position: 2, timestamp: times[0] },
    { version: 3, position: 4, timestamp: times[2] },
  ])
  expect(await store.session().events.read('a')).toMatchObject([
    { version: 1, position: 3, timestamp: times[1] },
  ])
  await commit(store, (session) => session.events.append('b', [item()], { expectedVersion: 3 }))
  expect(await store.bulkAppend([])).toEqual({ events: 0, streams: 0, position: 0 })
})

test('inline views stay exact beside live writers', async () => {
  const [Cart, Sales] = [cart('inline'), sales('inline')]
  const store = await testStore({ projections: [Cart, Sales, skuTable('inline')] })
  let importing = true
  let live = 0
  const writers = range(4).map(async (writer) => {
    for (let n = 0; importing; n++) {
      await commit(store, (session) =>
        session.events.append(`s${writer * 30}`, [item(1, `k${n % 5}`), item(1, 'k0')]),
      )
      live += 2
    }
  })
  await store.bulkAppend(
    range(5000).map((n) => ({ stream: `s${n % 50}`, ...item(1, `k${4 - Math.floor(n / 1000)}`) })),
  )
  importing = false
  await Promise.all(writers)
  const sum = async (View, field) =>
    (await store.session().query(View).all()).reduce((total, view) => total + view[field], 0)
  const [flat] = await sql(`SELECT sum(sold)::int AS sold FROM ${store.schema}.sku_sales`)
  expect([await sum(Cart, 'items'), await sum(Sales, 'sold'), flat.sold]).toEqual(
    range(3).map(() => 5000 + live),
  )
})

test('a source that fails late leaves nothing, and the store usable', async () => {
  const store = await testStore()
  const failure = new Error('the disk went away')
  async function* source() {
    for (const _ of range(5000)) yield { stream: 's', ...item() }
    throw failure
  }
  await expect(store.bulkAppend(source())).rejects.toBe(failure)
  await expect(store.bulkAppend([{ stream: 's', ...item(), timestamp: 'today' }])).rejects.toThrow(
    /valid Date/,
  )
  expect(await store.bulkAppend([{ stream: 's', ...item() }])).toEqual({ events: 1, streams: 1, position: 1 })
})

test('a slow source locks nothing, and can be aborted', async () => {
  const store = await testStore()
  const stalled = deferred()
  async function* source() {
    for (const _ of range(5000)) yield { stream: 's', ...item() }
    stalled.resolve()
    await new Promise(() => {})
  }
  const controller = new AbortController()
  const importing = store.bulkAppend(source(), { signal: controller.signal })
  await stalled.promise
  await commit(store, (session) => session.events.append('s', [item()], { expectedVersion: 0 }))
  controller.abort()
  await expect(importing).rejects.toMatchObject({ code: 'ABORTED' })
  expect(await store.session().events.read('s')).toHaveLength(1)
})

test('an inline view takes the events a page at a time, even where all are in one stream', async () => {
  const store = await testStore({ projections: [cart('inline')] })
  await store.bulkAppend(range(3000).map(() => ({ stream: 's', ...item() })))
  expect(await sql(`SELECT data, revision::int FROM ${store.schema}.em_view_cart`)).toEqual([
    { data: { id: 's', items: 3000 }, revision: 3 },
  ])
})

test('a refusal names the event at fault, and nothing that cannot be read back is stored', async () => {
  const New = defineEvent('New').upcasts(defineEvent('Old'), ({ name }) => ({ name: name.trim() }))
  const store = await testStore({ events: [New] })
  const id = '0190a1b2-0000-7000-8000-00000000000a'
  const bulk = (...events) =>
    store.bulkAppend(events.map((event) => ({ stream: 'c', type: 'T', data: {}, ...event })))
  await expect(bulk({ type: 'Old' })).rejects.toMatchObject({ code: 'UPCAST_FAILED' })
  await expect(bulk({ id }, { id })).rejects.toMatchObject({ code: 'ALREADY_EXISTS', id })
  await expect(bulk({}, { version: 3 })).rejects.toThrow(
    /Event 2 of the input has the version 3, but would be version 2/,
  )
  await expect(bulk({ timestamp: new Date(-4e14) })).rejects.toThrow(/timestamp of event 1/)
})
