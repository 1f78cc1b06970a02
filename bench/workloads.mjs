// The work, written once for all sides. Each `run` checks what the side stored, and returns its figure.
import assert from 'node:assert/strict'
import { setTimeout } from 'node:timers/promises'
import { interleaved, itemAdded, streamByStream, tallyAfter, user, users } from './data.mjs'
import { median, rateOf, settle, sustain } from './measure.mjs'

const appendToNew =
  (loops) =>
  async (side, { timing }) => {
    const { rate, count } = await sustain((n) => side.append(`new-${n}`, itemAdded(n), 0), {
      loops,
      ...timing,
    })
    assert.equal(await side.countEvents(), count)
    return rate
  }

/** The peer takes a smaller log, because it would need minutes for the whole. */
const logSize = (name) => (name === 'peer' ? 5000 : 200_000)

/** `prepare` is not timed. */
const overLog =
  (work, prepare) =>
  async (side, { name, url, needs: { views = 1, flat } }) => {
    const events = logSize(name)
    await side.bulkAppend(interleaved(events, events / 10))
    await prepare?.(side)
    await settle(url)
    const rate = await rateOf(events, () => work(side))
    if (flat) assert.equal(await side.countSold(), events)
    else assert.deepEqual(await side.tallyCarts(), tallyAfter(events * views, (events / 10) * views))
    return rate
  }

const catchUp = overLog((side) => side.catchUp())

const rebuild = overLog(
  (side) => side.rebuild(),
  async (side) => {
    await (await side.catchUp()).stop()
    await side.spoilCart()
  },
)

const WITH_BOSS = { sides: ['ermine', 'boss'], targets: { peer: 1 } }

const sending = (loops) => ({
  ...WITH_BOSS,
  needs: { onMessage() {} },
  async run(side, { timing }) {
    const { rate, count } = await sustain((n) => side.send(itemAdded(n).data), { loops, ...timing })
    assert.equal(await side.countWaiting(), count)
    return rate
  },
})

const handling = (count, batch) => ({
  ...WITH_BOSS,
  needs() {
    const seen = []
    let done
    const allSeen = new Promise((resolve) => (done = resolve))
    return { batch, seen, allSeen, onMessage: ({ n }) => seen.push(n) === count && done() }
  },
  async run(side, { url, needs: { seen, allSeen } }) {
    for (let start = 0; start < count; start += 1000)
      await side.sendMany(
        Array.from({ length: 1000 }, (_, index) => ({ ...itemAdded(index).data, n: start + index })),
      )
    await settle(url)
    const rate = await rateOf(count, () => side.handleAll(allSeen))
    assert.deepEqual([seen.length, new Set(seen).size, await side.countWaiting()], [count, count, 0])
    return rate
  },
})

const ALL = ['ermine', 'peer', 'sql']

/** `targets` are the ratios that Ermine must reach. `needs`, or its result, goes to the side's `open`. */
export const workloads = [
  {
    id: 'append',
    title: 'append 1 event to a new stream, 1 writer',
    targets: { peer: 1.3, sql: 0.85 },
    run: appendToNew(1),
  },
  { id: 'append-32', title: 'the same, 32 writers', targets: { peer: 4, sql: 2 }, run: appendToNew(32) },
  {
    id: 'command',
    title: 'command: fold 10 events, append 1; 8 writers',
    targets: { peer: 1.8, sql: 0.8 },
    async run(side, { timing, name, url }) {
      const streams = name === 'peer' ? 3000 : 12_000
      await side.bulkAppend(streamByStream(streams, 10))
      await settle(url)
      const decide = (cart) => {
        assert.equal(cart.items, 10)
        return itemAdded(cart.items)
      }
      const command = (n) => side.command(`cart-${n}`, decide)
      const { rate, count } = await sustain(command, { loops: 8, ...timing, most: streams })
      assert.equal(await side.countEvents(), streams * 10 + count)
      return rate
    },
  },
  {
    id: 'inline',
    title: 'append with an inline view, 8 writers',
    targets: { peer: 1.6, sql: 1 },
    needs: { lifecycle: 'inline' },
    async run(side, { timing }) {
      const append = (n) => side.append(`cart-${n % 1000}`, itemAdded(n))
      const { rate, count } = await sustain(append, { loops: 8, ...timing })
      assert.deepEqual([await side.countEvents(), await side.tallyCarts()], [count, tallyAfter(count, 1000)])
      return rate
    },
  },
  {
    id: 'store',
    title: 'store a 300-byte document, 8 writers',
    targets: { peer: 1.2, sql: 1 },
    async run(side, { timing }) {
      const { rate, count } = await sustain((n) => side.storeDocument(user(n)), { loops: 8, ...timing })
      assert.equal(await side.countDocuments(), count)
      return rate
    },
  },
  {
    id: 'load',
    title: 'load by id, 8 readers',
    targets: { peer: 1.2, sql: 0.85 },
    async run(side, { timing, url }) {
      await side.bulkInsert(users(10_000))
      await settle(url)
      const load = async (n) => {
        const id = `user-${(n * 7919) % 10_000}`
        assert.equal((await side.load(id)).id, id)
      }
      return (await sustain(load, { loops: 8, ...timing })).rate
    },
  },
  {
    id: 'bulk-insert',
    title: 'bulk insert 100,000 documents',
    targets: { peer: 4, sql: 0.6 },
    async run(side) {
      const rate = await rateOf(100_000, () => side.bulkInsert(users(100_000)))
      assert.equal(await side.countDocuments(), 100_000)
      return rate
    },
  },
  {
    id: 'catch-up',
    title: 'async view catches up: 200,000 events, 20,000 streams',
    targets: { peer: 40, sql: 0.8 },
    needs: { lifecycle: 'async' },
    run: catchUp,
  },
  {
    id: 'latency',
    title: 'append to subscriber when quiet, median',
    unit: 'ms',
    targets: { peer: 10 },
    needs() {
      const arrivals = new EventTarget()
      const seen = []
      return {
        arrivals,
        seen,
        onEvent: ({ data }) => seen.push(data.sku) && arrivals.dispatchEvent(new Event('event')),
      }
    },
    async run(side, { needs: { arrivals, seen } }) {
      await side.subscribe()
      const delays = []
      for (let n = 0; n < 7; n++) {
        // An uneven pause, so that the appends do not fall in step with a poll.
        await setTimeout(1000 + n * 137)
        const arrived = new Promise((resolve) =>
          arrivals.addEventListener('event', () => resolve(performance.now()), { once: true }),
        )
        const start = performance.now()
        await side.append(`new-${n}`, itemAdded(n), 0)
        delays.push((await arrived) - start)
      }
      assert.deepEqual(
        seen,
        delays.map((_, n) => itemAdded(n).data.sku),
      )
      return median(delays)
    },
  },
  {
    id: 'bulk-append',
    title: 'bulk append 200,000 events',
    sides: ['ermine', 'sql'],
    async run(side) {
      const rate = await rateOf(200_000, () => side.bulkAppend(interleaved(200_000, 20_000)))
      assert.equal(await side.countEvents(), 200_000)
      return rate
    },
  },
  {
    id: 'rebuild',
    title: 'rebuild that view, with the switch',
    sides: ['ermine'],
    needs: { lifecycle: 'async' },
    run: rebuild,
  },
  {
    id: 'flat-table',
    title: 'flat table of 500 rows catches up',
    sides: ['ermine'],
    needs: { flat: true },
    run: catchUp,
  },
  {
    id: 'ten-views',
    title: 'ten async views catch up at once, each',
    sides: ['ermine'],
    needs: { lifecycle: 'async', views: 10 },
    run: catchUp,
  },
  { id: 'send', title: 'send a message, 1 sender (peer: pg-boss)', ...sending(1) },
  { id: 'send-32', title: 'the same, 32 senders', ...sending(32) },
  { id: 'handle', title: 'handle 3,000 messages, 10 at once', ...handling(3000) },
  {
    id: 'handle-batches',
    title: 'handle 30,000 messages, 10 batches of 100 at once',
    ...handling(30_000, 100),
  },
].map((workload) => Object.assign(workload, { sides: workload.sides ?? ALL }))
