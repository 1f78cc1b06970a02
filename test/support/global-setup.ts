import { startPostgres } from 'erminedb/testing'
import { startPgBouncer, startPostgres14 } from './other-servers.ts'

const settings = { timezone: 'Asia/Kathmandu', datestyle: 'SQL, DMY', deadlock_timeout: '200ms' }

export default async function setup(project) {
  const server = await startServer()
  const pooler =
    process.env.TEST_POOLER === 'pgbouncer' ? await startPgBouncer(server.url, { resets: true }) : undefined
  project.provide('databaseUrl', (pooler ?? server).url)
  project.provide('serverUrl', server.url)
  return async () => {
    await pooler?.stop()
    await server.stop()
  }
}

async function startServer() {
  if (process.env.TEST_DATABASE_URL) return { url: process.env.TEST_DATABASE_URL, stop: async () => {} }
  if (process.env.TEST_POSTGRES === '14') return startPostgres14({ locale: 'en_US.UTF-8', settings })
  if (process.env.TEST_POSTGRES === 'docker') {
    const { PostgreSqlContainer } = await import('@testcontainers/postgresql')
    const container = await new PostgreSqlContainer('postgres:18').start()
    return { url: container.getConnectionUri(), stop: async () => void (await container.stop()) }
  }
  return startPostgres({ settings })
}
