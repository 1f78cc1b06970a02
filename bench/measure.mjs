import pg from 'pg'

const WARM_UP = 0.3

/** In seconds. */
const SLICE = 0.25

export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/**
 * Calls `operation(n)` from several loops at once, each of which waits for its answer. The first part of the time
 * opens the connections and is not counted in `rate`. `count` includes it. `pass` is awaited between slices of the time.
 */
export async function sustain(operation, { loops, seconds, most = Number.POSITIVE_INFINITY, pass }) {
  let count = 0
  const runFor = async (duration, limit) => {
    const slices = pass ? Math.ceil(duration / SLICE) : 1
    const before = count
    let elapsed = 0
    for (let slice = 0; slice < slices; slice++) {
      await pass?.()
      const start = performance.now()
      const loop = async () => {
        while (count < limit && performance.now() - start < (duration * 1000) / slices)
          await operation(count++)
      }
      await Promise.all(Array.from({ length: loops }, loop))
      elapsed += performance.now() - start
    }
    return ((count - before) * 1000) / elapsed
  }
  await runFor(seconds * WARM_UP, most * WARM_UP)
  const rate = await runFor(seconds, most)
  // No side checks and drops its data while another is still being timed.
  await pass?.()
  return { rate, count }
}

export async function rateOf(count, work) {
  const start = performance.now()
  await work()
  return (count * 1000) / (performance.now() - start)
}

export async function queryOnce(url, text, values) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}

/** Brings loaded data to the state that it has in a database that has been running for a while. */
export async function settle(url) {
  await queryOnce(url, 'VACUUM ANALYZE')
  await queryOnce(url, 'CHECKPOINT')
}
