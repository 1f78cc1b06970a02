import {
  batchHandler,
  createStore,
  defineEvent,
  defineMessage,
  handler,
  type Message,
  saga,
  singleStream,
} from 'erminedb'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

const Placed = defineEvent<{ cents: number }>('Placed')
const Pay = defineMessage<{ cents: number }>('Pay')
const Ask = defineMessage<{ sku: string }, number>('Ask', { group: ({ sku }) => sku })
const Tick = defineMessage('Tick')
const Checked = defineMessage('Checked', { validate: z.object({ at: z.date() }) })

const store = createStore()
const session = store.session()
session.send(Tick(), { delay: 5 })
// @ts-expect-error the data is required
Pay()
// @ts-expect-error an event is no message
session.send(Placed({ cents: 1 }))
// @ts-expect-error a message is no event
session.events.append('s', [Pay({ cents: 1 })])
// @ts-expect-error a projection takes no messages
singleStream('v', { initial: () => ({}) }).on(Pay, () => null)

expectTypeOf(store.invoke(Ask({ sku: 'a' }))).toEqualTypeOf<Promise<number>>()
handler(Ask, async ({ data }) => data.sku.length)
// @ts-expect-error the result is a number
handler(Ask, ({ data }) => data.sku)
handler(Checked, ({ data }, { session }) => session.send(Pay({ cents: data.at.getTime() })))
handler(Placed, (event) => expectTypeOf([event.position, event.data.cents]).toEqualTypeOf<number[]>())
// @ts-expect-error its session is committed for it
handler(Tick, (_, { session }) => session.commit())
batchHandler(Pay, (all) => expectTypeOf(all).toEqualTypeOf<Message<{ cents: number }>[]>(), {
  key: ({ data }) => `${data.cents}`,
})

declare const message: Message
if (Pay.is(message)) expectTypeOf(message.data.cents).toEqualTypeOf<number>()

const Deal = saga('deal', {
  states: ['open', 'done'],
  final: ['done'],
  initial: () => ({ owed: 0 }),
  indexes: [{ on: ['data.owed'] }],
})
  .correlate(Ask, ({ data }) => data.sku)
  .start(Placed, { to: 'open', run: (_, { data, stream }) => ({ owed: data.cents + stream.length }) })
  .onAll([Pay, Ask], {
    from: 'open',
    to: 'done',
    run: (_, [pay, ask]) => ({ owed: pay.data.cents + ask.data.sku.length }),
  })
  .enter('done', (_, { session }) => {
    session.send(Tick())
  })
createStore({ sagas: [Deal] })
expectTypeOf((await session.load(Deal, 'id'))?.state).toEqualTypeOf<'open' | 'done' | undefined>()
session.query(Deal).where('data.owed', '>', 0)
// @ts-expect-error there is no such state
Deal.on(Pay, { from: 'opne' })
// @ts-expect-error an action returns the data, or nothing
Deal.on(Pay, { from: 'open', run: () => ({ owed: 'all' }) })
// @ts-expect-error a final state is one of the states
saga('s', { states: ['a'], final: ['b'], initial: () => ({}) })
