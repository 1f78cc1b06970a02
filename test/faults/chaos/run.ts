import { setTimeout } from 'node:timers/promises'
import { expect } from 'vitest'
import { sql } from '../../support/database.ts'
import { KEPT, REBUILT } from './app.mjs'
import { check } from './check.ts'
import { startCluster } from './cluster.ts'
import { OF_SERVER } from './faults.ts'
import { seeded } from './random.mjs'

const PATIENCE = { timeout: 90_000, interval: 100 }

/** What is needed to explain messages that stay, since the server goes with the test. */
const STALL = `
  SELECT jsonb_pretty(jsonb_build_object('now', now(),
    'messages', ARRAY(SELECT (to_jsonb(m) - 'data' - 'metadata')::text FROM ermine.em_messages m WHERE state <> 'dead' ORDER BY turn LIMIT 60),
    'leases', ARRAY(SELECT (to_jsonb(l) - 'offers')::text FROM ermine.em_leases l),
    'backends', ARRAY(SELECT concat_ws(' ', pid, state, wait_event, xact_start, left(query, 200)) FROM pg_stat_activity WHERE xact_start IS NOT NULL)
  )) AS value`

/**
 * Strikes with `faults`, alone and together and each about equally often, until `isEnough` says so. After each round every
 * writer must go on and the daemons catch up, and at the end every process must end when asked. Returns the checker's result.
 */
export async function runFaults({ seed, faults, isEnough, calm = 500, whenCalm, ...options }) {
  const random = seeded(seed)
  const cluster = await startCluster({ seed, withReplica: 'a promoted replica' in faults, ...options })
  const everyWriterGoesOn = async () => {
    const before = cluster.writers.map(({ acknowledged }) => acknowledged)
    const goesOn = ({ acknowledged }, n) =>
      acknowledged.length > 0 && acknowledged.every((count, loop) => count > (before[n][loop] ?? 0) + 1)
    const stuck = () => cluster.writers.filter((writer, n) => !goesOn(writer, n)).length
    await expect.poll(stuck, { ...PATIENCE, message: 'writers that do not go on' }).toBe(0)
  }
  const history = []
  const ask = async (text, values) => (await sql(text, values, cluster.primary.url))[0].value
  const catchUp = async (projections) => {
    const last = await ask('SELECT last_value AS value FROM ermine.em_message_turns')
    await cluster.directly((store) => store.waitForProjections({ projections, timeout: PATIENCE.timeout }))
    // A planted defect may keep a message from ever being acknowledged.
    if (options.build) return
    const waiting = () =>
      ask(
        "SELECT count(*)::int AS value FROM ermine.em_messages WHERE turn <= $1 AND state <> 'dead' AND type <> 'Tick'",
        [projections ? last : 2 ** 53],
      )
    try {
      await expect.poll(waiting, { ...PATIENCE, message: 'messages that are not handled' }).toBe(0)
    } catch (error) {
      console.error(`Stalled after ${history.slice(-3).join('; ')}, at turn ${last}: ${await ask(STALL)}`)
      throw error
    }
  }
  await everyWriterGoesOn()

  const start = performance.now()
  const progress = () => ({
    faults: struck,
    operations: cluster.endedOperations,
    seconds: (performance.now() - start) / 1000,
  })
  let [struck, deck] = [0, []]
  while (!isEnough(progress())) {
    const names = []
    for (let count = 1 + random.below(3); count > 0; count--) {
      if (deck.length === 0 && names.length > 0) break
      if (deck.length === 0) deck = Object.keys(faults)
      const name = random.pick(deck)
      if (name in OF_SERVER && names.some((other) => other in OF_SERVER)) break
      names.push(...deck.splice(deck.indexOf(name), 1))
    }
    const strike = async (name) => {
      await setTimeout(random.below(300))
      if ((await faults[name](cluster, random)) === false) deck.push(name)
      else struck++
    }
    history.push(names.join(', '))
    await Promise.all(names.map(strike))
    const projections = [...KEPT.map(({ name }) => name), 'recorder']
    await everyWriterGoesOn()
    // On a busy machine the writers outrun the daemons, so they slow down if those take long.
    const hold = (value) => cluster.writers.map(({ tell }) => tell({ hold: value }))
    const holding = globalThis.setTimeout(hold, 1000, true)
    await catchUp(projections).finally(() => clearTimeout(holding))
    hold(false)
    await setTimeout(random.below(calm * 2))
    await whenCalm?.(cluster, progress())
  }
  const { seconds } = progress()

  const end = async (processes) => {
    for (const { tell } of processes) tell({ stop: true })
    const running = () => processes.filter(({ child }) => child.exitCode === null && !child.signalCode).length
    await expect.poll(running, { ...PATIENCE, message: 'processes that hang' }).toBe(0)
  }
  await end([...cluster.writers, ...cluster.others()])
  if ('a killed migration' in faults) {
    expect(await cluster.spawn('migration', 'last').status).toBe(0)
    expect(await ask('SELECT count(*)::int AS value FROM pg_index WHERE NOT indisvalid')).toBe(0)
  }
  if ('a killed rebuild' in faults)
    for (const { name } of REBUILT) expect(await cluster.spawn('rebuild', name).status, name).toBe(0)
  await catchUp()
  if (!options.build) {
    const soon = (text, message, values) => expect.poll(() => ask(text, values), { ...PATIENCE, message })
    const owners = 'SELECT count(DISTINCT owner)::int AS value FROM ermine.em_checkpoints'
    await soon(owners, 'daemons that have work').toBe(cluster.daemons.length)
    const isOnTime = "SELECT max(op::bigint) > $1 AS value FROM ermine.effects WHERE type = 'Tick'"
    await soon(isOnTime, 'the schedule goes on', [Math.floor(Date.now() / 1000)]).toBe(true)
  }
  await end(cluster.daemons)
  const result = await check(cluster.primary.url, cluster.journals)
  return { ...result, crashes: cluster.crashes, faults: struck, seconds: Math.round(seconds) }
}
