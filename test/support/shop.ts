import { defineDocument, defineEvent, flatTable, multiStream, singleStream, subscription } from 'erminedb'

export const User = defineDocument('user')
export const ItemAdded = defineEvent('ItemAdded')
export const Abandoned = defineEvent('Abandoned')
export const Viewed = defineEvent('Viewed')

export const item = (qty = 1, sku = 'a') => ItemAdded({ sku, qty })

export const cart = (lifecycle, name = 'cart') =>
  singleStream(name, { lifecycle, initial: (id) => ({ id, items: 0 }) })
    .on(ItemAdded, (state, event) => ({ ...state, items: state.items + event.data.qty }))
    .on(Abandoned, () => null)

export const sales = (lifecycle, name = 'sales') =>
  multiStream(name, { lifecycle, initial: (id) => ({ id, sold: 0 }) }).on(
    ItemAdded,
    (event) => event.data.sku,
    (state, event) => ({ ...state, sold: state.sold + event.data.qty }),
  )

export const skuTable = (lifecycle, name = 'sku_sales') =>
  flatTable(name, { lifecycle, key: { sku: 'text' }, columns: { sold: 'integer' } }).on(
    ItemAdded,
    (event) => ({
      key: { sku: event.data.sku },
      increment: { sold: event.data.qty },
    }),
  )

/** A subscription that keeps what it receives in `seen`. */
export function recorder(options = {}, name = 'recorder') {
  const seen = []
  return {
    seen,
    subscription: subscription(name, { ...options, handle: (events) => void seen.push(...events) }),
  }
}
