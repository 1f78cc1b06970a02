// The values that every side stores.

export const POOL_SIZE = 10

export const itemAdded = (n) => ({
  type: 'ItemAdded',
  data: { sku: `sku-${n % 500}`, qty: 1, price: 1999, note: 'gift wrap, please' },
})

export const newCart = (id) => ({ id, items: 0, total: 0 })

export const addItem = (cart, { data }) => ({
  id: cart.id,
  items: cart.items + data.qty,
  total: cart.total + data.qty * data.price,
})

/** A query for how many carts have each state. */
export const tally = (carts) => `
  SELECT (data->>'items')::int AS items, (data->>'total')::int AS total, count(*)::int FROM ${carts} GROUP BY 1, 2 ORDER BY 1`

/** What that gives after so many events have been dealt in turn to so many streams. */
export function tallyAfter(events, streams) {
  const [items, more] = [Math.floor(events / streams), events % streams]
  return [
    { items, count: streams - more },
    { items: items + 1, count: more },
  ]
    .filter(({ items, count }) => items > 0 && count > 0)
    .map((each) => ({ ...each, total: each.items * itemAdded(0).data.price }))
}

/** About 300 bytes as JSON. */
export const user = (n) => ({
  id: `user-${n}`,
  name: `Customer number ${n}`,
  email: `customer.${n}@example.com`,
  age: 18 + (n % 60),
  active: n % 3 > 0,
  address: { street: `${n % 200} Harbour Street`, city: 'Oslo', postcode: '0150', country: 'NO' },
  tags: ['newsletter', 'returning'],
  notes: 'Prefers delivery in the morning, at the side door.',
})

export function* users(count) {
  for (let n = 0; n < count; n++) yield user(n)
}

/** Neighbours in the log belong to different streams. */
export function* interleaved(events, streams) {
  for (let n = 0; n < events; n++) yield { stream: `cart-${n % streams}`, ...itemAdded(n) }
}

export function* streamByStream(streams, length) {
  for (let n = 0; n < streams * length; n++)
    yield { stream: `cart-${Math.floor(n / length)}`, ...itemAdded(n) }
}

export function* inChunks(items, size) {
  let chunk = []
  for (const item of items) {
    if (chunk.push(item) < size) continue
    yield chunk
    chunk = []
  }
  if (chunk.length > 0) yield chunk
}
