import { chmodSync, existsSync } from 'node:fs'
import { createTestStore, startPostgres } from 'erminedb/testing'
import { expect, onTestFinished, test } from 'vitest'
import { project, startNode } from '../support/command.ts'
import { commit, connect, databaseUrl, sql } from '../support/database.ts'
import { User } from '../support/shop.ts'

test('startPostgres gives a real server on loopback, and stop removes it', async () => {
  const postgres = await startPostgres({ settings: { cluster_name: "it's \\ mine" } })
  onTestFinished(() => postgres.stop())
  const client = await connect({ connectionString: postgres.url })
  const setting = async (name) =>
    (await client.query('SELECT current_setting($1) AS value', [name])).rows[0].value
  expect([await setting('listen_addresses'), await setting('cluster_name')]).toEqual([
    '127.0.0.1',
    "it's \\ mine",
  ])
  const folder = await setting('data_directory')
  await postgres.stop()
  await expect(connect({ connectionString: postgres.url })).rejects.toMatchObject({ code: 'ECONNREFUSED' })
  expect(existsSync(folder)).toBe(false)
})

test('a server that cannot start says why', async () => {
  await expect(startPostgres({ settings: { work_mem: 'plenty' } })).rejects.toThrow(/did not start.*work_mem/)
})

test('the server works under a private temporary folder, and ends with a process that is killed', async () => {
  const folder = project({
    'main.mjs': `
      import { startPostgres } from 'erminedb/testing'
      console.log((await startPostgres()).url)
      setInterval(() => {}, 1000)`,
  })
  chmodSync(folder, 0o700)
  const { child, output } = startNode(folder, ['main.mjs'], { TMPDIR: folder })
  await expect.poll(() => output.stdout).toMatch(/\n/)
  const client = await connect({ connectionString: output.stdout.trim() })
  const [{ data_directory }] = (await client.query('SHOW data_directory')).rows
  child.kill('SIGKILL')
  await expect.poll(() => existsSync(data_directory)).toBe(false)
  await expect(connect({ connectionString: output.stdout.trim() })).rejects.toMatchObject({
    code: 'ECONNREFUSED',
  })
})

test("test stores are apart, ignore the config's database, and vanish on close", async () => {
  const config = { connection: 'the production database', schema: 'production', documents: [User] }
  const [first, second] = await Promise.all(
    [1, 2].map(() => createTestStore(config, { connection: databaseUrl() })),
  )
  await commit(first, (session) => session.store(User, { id: 'a' }))
  expect(await second.session().load(User, 'a')).toBeNull()
  await Promise.all([first.close(), second[Symbol.asyncDispose]()])
  expect(
    await sql('SELECT FROM pg_namespace WHERE nspname = ANY ($1)', [[first.schema, second.schema]]),
  ).toEqual([])
})

test('a test store with no server given starts its own', async () => {
  const folder = project({
    'main.mjs': `
      import { createTestStore } from 'erminedb/testing'
      const store = await createTestStore()
      console.log((await store.status()).position)
      await store.close()`,
  })
  expect(await startNode(folder, ['main.mjs'], { TEST_DATABASE_URL: '' }).ended).toEqual({
    status: 0,
    stdout: '0\n',
    stderr: '',
  })
})
