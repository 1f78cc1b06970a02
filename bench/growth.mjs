// The same work on a log of 200,000 events, on a larger one, and on one of twice that size.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdtemp, rm } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { itemAdded, tallyAfter } from './data.mjs'
import { median, settle, sustain } from './measure.mjs'
import { figure, heading, row } from './report.mjs'
import { openServer } from './server.mjs'
import * as ermine from './sides/ermine.mjs'
import * as sql from './sides/sql.mjs'
import { inTurns } from './turns.mjs'

const SMALLEST = 200_000
const STREAMS_AT_ONCE = 20_000

/** So that measuring does not make the small log a large one. */
const MOST_APPENDS = 50_000

/** A page of an index holds the keys of more streams than these. */
const TOUCHED_EVERY = 5

/** Over the smallest log's peak. */
const MOST_GROWTH = 0.1

const [MOST_SLOWDOWN, MOST_MEGABYTES, MOST_IDLE_QUERIES] = [0.25, 300, 5]

/** Ends the name of a row that is there for comparison, and has no target. */
const PLAIN = 'in plain SQL'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

/** Streams have 10 events, and 20,000 of them are interleaved at any point. */
function* log(events) {
  for (let n = 0; n < events; n++) {
    const earlier = Math.floor(n / (STREAMS_AT_ONCE * 10)) * STREAMS_AT_ONCE
    yield { stream: `cart-${earlier + (n % STREAMS_AT_ONCE)}`, ...itemAdded(n) }
  }
}

/** Runs a program in a process of its own, and gives its output and peak memory. */
async function inProcess(url, ...args) {
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', here('peak-memory.mjs'), ...args],
    {
      cwd: here('.'),
      env: { ...process.env, DATABASE_URL: url },
    },
  )
  return { stdout, megabytes: Number(/peak (\d+)/.exec(stderr)[1]) / 1024 }
}

const command = (url, ...args) => inProcess(url, here('../dist/cli.js'), ...args)

async function medianOf(rounds, work) {
  const rates = []
  for (let round = 0; round < rounds; round++) rates.push(await work(round))
  return median(rates)
}

/**
 * After a checkpoint, the first change to each page logs the whole page. That burst would outlast the timed commands on a
 * large log and not on a small one, so untimed appends go through it first.
 */
async function touchPages(side, first, count) {
  let next = 0
  const loop = async () => {
    while (next < count / TOUCHED_EVERY)
      await side.append(`cart-${first + next++ * TOUCHED_EVERY}`, itemAdded(0))
  }
  await Promise.all(Array.from({ length: 32 }, loop))
}

/** Each log has a server of its own, or a large one would push the small one's pages out of the buffers. */
async function measure(events, { rounds, seconds }, pass) {
  const server = await openServer()
  const folder = await mkdtemp(join(tmpdir(), 'ermine-bench-'))
  const file = join(folder, 'events.ndjson')
  const streams = events / 10
  const figures = {}

  const withSide = ({ open }, needs, work) =>
    server.withDatabase(async (url) => {
      const side = await open(url, needs)
      await work(side, url).finally(() => side.close())
    })
  const withLog = (kind, work) =>
    withSide(kind, {}, async (side, url) => {
      await side.bulkAppend(log(events))
      await settle(url)
      await work(side, url)
    })
  /** The rate of an operation that appends one event. */
  const appending = async (side, loops, most, operation) => {
    const before = await side.countEvents()
    let appended = 0
    const rate = await medianOf(rounds, async (round) => {
      const run = (n) => operation(round * most + n)
      const { rate, count } = await sustain(run, { loops, seconds, most, pass })
      appended += count
      return rate
    })
    assert.equal(await side.countEvents(), before + appended)
    return rate
  }
  /** Commands are spread evenly over the log's `latest` streams, and none gets two. */
  const commands = async (side, latest) => {
    const first = streams - latest
    await touchPages(side, first, latest)
    return appending(side, 8, Math.floor(STREAMS_AT_ONCE / rounds), (n) => {
      const offset = (n * 7919) % latest
      return side.command(`cart-${first + offset}`, (cart) => {
        assert.equal(cart.items, offset % TOUCHED_EVERY === 0 ? 11 : 10)
        return itemAdded(cart.items)
      })
    })
  }

  try {
    await withLog(ermine, async (side) => {
      figures['command on an active stream: per second'] = await commands(side, STREAMS_AT_ONCE)
      for (const loops of [1, 32]) {
        const append = (n) => side.append(`new-${loops}-${n}`, itemAdded(n), 0)
        const most = Math.floor(MOST_APPENDS / rounds)
        figures[`append, ${loops} at once: per second`] = await appending(side, loops, most, append)
      }
    })
    await withLog(ermine, async (side, url) => {
      await command(url, 'migrate')
      figures['export: peak MB'] = (await command(url, 'export', 'events', file)).megabytes
      figures['command on any stream: per second'] = await commands(side, streams)
    })
    await withLog(sql, async (side) => {
      figures[`command on any stream: per second, ${PLAIN}`] = await commands(side, streams)
    })
    await withSide(ermine, { lifecycle: 'async' }, async (side, url) => {
      figures['import: peak MB'] = (await command(url, 'import', 'events', file)).megabytes
      await settle(url)
      const daemon = await inProcess(url, here('catch-up.mjs'))
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, streams))
      figures['catch-up, in a new process: per second'] = events / Number(daemon.stdout)
      figures['daemon: peak MB'] = daemon.megabytes
      await side.rewindCarts()
      const capped = await inProcess(url, '--max-old-space-size=64', here('catch-up.mjs'))
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, streams))
      figures['daemon, with a heap of 64: peak MB'] = capped.megabytes
      await side.spoilCart()
      figures['rebuild: peak MB'] = (await command(url, 'rebuild', 'cart0')).megabytes
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, streams))
      await settle(url)
      figures['command on any stream: per second, with a stored view'] = await commands(side, streams)
    })
  } finally {
    await rm(folder, { recursive: true })
    await server.stop()
  }
  return figures
}

/** Counts the statements that Ermine's copy of pg sends. */
async function idleQueries(server) {
  const SECONDS = 30
  const { prototype } = createRequire(here('../dist/'))('pg').Connection
  let count = 0
  for (const name of ['execute', 'query']) {
    const send = prototype[name]
    prototype[name] = function (...given) {
      count++
      return send.apply(this, given)
    }
  }
  return server.withDatabase(async (url) => {
    const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000))
    const side = await ermine.open(url, { lifecycle: 'async', views: 20 })
    try {
      await side.append('cart', itemAdded(0))
      await side.catchUp()
      await wait(12)
      const before = count
      await wait(SECONDS)
      assert(count > before)
      return (count - before) / SECONDS
    } finally {
      await side.close()
    }
  })
}

const verdict = (isMet, target) => `${isMet ? 'met' : 'missed'}: ${target}`

export async function measureGrowth(server, options) {
  // Only then does every stream get its 10 events.
  const larger = Math.ceil(options.larger / SMALLEST) * SMALLEST
  const sizes = [SMALLEST, larger, 2 * larger]
  const results = []
  await inTurns(
    sizes.map((events, index) => async (pass) => (results[index] = await measure(events, options, pass))),
  )
  heading('', ...sizes.map((events) => `${figure(events)} events`), 'target')
  for (const name of Object.keys(results[0]).sort()) {
    const values = results.map((figures) => figures[name])
    const [small, large, doubled] = values
    const targets = name.endsWith('MB')
      ? [
          verdict(Math.max(...values) < MOST_MEGABYTES, `under ${MOST_MEGABYTES}`),
          verdict(Math.max(large, doubled) <= small * (1 + MOST_GROWTH), 'no growth'),
        ]
      : [verdict(Math.min(large, doubled) >= small * (1 - MOST_SLOWDOWN), `within ${MOST_SLOWDOWN * 100}%`)]
    row(name, ...values.map((value) => figure(value)), name.endsWith(PLAIN) ? '' : targets.join('; '))
  }
  const idle = await idleQueries(server)
  console.log('\nCatch-up and memory are from one run each.')
  console.log(
    `An idle daemon with 20 projections sends ${figure(idle)} statements a second (${verdict(idle <= MOST_IDLE_QUERIES, `at most ${MOST_IDLE_QUERIES}`)}).`,
  )
}
