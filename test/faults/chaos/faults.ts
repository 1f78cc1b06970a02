// Each fault resolves when it is over, to false if it met nothing to strike. Only a process that was killed is started again.
import { setTimeout } from 'node:timers/promises'
import { expect } from 'vitest'
import { sql } from '../../support/database.ts'
import { REBUILT } from './app.mjs'

const HOUR = 3_600_000

async function freeze({ child }, random) {
  child.kill('SIGSTOP')
  await setTimeout(200 + random.below(2500))
  child.kill('SIGCONT')
}

const killOne = (list, role) => async (cluster, random) => {
  const place = random.below(cluster[list].length)
  const victim = cluster[list][place]
  cluster[list][place] = cluster.spawn(role)
  await victim.kill()
}

/** Starts an operator's command, and strikes while it runs. One of each kind runs at a time. */
const during = (role, argumentOf, strike) => async (cluster, random) => {
  await Promise.all(
    cluster
      .others()
      .filter((each) => each.role === role)
      .map(({ kill }) => kill()),
  )
  const own = Object.assign(cluster.spawn(role, argumentOf(random)), { role })
  await Promise.race([own.started, own.status])
  await setTimeout(100 + random.below(role === 'rebuild' ? 1200 : 300))
  if (own.child.exitCode !== null || own.child.signalCode) return false
  await strike(own, random)
}

const anyView = (random) => random.pick(REBUILT).name
const anyPath = (random) => `path${random.below(5)}`

/** Gives the next few requests that commit this fate. */
const atCommit =
  (verdict) =>
  ({ fates }, random) =>
    Promise.all(
      Array.from(
        { length: 1 + random.below(3) },
        () => new Promise((struck) => fates.push(() => struck() ?? verdict)),
      ),
    )

/** Faults that end no process, and so suit a soak. */
export const PASSING = {
  'a frozen writer': (cluster, random) => freeze(random.pick(cluster.writers), random),
  'a frozen daemon': (cluster, random) => freeze(random.pick(cluster.daemons), random),
  'killed backends': ({ primary }, random) =>
    sql(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'chaos' AND (pid + $1) % 2 = 0`,
      [random.below(2)],
      primary.url,
    ).then(
      ({ length }) => length > 0,
      () => false,
    ),
  'reset connections': ({ proxy }) => proxy.cutAll(),
  async 'a slow network'({ proxy }, random) {
    proxy.delay = 10 + random.below(100)
    await setTimeout(1000)
    proxy.delay = 0
  },
  'connections dropped in silence': ({ proxy }, random) => {
    let dropped = 0
    proxy.dropAll(() => random.below(3) === 0 && ++dropped > 0)
    return dropped > 0
  },
  async 'a partition'({ proxy }, random) {
    proxy.silent = true
    proxy.dropAll()
    await setTimeout(random.below(1500))
    proxy.silent = false
  },
  'a reset just after COMMIT': atCommit('cut after'),
  'silence just after COMMIT': atCommit('drop after'),
  'silence half way through a commit': atCommit('drop the end'),
  // Its client then cannot end the backend, and others must.
  async 'no new connections after half a commit'(cluster, random) {
    await atCommit('drop the end')(cluster, random)
    cluster.proxy.silent = true
    await setTimeout(3500)
    cluster.proxy.silent = false
  },
  async 'an exhausted pool'(cluster, random) {
    const target = Object.assign(random.pick([...cluster.writers, ...cluster.daemons]), {
      isExhausted: undefined,
    })
    target.tell({ exhaust: 2000 })
    await expect
      .poll(() => target.isExhausted !== undefined || target.isKilled, { timeout: 90_000 })
      .toBe(true)
    return target.isExhausted === true
  },
  'a clock that is hours off'({ writers, daemons }, random) {
    for (const { tell } of [random.pick(writers), random.pick(daemons)])
      tell({ skew: random.pick([-1, 1]) * (1 + random.below(24)) * HOUR })
  },
}

export const KILLING = {
  'a killed writer': killOne('writers', 'writer'),
  'a killed daemon': killOne('daemons', 'daemon'),
  'a killed rebuild': during('rebuild', anyView, ({ kill }) => kill()),
  'a frozen rebuild': during('rebuild', anyView, freeze),
  'a killed migration': during('migration', anyPath, ({ kill }) => kill()),
  'a frozen migration': during('migration', anyPath, freeze),
}

/** No two of these happen at once. */
export const OF_SERVER = {
  'a crash of PostgreSQL': ({ primary }, random) => primary.restart(() => setTimeout(random.below(500))),
  async 'a promoted replica'(cluster) {
    const { primary, replica, proxy } = cluster
    await primary.stop()
    // Clients reach it a moment before it can be written.
    proxy.target = new URL(replica.url)
    await sql('SELECT pg_promote()', [], replica.url)
    cluster.primary = replica
    await cluster.addReplica()
  },
}
