import { execFileSync } from 'node:child_process'
import { startPostgres } from 'erminedb/testing'
import { expect, onTestFinished, test } from 'vitest'
import { openStore, range } from '../support/database.ts'
import { hasProgram, startPostgres14 } from '../support/other-servers.ts'
import { append, catchUp, counters, item, recorder } from '../support/shop.ts'

test('after a dump from PostgreSQL 14 into a new cluster of 18, subscribers resume where they were', {
  timeout: 180_000,
}, async ({ skip }) => {
  skip(!hasProgram('pg_dump'), 'pg_dump is not installed')
  const [older, newer] = await Promise.all([startPostgres14(), startPostgres()])
  onTestFinished(() => Promise.all([older.stop(), newer.stop()]))
  const { seen, subscription } = recorder({ partitions: 2 })
  const [[Inline], [Late]] = [counters('inline'), counters('async')]
  const config = { projections: [...counters('inline'), ...counters('async')], subscriptions: [subscription] }
  const fill = (store) => store.bulkAppend(range(50).map((n) => ({ stream: `c${n % 5}`, ...item() })))

  const before = openStore({ ...config, connection: older.url })
  await fill(before)
  await catchUp(before)
  await fill(before)
  const dump = execFileSync('pg_dump', [older.url])
  execFileSync('psql', ['--quiet', '--no-psqlrc', '--set=ON_ERROR_STOP=1', newer.url], { input: dump })

  seen.length = 0
  const after = openStore({ ...config, connection: newer.url, migrate: 'check' })
  expect(await after.migrate({ dryRun: true })).toEqual({ changes: [], withheld: [], drift: [] })
  expect((await append(after, 'c0', [item()], { expectedVersion: 20 })).position).toBe(101)
  await catchUp(after)
  expect(seen.map(({ position }) => position).sort((a, b) => a - b)).toEqual(range(51).map((n) => n + 51))
  const items = (view) => after.session().query(view).sum('items')
  expect([await items(Inline), await items(Late)]).toEqual([101, 101])
})
