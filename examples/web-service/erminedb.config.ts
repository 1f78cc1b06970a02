import { defineConfig, defineEvent, multiStream, singleStream } from 'erminedb'

export const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded', {
  validate: {
    type: 'object',
    properties: {
      sku: { type: 'string', pattern: '^[a-z0-9-]{1,40}$' },
      qty: { type: 'integer', minimum: 1, maximum: 100 },
    },
    required: ['sku', 'qty'],
    additionalProperties: false,
  },
})

export const Cart = singleStream('cart', { initial: (id) => ({ id, items: 0 }) }).on(
  ItemAdded,
  (cart, { data }) => ({
    ...cart,
    items: cart.items + data.qty,
  }),
)

export const Sales = multiStream('sales', { initial: (id) => ({ id, sold: 0 }) }).on(
  ItemAdded,
  ({ data }) => data.sku,
  (sales, { data }) => ({ ...sales, sold: sales.sold + data.qty }),
)

export default defineConfig({ projections: [Cart, Sales] })
