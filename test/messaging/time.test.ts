import { batchHandler, defineMessage, handler, recurring, startDaemon } from 'erminedb'
import { advanceTime, trackMessages } from 'erminedb/testing'
import { expect, test } from 'vitest'
import { commit, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { dataOf, Job, recorder, send } from '../support/messages.ts'

const HOUR = 3_600_000
const DAY = 24 * HOUR

test('delayed and scheduled messages come in the order of their times, and can be cancelled or moved', async () => {
  const { got, handle } = recorder()
  const chain = (message, { session }) =>
    handle(message) ?? (message.data === 1 && session.send(Job(2), { delay: HOUR }))
  const store = await testStore({ handlers: [handler(Job, chain)] })
  await commit(store, (session) => {
    session.send(Job(90), { at: new Date(Date.now() + 90 * DAY) })
    session.send(Job(3), { delay: 3 * HOUR })
    session.send(Job(1), { delay: HOUR, id: 'first' })
    session.send(Job(0), { at: new Date(0) })
    for (const id of ['cancelled', 'moved']) session.send(Job(id), { delay: HOUR, id })
  })
  const session = store.session()
  const [cancelled, missing] = [
    session.cancel('cancelled'),
    session.cancel('missing'),
    session.cancel('moved'),
  ]
  session.send(Job(5), { delay: 5 * HOUR, id: 'moved' })
  await trackMessages(store, () => session.commit())
  expect([dataOf(got), cancelled.count, missing.count]).toEqual([[0], 1, 0])
  expect(dataOf((await advanceTime(store, 4 * HOUR)).handled)).toEqual([1, 2, 3])
  expect(dataOf((await advanceTime(store, 90 * DAY)).handled)).toEqual([5, 90])
})

test('a running daemon handles a delayed message, and not before its time', async () => {
  const waited = []
  const work = async ({ timestamp }) =>
    waited.push((await sql('SELECT clock_timestamp() - $1 >= $2 AS enough', [timestamp, '299 ms']))[0].enough)
  const store = await testStore({ handlers: [handler(Job, work)] })
  await startDaemon(store)
  await commit(store, (session) => session.send(Job(), { delay: 300 }))
  await expect.poll(() => waited).toEqual([true])
})

test('a recurring message is sent once for each run, however many daemons there are', async () => {
  const { got, handle } = recorder()
  const config = {
    handlers: [handler(Job, handle)],
    schedules: [recurring('tick', { cron: '* * * * * *', message: (time) => Job(+time), missed: 'all' })],
  }
  const store = await testStore(config)
  await Promise.all(range(3).map(() => startDaemon(openStore({ schema: store.schema, ...config }))))
  await expect.poll(() => got.length).toBeGreaterThanOrEqual(3)
  const times = dataOf(got).sort().slice(0, 3)
  expect(times).toEqual(range(3).map((n) => times[0] + n * 1000))
})

test('a schedule follows its zone through changes of the clocks, for each of its tenants', async () => {
  const { got, handle } = recorder()
  // On the last Sundays of March and October, this time is skipped or comes twice.
  const options = { cron: '30 2 * 3,10 0L', timezone: 'Europe/Oslo', tenants: async () => ['a', 'b'] }
  const schedules = [recurring('night', { ...options, message: (time) => Job(time) })]
  const store = await testStore({
    tenancy: { strategy: 'shared' },
    handlers: [handler(Job, handle)],
    schedules,
  })
  for (let step = 0; step < 6 && got.length < 4; step++) await advanceTime(store, 100 * DAY)
  const inOslo = (time) =>
    time.toLocaleString('en-GB', {
      timeZone: 'Europe/Oslo',
      month: 'short',
      hour: 'numeric',
      minute: 'numeric',
    })
  expect(got.map(({ tenant, data }) => `${tenant} ${inOslo(data).replace(/,| at/, '')}`).sort()).toEqual([
    'a Mar 03:00',
    'a Oct 02:30',
    'b Mar 03:00',
    'b Oct 02:30',
  ])
  expect(got[0].metadata).toEqual({ schedule: 'night', scheduledFor: got[0].data })
})

test.each([
  ['latest', [0]],
  ['all', [2, 1, 0]],
  ['none', []],
])("by the rule '%s', missed runs are settled and logged", async (missed, wanted) => {
  const { got, handle } = recorder()
  const warnings = []
  const hour = new Date(Date.now() - 12 * HOUR).getUTCHours()
  const store = await testStore({
    handlers: [handler(Job, handle)],
    schedules: [
      recurring('daily', {
        cron: `0 ${hour} * * *`,
        missed,
        message: (time) => Job(Math.floor((Date.now() - time) / DAY)),
      }),
    ],
    logger: { info() {}, error() {}, warn: (message) => warnings.push(message) },
  })
  await advanceTime(store, 0)
  await sql(`UPDATE ${store.schema}.em_schedules SET settled_at = settled_at - interval '72 hours'`)
  await advanceTime(store, HOUR)
  expect(dataOf(got).sort().reverse()).toEqual(wanted)
  expect(warnings).toEqual([
    expect.stringMatching(new RegExp(`"daily" has missed its runs since .* rule '${missed}'`)),
  ])
})

test.each([
  [{ cron: '61 * * * *' }, /cannot be used/],
  [{ cron: '0 0 30 2 *' }, /never comes/],
  [{ cron: '2030-01-01T00:00:00' }, /colon/],
  [{ timezone: 'Mars/Olympus' }, /Mars/],
  [{ message: Job }, /"message"/],
  [{ tenants: ['a'] }, /no tenancy/],
])('the schedule %j is refused', async (options, message) => {
  const config = () => ({ schedules: [recurring('s', { cron: '* * * * *', message: Job(), ...options })] })
  expect(await failureOf(() => openStore(config()))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringMatching(message),
  })
})

test('tracking gives up on messages that never end, and names their queue', async () => {
  const Echo = defineMessage('Echo')
  const store = await testStore({ handlers: [handler(Echo, (_, { session }) => session.send(Echo()))] })
  const error = await failureOf(trackMessages(store, () => send(store, Echo()), { timeout: 300 }))
  expect(error).toMatchObject({ code: 'TIMEOUT', behind: ['default'] })
})

test('a handler can set its own id again, and a handled id can be freed', async () => {
  const again = ({ id, data }, { session }) =>
    data < 2 && [session.cancel(id), session.send(Job(data + 1), { id, delay: HOUR })]
  const store = await testStore({ handlers: [handler(Job, again)] })
  const set = (n) => commit(store, (session) => [session.cancel('r'), session.send(Job(n), { id: 'r' })])
  await set(0)
  expect(dataOf((await advanceTime(store, 3 * HOUR)).handled)).toEqual([0, 1, 2])
  expect(dataOf((await trackMessages(store, () => set(9))).handled)).toEqual([9])
})

test('tracking does not wait for a batch to fill', async () => {
  const store = await testStore({ handlers: [batchHandler(Job, () => {}, { wait: HOUR })] })
  expect(dataOf((await trackMessages(store, () => send(store, Job(1), Job(2)))).handled)).toEqual([1, 2])
})
