import { startPostgres } from 'erminedb/testing'

export default async function setup(project) {
  const server = await startServer()
  project.provide('databaseUrl', server.url)
  return () => server.stop()
}

async function startServer() {
  if (process.env.TEST_DATABASE_URL) return { url: process.env.TEST_DATABASE_URL, stop: async () => {} }
  if (process.env.TEST_POSTGRES === 'docker') {
    const { PostgreSqlContainer } = await import('@testcontainers/postgresql')
    const container = await new PostgreSqlContainer('postgres:18').start()
    return { url: container.getConnectionUri(), stop: async () => void (await container.stop()) }
  }
  return startPostgres({
    settings: { timezone: 'Asia/Kathmandu', datestyle: 'SQL, DMY', deadlock_timeout: '200ms' },
  })
}
