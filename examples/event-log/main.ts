// Imports a log of completed tasks, lets a sidecar daemon build three views, and prints them as JSON.
import { resolve } from 'node:path'
import { createStore } from 'erminedb'
import pg from 'pg'
import { runExample } from '../sidecar.ts'
import config, { Case, Clerk } from './erminedb.config.ts'

const [log] = process.argv.slice(2)
if (log === undefined) {
  console.error('Usage: npm run example:event-log -- LOG.ndjson')
  process.exit(2)
}

await runExample(new URL('erminedb.config.ts', import.meta.url), async ({ url, erminedb, startSidecar }) => {
  await erminedb('migrate')
  // npm runs scripts from the project's root, and notes where it was called.
  await erminedb('import', 'events', resolve(process.env.INIT_CWD ?? '', log))
  startSidecar()

  const pool = new pg.Pool({ connectionString: url })
  const store = createStore({ ...config, connection: pool })
  try {
    await store.waitForProjections({ timeout: 600_000 })
    const cases = await store.session().query(Case).all()
    const clerks = await store.session().query(Clerk).all()
    const days = await pool.query(
      `SELECT to_char(day, 'YYYY-MM-DD') AS day, tasks FROM ermine.daily_tasks ORDER BY day`,
    )
    const report = {
      events: cases.reduce((sum, { tasks }) => sum + tasks, 0),
      streams: cases.length,
      cases: Object.fromEntries(cases.map(({ id, ...view }) => [id, view])),
      tasksByClerk: Object.fromEntries(clerks.map(({ id, tasks }) => [id, tasks])),
      tasksByUtcDay: Object.fromEntries(days.rows.map(({ day, tasks }) => [day, tasks])),
    }
    console.log(JSON.stringify(report, null, 2))
  } finally {
    await store.close()
    await pool.end()
  }
})
