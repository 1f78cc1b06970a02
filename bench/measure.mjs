import pg from 'pg'

const WARM_UP = 0.3

export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/**
 * Calls `operation(n)` from several loops at once, each of which waits for its answer. The first part of the time
 * opens the connections and is not counted in `rate`. `count` includes it.
 */
export async function sustain(operation, { loops, seconds, most = Number.POSITIVE_INFINITY }) {
  let count = 0
  const runFor = async (duration, limit) => {
    const [start, before] = [performance.now(), count]
    const loop = async () => {
      while (count < limit && performance.now() - start < duration * 1000) await operation(count++)
    }
    await Promise.all(Array.from({ length: loops }, loop))
    return ((count - before) * 1000) / (performance.now() - start)
  }
  await runFor(seconds * WARM_UP, most * WARM_UP)
  return { rate: await runFor(seconds, most), count }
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
