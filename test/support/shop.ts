import {
  defineDocument,
  defineEvent,
  flatTable,
  multiStream,
  singleStream,
  startDaemon,
  subscription,
} from 'erminedb'
import { commit } from './database.ts'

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

export const append = (store, stream, events = [item()], options = {}) =>
  commit(store, (session) => session.events.append(stream, events, options))

/** Runs a daemon until it has caught up, and stops it. */
export async function catchUp(store) {
  const daemon = await startDaemon(store)
  await store.waitForProjections()
  await daemon.stop()
}
