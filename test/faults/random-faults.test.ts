import { expect, test } from 'vitest'
import { buildWith } from './chaos/defects.ts'
import { KILLING, OF_SERVER, PASSING } from './chaos/faults.ts'
import { runFaults } from './chaos/run.ts'

const ALL = { ...PASSING, ...KILLING, ...OF_SERVER }
const { SEED: seed = '1', FAULTS = Object.keys(ALL).length, OPERATIONS = 0, SOAK_MINUTES } = process.env
const TIMEOUT = 3_600_000

test('random faults lose, repeat and reorder nothing', { timeout: TIMEOUT }, async () => {
  const result = await runFaults({
    seed,
    faults: ALL,
    calm: 100,
    isEnough: ({ faults, operations }) => faults >= FAULTS && operations >= OPERATIONS,
  })
  console.log(JSON.stringify({ seed, ...result }))
  expect(result).toEqual(expect.objectContaining({ violations: {}, crashes: [] }))
})

test.each([
  ['a reader that ignores the safe position', 'the subscriber never saw an event', 'a frozen writer'],
  [
    'a checkpoint that is saved apart from its writes',
    'a view differs from a fold of the log',
    'reset connections',
  ],
  ['a message that is acknowledged apart from its writes', 'a message took effect twice', 'killed backends'],
  ['an answer that is given before the commit', 'an acknowledged write is lost', 'reset connections'],
])('the checker catches %s', { timeout: 300_000 }, async (defect, violation, fault) => {
  const found = []
  // A defect shows only when a fault strikes at the right moment.
  for (let attempt = 1; attempt <= 5 && !found.includes(violation); attempt++) {
    const { violations } = await runFaults({
      seed: `${seed} ${attempt}`,
      build: buildWith(defect),
      faults: { [fault]: PASSING[fault] },
      calm: 200,
      // A reader that is far behind meets no open transaction.
      pause: fault === 'a frozen writer' ? 100 : 0,
      isEnough: ({ seconds }) => seconds > 4 * attempt,
    })
    found.push(...Object.keys(violations))
  }
  expect(found).toContain(violation)
})

test.runIf(SOAK_MINUTES)('memory and connections stay flat in a soak', { timeout: TIMEOUT }, async () => {
  const samples = []
  const result = await runFaults({
    seed,
    faults: PASSING,
    pause: 20,
    calm: 4000,
    isEnough: ({ seconds }) => seconds >= SOAK_MINUTES * 60,
    async whenCalm({ writers, daemons }) {
      const processes = [...writers, ...daemons]
      for (const each of processes) Object.assign(each, { memory: undefined }).tell({ measure: true })
      await expect.poll(() => processes.every(({ memory }) => memory)).toBe(true)
      const most = (name) => Math.max(...processes.map(({ memory }) => memory[name])) / 2 ** 20
      // The proxy keeps the server's end of a dropped connection open, so the processes' own sockets are counted.
      const sockets = processes.reduce((sum, { sockets }) => sum + sockets, 0)
      samples.push({ heap: most('heapUsed'), rss: most('rss'), sockets })
    },
  })
  const third = Math.floor(samples.length / 3)
  const [first, middle, last] = [0, 1, 2].map((part) => {
    const own = samples.slice(part * third, (part + 1) * third)
    const mean = (name) =>
      Number((own.reduce((sum, sample) => sum + sample[name], 0) / own.length).toFixed(1))
    return Object.fromEntries(Object.keys(samples[0]).map((name) => [name, mean(name)]))
  })
  console.log(JSON.stringify({ seed, ...result, first, middle, last }))
  expect(result).toEqual(expect.objectContaining({ violations: {}, crashes: [] }))
  for (const name of ['heap', 'rss', 'sockets']) expect(last[name], name).toBeLessThan(middle[name] * 1.15)
})
