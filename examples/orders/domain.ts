import { defineDocument, defineEvent, flatTable, multiStream, singleStream } from 'erminedb'

export type Customer = { id: string; name: string; city: string; since: Date }
export const Customer = defineDocument<Customer>('customer')

export type Line = { sku: string; qty: number; cents: number }
export const OrderPlaced = defineEvent<{ customer: string; lines: Line[] }>('OrderPlaced')
export const OrderShipped = defineEvent<{ carrier: string }>('OrderShipped')
export const OrderCancelled = defineEvent<{ reason: string }>('OrderCancelled')

export const total = (lines: Line[]) => lines.reduce((sum, line) => sum + line.qty * line.cents, 0)

/** One view for each order, stored in the same commit as its events. */
export type Order = { id: string; status: 'placed' | 'shipped' | 'cancelled'; cents: number }
export const Order = singleStream<Order>('order', { initial: (id) => ({ id, status: 'placed', cents: 0 }) })
  .on(OrderPlaced, (order, event) => ({ ...order, cents: total(event.data.lines) }))
  .on(OrderShipped, (order) => ({ ...order, status: 'shipped' }))
  .on(OrderCancelled, (order) => ({ ...order, status: 'cancelled' }))

/** One view for each customer, over all their orders. The daemon builds it. */
export const Spending = multiStream<{ id: string; orders: number; cents: number }>('spending', {
  initial: (id) => ({ id, orders: 0, cents: 0 }),
}).on(
  OrderPlaced,
  (event) => event.data.customer,
  (spending, event) => ({
    ...spending,
    orders: spending.orders + 1,
    cents: spending.cents + total(event.data.lines),
  }),
)

/** A plain table for reports. The daemon builds it too. */
export const ProductSales = flatTable('product_sales', {
  key: { sku: 'text' },
  columns: { units: 'integer', cents: 'integer' },
}).on(OrderPlaced, (event) =>
  event.data.lines.map((line) => ({
    key: { sku: line.sku },
    increment: { units: line.qty, cents: total([line]) },
  })),
)

/** A decision is a pure function from the state to new events. */
export function ship(order: Order | null, carrier: string) {
  if (order === null) throw new Error('There is no such order')
  return order.status === 'placed' ? [OrderShipped({ carrier })] : []
}
