// pg-boss, through its public API. Its workers poll at most twice a second, so loops of fetch and complete stand in for them.
import PgBoss from 'pg-boss'
import { POOL_SIZE } from '../data.mjs'
import { queryOnce } from '../measure.mjs'

export async function open(url, { batch = 1, onMessage } = {}) {
  const boss = new PgBoss({ connectionString: url, max: POOL_SIZE }).on('error', () => {})
  await boss.start()
  await boss.createQueue('jobs')
  const count = async (condition) =>
    (await queryOnce(url, `SELECT count(*)::int FROM pgboss.job WHERE name = 'jobs' AND ${condition}`))[0]
      .count

  async function work() {
    for (;;) {
      const jobs = await boss.fetch('jobs', { batchSize: batch })
      if (jobs.length === 0) return
      for (const { data } of jobs) onMessage(data)
      await boss.complete(
        'jobs',
        jobs.map(({ id }) => id),
      )
    }
  }

  return {
    send: (data) => boss.send('jobs', data),
    sendMany: (all) => boss.insert(all.map((data) => ({ name: 'jobs', data }))),
    handleAll: () => Promise.all(Array.from({ length: 10 }, work)),
    countWaiting: () => count("state <> 'completed'"),
    close: () => boss.stop({ graceful: false }),
  }
}
