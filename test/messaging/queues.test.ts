import { once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { batchHandler, defineDocument, defineMessage, handler, queue, startDaemon } from 'erminedb'
import { advanceTime, trackMessages } from 'erminedb/testing'
import { expect, test } from 'vitest'
import { project, startNode } from '../support/command.ts'
import { begin, commit, deferred, isPooled, openStore, range, sql, testStore } from '../support/database.ts'
import { dataOf, Job, queueOf, recorder, send } from '../support/messages.ts'
import { startProxy } from '../support/proxy.ts'

const Note = defineDocument('note')
const HOUR = 3_600_000

test('a daemon claims only what it can start, and another takes the rest', async () => {
  const [gate, started] = [deferred(), []]
  const config = (name) => ({
    queues: [queue('default', { concurrency: 3 })],
    handlers: [handler(Job, () => started.push(name) && gate.promise)],
  })
  const store = await testStore(config('one'))
  await send(store, ...range(10).map(Job))
  await startDaemon(store)
  await expect.poll(() => started.length).toBe(3)
  expect(await queueOf(store)).toMatchObject({ state: 'running', running: 3, ready: 7 })
  await startDaemon(openStore({ schema: store.schema, ...config('two') }))
  await expect.poll(() => started.join()).toBe('one,one,one,two,two,two')
  gate.resolve()
  await expect.poll(() => queueOf(store)).toMatchObject({ running: 0, ready: 0 })
  expect(started).toHaveLength(10)
})

test.skipIf(isPooled)('a notification wakes a daemon that polls seldom', async () => {
  const { got, handle } = recorder()
  const proxy = await startProxy()
  const sender = await testStore({ messages: [Job] })
  const store = openStore({ schema: sender.schema, connection: proxy.url, handlers: [handler(Job, handle)] })
  let looks = 0
  proxy.onRequest = (text) => {
    if (text.includes("'orphans'")) looks++
  }
  await startDaemon(store, { pollInterval: HOUR, leaseTime: HOUR })
  // Each look doubles the wait for the next, whatever brought it.
  while (looks < 20) await store.resume('default')
  await send(sender, Job(1))
  await expect.poll(() => dataOf(got)).toEqual([1])
})

test.each([
  ['a strict queue', { ordered: true }, false],
  ['groups', {}, false],
  ['batches on a strict queue', { ordered: true }, true],
  ['batches of groups', {}, true],
])('with three daemons and failures, order holds in %s', async (_, options, isBatched) => {
  const Step = defineMessage('Step', {
    queue: queue('line', { ...options, onError: { retry: [5] } }),
    group: (n) => `g${n % 4}`,
  })
  const laneOf = ({ group }) => (options.ordered ? '' : group)
  const [done, busy, failed, overlaps] = [[], new Set(), new Set(), []]
  let most = 0
  async function work(messages) {
    const lane = laneOf(messages[0])
    if (busy.has(lane)) overlaps.push(lane)
    most = Math.max(most, busy.add(lane).size)
    await setTimeout(options.ordered ? 1 : 20)
    busy.delete(lane)
    const bad = messages.find(({ data }) => data % 7 === 3 && !failed.has(data))
    if (bad && messages.length === 1) failed.add(bad.data)
    if (bad) throw new Error('once')
    done.push(...messages)
  }
  const handlers = [
    isBatched ? batchHandler(Step, work, { size: 5, wait: 0 }) : handler(Step, (message) => work([message])),
  ]
  const store = await testStore({ handlers })
  await Promise.all(range(3).map(() => startDaemon(openStore({ schema: store.schema, handlers }))))
  for (const n of range(3)) await send(store, ...range(20).map((m) => Step(n * 20 + m)))
  await expect.poll(() => done.length).toBe(60)
  for (const lane of new Set(done.map(laneOf))) {
    const own = dataOf(done.filter((each) => laneOf(each) === lane))
    expect(own).toEqual(own.toSorted((a, b) => a - b))
  }
  expect([overlaps, new Set(dataOf(done)).size, most > 1]).toEqual([[], 60, !options.ordered])
})

test('a message that commits late waits for the one of its group that is in hand', async () => {
  const [gate, started] = [deferred(), []]
  const store = await testStore({
    handlers: [handler(Job, ({ data }) => started.push(data) && data === 'second' && gate.promise)],
  })
  const put = (data, group, options) =>
    commit(store, (session) => session.send(Job(data), { group }), options)
  const transaction = await begin()
  await put('first', 'a', { transaction })
  await put('second', 'a')
  await startDaemon(store)
  await expect.poll(() => started).toEqual(['second'])
  await transaction.query('COMMIT')
  await put('other', 'b')
  await expect.poll(() => started).toEqual(['second', 'other'])
  gate.resolve()
  await expect.poll(() => started).toEqual(['second', 'other', 'first'])
})

test('a group that waits for a retry, or has a delayed message, holds up no other; new groups starve no old one', async () => {
  const order = []
  const work = ({ data, group }, { session }) => {
    if (data === 'bad') throw new Error('no')
    order.push(data)
    if (typeof data === 'number' && !order.includes('old 2'))
      session.send(Job(data + 1), { group: `${group}z` })
  }
  const store = await testStore({
    queues: [queue('default', { concurrency: 1, onError: { retry: [HOUR] } })],
    handlers: [handler(Job, work)],
  })
  await commit(store, (session) => {
    for (const data of ['bad', 'behind']) session.send(Job(data), { group: 'a' })
    session.send(Job('later'), { group: 'b', delay: HOUR })
    for (const data of ['old 1', 'old 2']) session.send(Job(data), { group: 'b' })
    session.send(Job(0), { group: 'c' })
  })
  await startDaemon(store)
  await expect.poll(() => queueOf(store)).toMatchObject({ ready: 1, retrying: 1, scheduled: 1, running: 0 })
  expect(order.filter((data) => typeof data === 'string')).toEqual(['old 1', 'old 2'])
})

test('each policy has its outcome, and the handler’s come before the queue’s', async () => {
  class Busy extends Error {}
  const errors = { busy: new Busy(), junk: { status: 400 }, other: new Error('other\0'), none: undefined }
  const work = ({ data }, { signal }) =>
    data === 'slow' ? once(signal, 'abort') : Promise.reject(errors[data])
  const onError = [
    { when: Busy, retry: 2 },
    { when: (error) => error.status === 400, outcome: 'discard' },
  ]
  const store = await testStore({
    queues: [
      queue('default', { onError: [{ when: Busy }, { when: 'TIMEOUT', retry: [1], outcome: 'discard' }] }),
    ],
    handlers: [handler(Job, work, { onError, timeout: 100 })],
  })
  const { failed } = await trackMessages(store, () =>
    send(store, ...['busy', 'junk', 'slow', 'other', 'none'].map(Job)),
  )
  const outcomes = (data) =>
    failed
      .filter(({ message }) => message.data === data)
      .map(({ outcome }) => outcome)
      .join()
  expect(['busy', 'junk', 'slow', 'other'].map(outcomes)).toEqual([
    'retry,retry,deadLetter',
    'discard',
    'retry,discard',
    `${'retry,'.repeat(5)}deadLetter`,
  ])
  const letters = (await store.deadLetters.list()).map(
    ({ message, attempts, error }) => `${message.data} ${attempts} ${error}`,
  )
  expect(letters.sort()).toEqual(['busy 3 Error.', 'none 6 undefined.', 'other 6 other.'])
})

test('a retry waits for its interval, or for a backoff that doubles', async () => {
  const Other = defineMessage('Other')
  const fail = () => Promise.reject(new Error('no'))
  const store = await testStore({
    handlers: [
      handler(Job, fail, { onError: { retry: [0, 7 * HOUR] } }),
      handler(Other, fail, { onError: { retry: { times: Infinity, first: HOUR, longest: 100 * HOUR } } }),
    ],
  })
  await send(store, Job(), Other())
  await sql(`UPDATE ${store.schema}.em_messages SET attempts = 4 WHERE type = 'Other'`)
  await startDaemon(store)
  await expect.poll(() => queueOf(store)).toMatchObject({ retrying: 2 })
  const [job, other] = await sql(
    `SELECT round(date_part('epoch', due_at - sent_at) / 3600) AS hours FROM ${store.schema}.em_messages ORDER BY type`,
  )
  expect([job.hours, other.hours >= 8 && other.hours <= 16]).toEqual([7, true])
})

test('a policy pauses the queue with its message in place, until a resume or its time', async () => {
  const { got, handle } = recorder()
  let error = new RangeError('quota')
  const onError = [
    { when: RangeError, outcome: 'pause' },
    { outcome: 'pause', pauseFor: HOUR },
  ]
  const store = await testStore({
    queues: [queue('default', { ordered: true, onError })],
    handlers: [handler(Job, (message) => (error ? Promise.reject(error) : handle(message)))],
  })
  await trackMessages(store, () => send(store, Job(1), Job(2)))
  await advanceTime(store, 100 * HOUR)
  expect(await queueOf(store)).toMatchObject({
    state: 'paused',
    reason: expect.stringContaining('quota'),
    ready: 2,
  })
  expect(await store.diagnose()).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('"default" is paused') }),
  )
  error = new Error('for now')
  await trackMessages(store, () => store.resume('default'))
  error = undefined
  expect((await advanceTime(store, HOUR / 2)).handled).toEqual([])
  await advanceTime(store, HOUR / 2)
  expect(dataOf(got)).toEqual([1, 2])
})

test('a breaker pauses the queue, tries one message after each pause, and closes on a success', async () => {
  let [isDown, runs] = [true, 0]
  const work = () => ++runs && isDown && Promise.reject(new Error('down'))
  const store = await testStore({
    queues: [
      queue('default', {
        concurrency: 2,
        breaker: { failures: 3, outOf: 5, pauseFor: HOUR },
        onError: { retry: 100 },
      }),
    ],
    handlers: [handler(Job, work)],
  })
  await send(store, ...range(10).map(Job))
  await advanceTime(store, 0)
  expect(await queueOf(store)).toMatchObject({
    state: 'paused',
    reason: expect.stringMatching(/breaker.*down/),
    ready: 10,
  })
  expect(runs).toBeLessThanOrEqual(4)
  runs = 0
  await advanceTime(store, 2.5 * HOUR)
  expect(runs).toBe(2)
  isDown = false
  expect((await advanceTime(store, HOUR)).handled).toHaveLength(10)
})

test('a long job keeps its claim past the lease time, and is told when it is cancelled or stopped', async () => {
  const signals = []
  const work = async (_, { session, signal }) => {
    signals.push(signal)
    session.insert(Note, {})
    await once(signal, 'abort')
  }
  const config = {
    documents: [Note],
    handlers: [handler(Job, work)],
    daemon: { leaseTime: 1500, stopTimeout: 0 },
  }
  const store = await testStore(config)
  const daemons = await Promise.all(
    [store, openStore({ schema: store.schema, ...config })].map((each) => startDaemon(each)),
  )
  await commit(store, (session) => session.send(Job(), { id: 'long' }))
  await expect.poll(() => signals.length).toBe(1)
  await sql('SELECT pg_sleep(2.5)')
  expect(signals.map(({ aborted }) => aborted)).toEqual([false])
  await commit(store, (session) => [session.cancel('long'), session.send(Job(), { id: 'long' })])
  await expect.poll(() => signals.map(({ aborted }) => aborted)).toEqual([true, false])
  await Promise.all(daemons.map((daemon) => daemon.stop()))
  expect(signals[1].aborted).toBe(true)
  expect(await sql(`SELECT state, attempts, crashes FROM ${store.schema}.em_messages`)).toEqual([
    { state: 'ready', attempts: 0, crashes: 0 },
  ])
  expect(await store.session().query(Note).count()).toBe(0)
})

test('a daemon whose lease has lapsed claims nothing, so no message is blamed for that', async () => {
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Job, handle)], daemon: { leaseTime: 1500 } })
  await startDaemon(store)
  await sql(`
    CREATE FUNCTION ${store.schema}.lapse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.expires_at = now(); RETURN NEW; END $$;
    CREATE TRIGGER lapse BEFORE UPDATE ON ${store.schema}.em_leases FOR EACH ROW EXECUTE FUNCTION ${store.schema}.lapse();
    UPDATE ${store.schema}.em_leases SET owner = owner`)
  await commit(store, (session) => [session.send(Job(1), { delay: 1 }), session.send(Job(2), { group: 'g' })])
  // Its own look readies the delayed one, and a claim would follow that at once.
  await expect
    .poll(() => sql(`SELECT FROM ${store.schema}.em_messages WHERE state = 'scheduled'`))
    .toEqual([])
  await setTimeout(300)
  expect(got).toEqual([])
  await sql(`DROP FUNCTION ${store.schema}.lapse CASCADE`)
  await expect.poll(() => dataOf(got).sort()).toEqual([1, 2])
})

test('a run that is put off clears the count of deaths', async () => {
  const missing = (_, { session }) => session.queue({ sql: 'DELETE FROM no_such_table', parameters: [] })
  const store = await testStore({ handlers: [handler(Job, missing)] })
  await send(store, Job(1))
  await sql(`UPDATE ${store.schema}.em_messages SET crashes = 2`)
  await startDaemon(store)
  await expect
    .poll(() => sql(`SELECT attempts, crashes FROM ${store.schema}.em_messages`))
    .toEqual([{ attempts: 0, crashes: 0 }])
})

test('a cut-off worker’s message comes back, and what that worker then finishes is not written', async () => {
  const [gate, finished, attempts] = [deferred(), deferred(), []]
  const config = (name, wait) => ({
    documents: [Note],
    daemon: { leaseTime: 1000 },
    handlers: [
      handler(Job, async (_, { session, attempt }) => {
        attempts.push(attempt)
        await wait?.()
        session.insert(Note, { name })
      }),
    ],
  })
  const store = await testStore(config('heir'))
  const proxy = await startProxy()
  const cutOff = openStore({
    schema: store.schema,
    connection: proxy.url,
    ...config('cut off', () => gate.promise.finally(finished.resolve)),
  })
  await startDaemon(cutOff)
  await send(store, Job())
  await expect.poll(() => attempts).toEqual([1])
  proxy.down = true
  proxy.cutAll()
  await advanceTime(store, 0)
  proxy.down = false
  gate.resolve()
  await finished.promise
  await cutOff.close()
  expect([attempts, await store.session().query(Note).all()]).toMatchObject([[1, 1], [{ name: 'heir' }]])
})

test('an outage uses up no attempt, however often it comes', async () => {
  const proxy = await startProxy()
  const attempts = []
  async function work(_, { session, attempt }) {
    if (attempts.push(attempt) <= 3) {
      proxy.down = true
      proxy.cutAll()
      void setTimeout(700).then(() => (proxy.down = false))
    }
    await session.load(Note, 'any')
  }
  const config = {
    documents: [Note],
    handlers: [handler(Job, work, { onError: {} })],
    daemon: { leaseTime: 600 },
  }
  const store = await testStore(config)
  await send(store, Job())
  await startDaemon(openStore({ schema: store.schema, connection: proxy.url, ...config }))
  await expect.poll(() => queueOf(store)).toMatchObject({ ready: 0, running: 0 })
  expect([attempts, await store.deadLetters.list()]).toEqual([[1, 1, 1, 1], []])
})

test('messages whose errors look like an outage starve no other, and a statement timeout counts', async () => {
  const { got, handle } = recorder()
  const raise = (code) => ({ sql: `DO $$ BEGIN RAISE SQLSTATE '${code}'; END $$`, parameters: [] })
  const work = (message, { session }) =>
    typeof message.data === 'string' ? session.queue(raise(message.data)) : handle(message)
  const store = await testStore({
    queues: [queue('default', { concurrency: 1, onError: {} })],
    handlers: [handler(Job, work)],
  })
  await send(store, Job('42501'), Job('53100'), Job('57014'), Job(1))
  await startDaemon(store)
  await expect.poll(() => dataOf(got)).toEqual([1])
  expect(await store.deadLetters.list()).toMatchObject([{ message: { data: '57014' } }])
})

test('groups are found beyond a thousand that are held up', async () => {
  const { got, handle } = recorder()
  const store = await testStore({ handlers: [handler(Job, handle)] })
  await commit(store, (session) => {
    for (const n of range(2400)) session.send(Job(n < 1200), { group: `held ${n % 1200}` })
    for (const n of range(2)) session.send(Job(n), { group: 'last' })
  })
  await sql(
    `UPDATE ${store.schema}.em_messages SET state = 'retrying', due_at = now() + interval '1 hour' WHERE data = 'true'`,
  )
  await startDaemon(store)
  await expect.poll(() => dataOf(got)).toEqual([0, 1])
})

test('a message that kills its process ends as a dead letter, and those beside it do not', async () => {
  const store = await testStore({ messages: [Job] })
  const folder = project({
    'main.mjs': `
      import { setTimeout } from 'node:timers/promises'
      import { createStore, defineMessage, handler, startDaemon } from 'erminedb'
      const work = ({ data }) => (data === 'poison' ? setTimeout(20).then(() => process.exit(9)) : setTimeout(200))
      await startDaemon(createStore({ schema: '${store.schema}', handlers: [handler(defineMessage('Job'), work)] }), { leaseTime: 600 })`,
  })
  await send(store, Job('before'), Job('poison'), Job('after'))
  for (const _ of range(3)) expect((await startNode(folder, ['main.mjs']).ended).status).toBe(9)
  startNode(folder, ['main.mjs'])
  await expect.poll(() => queueOf(store)).toMatchObject({ ready: 0, running: 0 })
  expect(await store.deadLetters.list()).toMatchObject([
    { message: { data: 'poison' }, error: expect.stringContaining('died 3 times') },
  ])
})

test('over many sites, a resting one wakes for a message, also a delayed one', async () => {
  const { got, handle } = recorder()
  const store = await testStore({ tenancy: { strategy: 'schema' }, handlers: [handler(Job, handle)] })
  for (const n of range(9)) await store.session({ tenant: `t${n}` }).events.read('s')
  await startDaemon(store)
  await commit(store, (session) => session.send(Job('now')), { tenant: 't3' })
  await commit(store, (session) => session.send(Job('later'), { delay: 500 }), { tenant: 't8' })
  await expect
    .poll(() => got.map(({ tenant, data }) => `${tenant} ${data}`).sort())
    .toEqual(['t3 now', 't8 later'])
})
