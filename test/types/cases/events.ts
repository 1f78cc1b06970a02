import {
  createStore,
  defineEvent,
  flatTable,
  multiStream,
  type RecordedEvent,
  singleStream,
  subscription,
} from 'erminedb'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded')
const ItemRemoved = defineEvent<{ sku: string; qty: number }>('ItemRemoved')
const Paid = defineEvent<{ cents: number }>('Paid')
const Abandoned = defineEvent('Abandoned')
Abandoned()
// @ts-expect-error the data is required
ItemAdded()
// @ts-expect-error this event has no data
Abandoned({ reason: 'a' })

declare const event: RecordedEvent
if (ItemAdded.is(event)) expectTypeOf(event.data.qty).toEqualTypeOf<number>()

type Cart = { id: string; items: number }
const Cart = singleStream<Cart>('cart', { initial: (id) => ({ id, items: 0 }) })
  .on(ItemAdded, (cart, { data }) => ({ ...cart, items: cart.items + data.qty }))
  .on(Abandoned, () => null)
// @ts-expect-error a handler returns the state
Cart.on(Paid, () => {})
// @ts-expect-error handlers are synchronous
Cart.on(Paid, async (cart) => cart)

const Sales = multiStream('sales', { initial: (id) => ({ id, sold: 0 }) }).on(
  ItemAdded,
  ({ data }) => [data.sku],
  (sales, { data }) => ({ ...sales, sold: sales.sold + data.qty }),
)

const Daily = flatTable('daily', { key: { day: 'date' }, columns: { sold: 'integer', note: 'text' } })
  .on(ItemAdded, ({ data }) => ({
    key: { day: '2026-01-01' },
    set: { note: null },
    increment: { sold: data.qty },
  }))
  .on(Abandoned, ({ timestamp }) => [{ key: { day: timestamp }, delete: true }])
// @ts-expect-error the key is incomplete
Daily.on(Paid, () => ({ key: {} }))
// @ts-expect-error text cannot be incremented
Daily.on(Paid, () => ({ key: { day: '' }, increment: { note: 'a' } }))
// @ts-expect-error no such column
Daily.on(Paid, () => ({ key: { day: '' }, set: { other: 1 } }))

const Mailer = subscription('mailer', {
  events: [ItemAdded, ItemRemoved, Paid],
  async handle(events, { session }) {
    for (const each of events) {
      if (Paid.is(each)) expectTypeOf(each.data.cents).toEqualTypeOf<number>()
      else if (ItemAdded.is(each)) expectTypeOf(each.data.qty).toEqualTypeOf<number>()
      else if (ItemRemoved.is(each)) expectTypeOf(each.data.sku).toEqualTypeOf<string>()
    }
    expectTypeOf(await session.load(Cart, 'a')).toEqualTypeOf<Cart | null>()
    // @ts-expect-error the daemon commits
    await session.commit()
  },
})
subscription('twins', {
  events: [ItemAdded, ItemRemoved],
  handle: (events) => events.map((each) => (ItemAdded.is(each) ? each.data.qty : -each.data.qty)),
})
subscription('all', { handle: (events) => expectTypeOf(events).toEqualTypeOf<RecordedEvent[]>() })

await using store = createStore({
  projections: [Cart, Sales, Daily],
  subscriptions: [Mailer],
  events: [Paid],
})
const session = store.session()
expectTypeOf((await session.events.fetchForWriting(Cart, 'a')).state).toEqualTypeOf<Cart | null>()
expectTypeOf(await session.query(Sales).where('sold', '>', 1).first()).toEqualTypeOf<{
  id: string
  sold: number
} | null>()
await store.execute(Cart, 'a', (cart) => (cart?.items ? [Paid({ cents: 1 }), Abandoned()] : []))
// @ts-expect-error only its projection writes a view
session.store(Cart, { id: 'a', items: 1 })
// @ts-expect-error only a single-stream projection folds a stream
await session.events.fetchLatest(Sales, 'a')
// @ts-expect-error an event type is no event
session.events.append('a', [Abandoned])

const RegisteredV1 = defineEvent<{ name: string }>('Registered')
const Registered = defineEvent<{ names: string[]; mails: { address: string }[] }>('Registered.v2', {
  tags: ({ names }) => names,
  mask: { 'names.*': 'x', 'mails.*.address': (address: string) => address.slice(0, 1) },
}).upcasts(RegisteredV1, ({ name }) => ({ names: [name], mails: [] }))
// @ts-expect-error an upcaster gives the new type
Registered.upcasts(RegisteredV1, (old) => old)
// @ts-expect-error no such path
defineEvent<{ name: string }>('Named', { mask: { nmae: null } })
expectTypeOf(defineEvent('Parsed', { validate: z.object({ n: z.number() }) })({ n: 1 }).data).toEqualTypeOf<{
  n: number
}>()

session.events.append('a', [Abandoned({}, { tags: ['a'], metadata: { user: 'u' } })], {
  expectedVersion: 'exists',
})
const added = session.events.query({
  types: [ItemAdded],
  where: (f) => f('data.qty', '>', 1),
  backwards: true,
})
expectTypeOf((await added.first())?.data.sku).toEqualTypeOf<string | undefined>()
expectTypeOf(await session.events.read('a')).toEqualTypeOf<RecordedEvent[]>()
session.events.query({ where: (f) => f.and([f('metadata.user', '=', 'u'), f('data.anything', '=', 1)]) })
// @ts-expect-error no such path
session.events.query({ types: [ItemAdded], where: (f) => f('data.price', '>', 1) })
for await (const paid of store.tail({ types: [Paid], after: 'now' }))
  expectTypeOf(paid.data.cents).toEqualTypeOf<number>()
expectTypeOf((await session.events.fetchByTags(Cart, { tags: ['a'] })).state).toEqualTypeOf<Cart | null>()
// @ts-expect-error without a projection there is no state
;(await session.events.fetchByTags([{ tags: ['a'], types: [Paid] }])).state
await store.bulkAppend(store.exportEvents({ stream: 'a' }))
await store.mask({ stream: 'a', metadata: { user: null, 'headers.ip': null } })
