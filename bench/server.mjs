import { randomBytes } from 'node:crypto'
import { availableParallelism, cpus, totalmem } from 'node:os'
import { startPostgres } from '../dist/testing.js'
import { queryOnce } from './measure.mjs'

/** The server in BENCH_DATABASE_URL, or an embedded one with PostgreSQL's own defaults for durability. */
export async function openServer() {
  const given = process.env.BENCH_DATABASE_URL
  const embedded = given ? undefined : await startPostgres({ settings: { fsync: 'on' } })
  const url = given ?? embedded.url
  const [settings] = await queryOnce(
    url,
    `SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync,
      current_setting('synchronous_commit') AS commit`,
  )
  if (settings.fsync !== 'on' || settings.commit !== 'on')
    throw new Error('The benchmark needs fsync and synchronous_commit on. Change the server, or use another.')

  return {
    url,
    description: `PostgreSQL ${settings.version}, Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`,
    /** Gives `work` the URL of an empty database, which is dropped afterwards. */
    async withDatabase(work) {
      const name = `bench_${randomBytes(6).toString('hex')}`
      await queryOnce(url, `CREATE DATABASE ${name}`)
      try {
        return await work(Object.assign(new URL(url), { pathname: name }).href)
      } finally {
        await queryOnce(url, `DROP DATABASE ${name} WITH (FORCE)`)
      }
    },
    stop: async () => embedded?.stop(),
  }
}
