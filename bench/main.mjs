// npm run bench -- [--only ID,...] [--sides ermine,peer,sql] [--rounds 5] [--seconds 2] [--growth [--events 2000000]]
import { parseArgs } from 'node:util'
import { median } from './measure.mjs'
import { figure, heading, ratio, row } from './report.mjs'
import { openServer } from './server.mjs'
import { inTurns } from './turns.mjs'
import { workloads } from './workloads.mjs'

const SIDES = ['ermine', 'peer', 'sql']

const columnOf = (side) => (side === 'boss' ? 'peer' : side)

const { values: options } = parseArgs({
  options: {
    only: { type: 'string', default: workloads.map(({ id }) => id).join(',') },
    sides: { type: 'string', default: SIDES.join(',') },
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '2' },
    events: { type: 'string', default: '2000000' },
    growth: { type: 'boolean', default: false },
  },
})

function chosen(option, choices) {
  const names = options[option].split(',')
  if (names.every((name) => choices.includes(name))) return names
  console.error(`--${option} takes some of ${choices.join(',')}`)
  process.exit(2)
}

function positive(option, { isWhole = false } = {}) {
  const value = Number(options[option])
  if (value > 0 && (isWhole ? Number.isInteger(value) : Number.isFinite(value))) return value
  console.error(`--${option} takes a ${isWhole ? 'whole ' : ''}number above 0`)
  process.exit(2)
}

const ids = chosen(
  'only',
  workloads.map(({ id }) => id),
)
const sides = chosen('sides', SIDES)
const [rounds, seconds] = [positive('rounds', { isWhole: true }), positive('seconds')]

/** The sides take turns, and another goes first in each round. Each side has an empty database for each round. */
async function compare(workload, server) {
  const names = workload.sides.filter((name) => sides.includes(columnOf(name)))
  const samples = new Map(names.map((name) => [name, []]))
  const measure = async (name, pass) => {
    const { open } = await import(`./sides/${name}.mjs`)
    const needs = typeof workload.needs === 'function' ? workload.needs() : workload.needs
    await server.withDatabase(async (url) => {
      const side = await open(url, needs)
      try {
        samples.get(name).push(await workload.run(side, { name, url, needs, timing: { seconds, pass } }))
      } finally {
        await side.close()
      }
    })
  }
  for (let round = 0; round < rounds; round++) {
    await inTurns(names.map((_, index) => (pass) => measure(names[(index + round) % names.length], pass)))
  }
  return Object.fromEntries(Array.from(samples, ([name, values]) => [columnOf(name), median(values)]))
}

const server = await openServer()
try {
  console.log(`${server.description}. Medians of ${rounds} rounds.`)
  if (options.growth) {
    await (await import('./growth.mjs')).measureGrowth(server, {
      rounds,
      seconds,
      larger: positive('events'),
    })
  } else {
    heading('work, per second', 'Ermine', 'peer', 'plain SQL', 'against peer', 'against SQL')
    for (const workload of workloads.filter(({ id }) => ids.includes(id))) {
      const figures = await compare(workload, server)
      row(
        workload.title,
        ...SIDES.map((name) => (figures[name] ? figure(figures[name], workload.unit) : '')),
        ...['peer', 'sql'].map((other) => ratio(workload, figures, other)),
      )
    }
  }
} finally {
  await server.stop()
}
