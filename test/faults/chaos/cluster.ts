// The servers and processes of a fault run. All of them are on loopback, and end with the test.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startPostgres } from 'erminedb/testing'
import { expect, onTestFinished } from 'vitest'
import { sql } from '../../support/database.ts'
import { startProxy } from '../../support/proxy.ts'
import { Counter, config, ermine, TENANTS } from './app.mjs'

const SETTINGS = { wal_keep_size: '128MB', max_wal_size: '128MB', wal_retrieve_retry_interval: '100ms' }

export async function startCluster({ seed, build, pause = 0, withReplica }) {
  const journals = mkdtempSync(join(tmpdir(), 'ermine-journals-'))
  const primary = await startPostgres({ settings: SETTINGS })
  const [servers, children] = [[primary], new Set()]
  onTestFinished(async () => {
    await Promise.all(Array.from(children, ({ kill }) => kill()))
    await Promise.all(servers.map((server) => server.stop()))
    rmSync(journals, { recursive: true })
  })
  const proxy = await startProxy(primary.url)
  let spawned = 0

  const cluster = {
    journals,
    proxy,
    primary,
    replica: undefined,
    writers: [],
    daemons: [],
    /** What processes printed when they ended by themselves, where they should not have. */
    crashes: [],
    endedOperations: 0,
    /** What the next requests that commit will meet. */
    fates: [],

    spawn(role, argument = String(pause)) {
      const child = fork(new URL('process.mjs', import.meta.url), [role, `${seed}.${++spawned}`, argument], {
        env: {
          ...process.env,
          NODE_EXTRA_CA_CERTS: undefined,
          DATABASE_URL: proxy.url,
          JOURNALS: journals,
          ...(build && { ERMINE_BUILD: build }),
        },
        execArgv: ['--expose-gc'],
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      })
      const own = {
        child,
        stderr: '',
        acknowledged: [],
        ended: 0,
        isKilled: false,
        started: once(child, 'message'),
      }
      child.stderr.on('data', (text) => (own.stderr += text))
      child.on('message', (message) => {
        cluster.endedOperations += (message.ended ?? own.ended) - own.ended
        Object.assign(own, message)
      })
      own.status = once(child, 'close').then(([status]) => {
        children.delete(own)
        // An operator's command may fail in an outage, and says so.
        const isExplained =
          ['rebuild', 'migration'].includes(role) &&
          /^(CONNECTION_FAILED|COMMIT_UNKNOWN|TIMEOUT):/.test(own.stderr)
        if (status !== 0 && !own.isKilled && !isExplained) cluster.crashes.push(`${role}: ${own.stderr}`)
        return status
      })
      own.tell = (message) => child.send(message, () => {})
      own.kill = () => {
        own.isKilled = true
        child.kill('SIGKILL')
        return own.status
      }
      children.add(own)
      return own
    },

    async addReplica() {
      cluster.replica = await cluster.primary.startReplica()
      servers.push(cluster.replica)
      const synchronous = () =>
        sql("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'", [], cluster.primary.url)
      await expect.poll(synchronous, { timeout: 60_000, interval: 100 }).toHaveLength(1)
    },

    /** Runs `work` on a store that no fault reaches. */
    async directly(work) {
      const store = ermine.createStore({ ...config, timeouts: {}, connection: cluster.primary.url })
      return work(store).finally(() => store.close())
    },

    others: () =>
      [...children].filter((each) => !cluster.writers.includes(each) && !cluster.daemons.includes(each)),
  }

  proxy.onRequest = (text) =>
    cluster.fates.length > 0 && /COMMIT(?!TED)/.test(text) ? cluster.fates.shift()() : undefined
  await cluster.directly(async (store) => {
    await store.migrate()
    const session = store.session({ tenant: TENANTS[0] })
    for (const tenant of TENANTS) session.forTenant(tenant).store(Counter, { id: 'counter', count: 0 })
    await session.commit()
  })
  if (withReplica) {
    await sql("ALTER SYSTEM SET synchronous_standby_names = '*'", [], primary.url)
    await cluster.addReplica()
  }
  cluster.writers.push(cluster.spawn('writer'), cluster.spawn('writer'), cluster.spawn('writer'))
  cluster.daemons.push(cluster.spawn('daemon'), cluster.spawn('daemon'))
  return cluster
}
