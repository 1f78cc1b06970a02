import { defineMessage, handler, saga } from 'erminedb'
import { Order, OrderCancelled, OrderPlaced, ship, total } from './domain.ts'

/** Short, so that the demo shows it. */
const TIME_TO_PAY = 3000

export const PaymentReceived = defineMessage<{ order: string; cents: number }>('PaymentReceived', {
  group: ({ order }) => order,
})

const ShipOrder = defineMessage<{ order: string }>('ShipOrder')

export const OnShipOrder = handler(ShipOrder, async ({ data }, { session }) => {
  const order = await session.events.fetchForWriting(Order, data.order)
  order.append(...ship(order.state, 'post'))
})

/** One instance for each order. It ships the order once it is paid in full, and cancels it if that takes too long. */
export const Payment = saga('payment', {
  states: ['awaiting', 'paid', 'expired'],
  final: ['paid', 'expired'],
  initial: () => ({ owed: 0 }),
})
  .start(OrderPlaced, { to: 'awaiting', run: (_, { data }) => ({ owed: total(data.lines) }) })
  .on(PaymentReceived, {
    from: 'awaiting',
    when: ({ owed }, { data }) => data.cents >= owed,
    to: 'paid',
    run: () => ({ owed: 0 }),
  })
  .on(PaymentReceived, { from: 'awaiting', run: ({ owed }, { data }) => ({ owed: owed - data.cents }) })
  .after(TIME_TO_PAY, { from: 'awaiting', to: 'expired' })
  .enter('paid', (_, { session, id }) => {
    session.send(ShipOrder({ order: id }))
  })
  .enter('expired', async (_, { session, id }) => {
    const order = await session.events.fetchForWriting(Order, id)
    if (order.state?.status === 'placed') order.append(OrderCancelled({ reason: 'not paid in time' }))
  })
