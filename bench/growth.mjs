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
import { open } from './sides/ermine.mjs'
import { inTurns } from './turns.mjs'

const SMALLEST = 200_000
const STREAMS_AT_ONCE = 20_000

/** So that measuring does not make the small log a large one. */
const MOST_APPENDS = 50_000

/** Over the smallest log's peak. */
const MOST_GROWTH = 0.1

const [MOST_SLOWDOWN, MOST_MEGABYTES, MOST_IDLE_QUERIES] = [0.25, 300, 5]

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

/** Each log has a server of its own, or a large one would push the small one's pages out of the buffers. */
async function measure(events, { rounds, seconds }, pass) {
  const server = await openServer()
  const folder = await mkdtemp(join(tmpdir(), 'ermine-bench-'))
  const file = join(folder, 'events.ndjson')
  const figures = {}
  let appended = 0
  const repeated = async (work) => {
    const rates = []
    for (let round = 0; round < rounds; round++) {
      const { rate, count } = await work(round)
      rates.push(rate)
      appended += count
    }
    return median(rates)
  }
  const withSide = (needs, work) =>
    server.withDatabase(async (url) => {
      const side = await open(url, needs)
      await work(side, url).finally(() => side.close())
    })

  try {
    await withSide({}, async (side, url) => {
      await side.bulkAppend(log(events))
      await settle(url)
      await command(url, 'migrate')
      figures['export: peak MB'] = (await command(url, 'export', 'events', file)).megabytes
      const streams = events / 10
      const most = Math.floor(STREAMS_AT_ONCE / rounds)
      const decide = (cart) => {
        assert.equal(cart.items, 10)
        return itemAdded(cart.items)
      }
      figures['command, 8 writers: per second'] = await repeated((round) => {
        const run = (n) => side.command(`cart-${((round * most + n) * 7919) % streams}`, decide)
        return sustain(run, { loops: 8, seconds, most, pass })
      })
      for (const loops of [1, 32]) {
        figures[`append, ${loops} at once: per second`] = await repeated((round) => {
          const run = (n) => side.append(`new-${loops}-${round}-${n}`, itemAdded(n), 0)
          return sustain(run, { loops, seconds, most: MOST_APPENDS / rounds, pass })
        })
      }
      assert.equal(await side.countEvents(), events + appended)
    })
    await withSide({ lifecycle: 'async' }, async (side, url) => {
      figures['import: peak MB'] = (await command(url, 'import', 'events', file)).megabytes
      await settle(url)
      const daemon = await inProcess(url, here('catch-up.mjs'))
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, events / 10))
      figures['catch-up, in a new process: per second'] = events / Number(daemon.stdout)
      figures['daemon: peak MB'] = daemon.megabytes
      await side.rewindCarts()
      const capped = await inProcess(url, '--max-old-space-size=64', here('catch-up.mjs'))
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, events / 10))
      figures['daemon, with a heap of 64: peak MB'] = capped.megabytes
      await side.spoilCart()
      figures['rebuild: peak MB'] = (await command(url, 'rebuild', 'cart0')).megabytes
      assert.deepEqual(await side.tallyCarts(), tallyAfter(events, events / 10))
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
    const side = await open(url, { lifecycle: 'async', views: 20 })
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
    row(name, ...values.map((value) => figure(value)), targets.join('; '))
  }
  const idle = await idleQueries(server)
  console.log('\nCatch-up and memory are from one run each.')
  console.log(
    `An idle daemon with 20 projections sends ${figure(idle)} statements a second (${verdict(idle <= MOST_IDLE_QUERIES, `at most ${MOST_IDLE_QUERIES}`)}).`,
  )
}
