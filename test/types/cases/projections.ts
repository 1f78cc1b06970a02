import {
  createStore,
  customProjection,
  defineDocument,
  defineEvent,
  type FlatRow,
  flatTable,
  multiStream,
  singleStream,
  subscription,
} from 'erminedb'
import { expectTypeOf } from 'vitest'

type Line = { sku: string; qty: number }
const Placed = defineEvent<{ customer: string; lines: Line[] }>('Placed')
const Hidden = defineEvent('Hidden')
const Customer = defineDocument<{ id: string; region: string }>('customer')
const store = createStore()

const Order = singleStream<{ lines: number; region: string }>('order', {
  lifecycle: 'async',
  indexes: [{ on: ['region'] }],
})
  .enrich(async (_, { session }) => {
    // @ts-expect-error it only reads
    session.store(Customer, { region: 'x' })
    return new Map((await session.query(Customer).all()).map((each) => [each.id, each.region]))
  })
  .create(Placed, ({ data }, { loaded }) => ({
    lines: data.lines.length,
    region: loaded.get(data.customer) ?? '',
  }))
  .on(Hidden, (order, _, { softDelete }) => softDelete(order))
  .evolve((order) => {
    expectTypeOf(order).toEqualTypeOf<{ lines: number; region: string } | null>()
    return order
  })
expectTypeOf(
  (await store.session().events.fetchLatest(Order, 'o', { includeDeleted: true }))?.region,
).toEqualTypeOf<string | undefined>()
await store.execute(Order, 'o', (order) => (order?.lines ? [] : [Hidden()]))
// @ts-expect-error no such path
singleStream<{ a: string }>('s', { indexes: [{ on: ['b'] }] })

const Sold = multiStream('sold', { initial: (id) => ({ id, qty: 0 }), indexes: [{ on: ['qty'] }] }).fanOut(
  Placed,
  ({ data }) => data.lines,
  (line) => line.sku,
  (view, line) => ({ ...view, qty: view.qty + line.qty }),
)
// @ts-expect-error only streams can be partitioned
multiStream('m', { initial: () => ({}), partitions: 2 })

const Daily = flatTable('daily', {
  key: { day: 'date' },
  columns: { orders: 'integer', cents: 'bigint' },
  indexes: [{ on: ['orders'] }],
})
const row = await store
  .session()
  .kysely<{ 'ermine.daily': FlatRow<typeof Daily> }>()
  .selectFrom('ermine.daily')
  .selectAll()
  .executeTakeFirstOrThrow()
expectTypeOf(row).toEqualTypeOf<{
  tenant_id: string
  day: Date
  orders: number | null
  cents: string | null
}>()
// @ts-expect-error no such column
flatTable('t', { key: { a: 'text' }, columns: {}, indexes: [{ on: ['b'] }] })

const Custom = customProjection('custom', {
  events: [Placed],
  writes: [Customer],
  handle: (events, { session }) =>
    events.map(({ data }) => session.store(Customer, { id: data.customer, region: '' })),
})
const Mailer = subscription('mailer', {
  events: [Placed],
  partitions: 2,
  handle() {},
  afterCommit: (events) => events[0]?.data.customer,
})
createStore({ projections: [Order, Sold, Daily, Custom], subscriptions: [Mailer] })
await store.rebuild(Daily, { onProgress: ({ position, target }) => position / target })
await store.rewind(Mailer, new Date())
for (const letter of await store.deadLetters.list({ name: Mailer })) await store.deadLetters.retry(letter)
