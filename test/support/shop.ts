import {
  defineDocument,
  defineEvent,
  flatTable,
  multiStream,
  singleStream,
  startDaemon,
  subscription,
} from 'erminedb'
import { commit, sql } from './database.ts'

export const User = defineDocument('user')
export const ItemAdded = defineEvent('ItemAdded')
export const Abandoned = defineEvent('Abandoned')
export const Viewed = defineEvent('Viewed')

export const item = (qty = 1, sku = 'a') => ItemAdded({ sku, qty })

export const cart = (lifecycle, name = 'cart', options = {}) =>
  singleStream(name, { lifecycle, ...options, initial: (id) => ({ id, items: 0 }) })
    .on(ItemAdded, (state, event) => ({ ...state, items: state.items + event.data.qty }))
    .on(Abandoned, () => null)

export const sales = (lifecycle, name = 'sales', options = {}) =>
  multiStream(name, { lifecycle, ...options, initial: (id) => ({ id, sold: 0 }) }).on(
    ItemAdded,
    (event) => event.data.sku,
    (state, event) => ({ ...state, sold: state.sold + event.data.qty }),
  )

export const skuTable = (lifecycle, name = 'sku_sales', options = {}) =>
  flatTable(name, { lifecycle, ...options, key: { sku: 'text' }, columns: { sold: 'integer' } }).on(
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

export const append = (store, stream, events = [item()], options = {}) =>
  commit(store, (session) => session.events.append(stream, events, options))

/** Runs a daemon until it has caught up, and stops it. */
export async function catchUp(store) {
  const daemon = await startDaemon(store)
  await store.waitForProjections()
  await daemon.stop()
}

export const statusOf = async (store, name) =>
  (await store.status()).projections.find((each) => each.name === name)

/** One view of each kind, which all count the quantities that were added. */
export const counters = (lifecycle, options = {}) => [
  cart(lifecycle, `cart_${lifecycle}`, options),
  sales(lifecycle, `sales_${lifecycle}`, options),
  skuTable(lifecycle, `skus_${lifecycle}`, options),
]

/** The total in a view of `cart`, `sales` or `skuTable`, over all tenants, as one statement sees it. */
export function totalSql(schema, { kind, name }) {
  if (kind === 'flatTable') return `SELECT coalesce(sum(sold), 0)::int AS total FROM ${schema}.${name}`
  return `SELECT coalesce(sum(coalesce(data ->> 'items', data ->> 'sold')::int), 0)::int AS total FROM ${schema}.em_view_${name}`
}

export async function totals({ schema }, views) {
  const [row] = await sql(
    `SELECT ARRAY[${views.map((view) => `(${totalSql(schema, view)})`).join(', ')}] AS totals`,
  )
  return row.totals
}
