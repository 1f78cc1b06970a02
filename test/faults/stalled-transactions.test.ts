import { setTimeout } from 'node:timers/promises'
import { defineDocument, handler, queue, startDaemon } from 'erminedb'
import { sql as raw } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { project, startNode } from '../support/command.ts'
import {
  blockedBackends,
  commit,
  deferred,
  failureOf,
  freshDatabaseUrl,
  freshRole,
  freshSchema,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { dataOf, Job, recorder as jobRecorder } from '../support/messages.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, recorder, User } from '../support/shop.ts'

const idleTransaction = 1000

/** A process that never notices that it has been cut off, as if its machine were gone. */
async function cutOffStore(url, config) {
  const proxy = await startProxy(url)
  const store = openStore({
    connection: proxy.url,
    timeouts: { idleTransaction, silence: 600_000 },
    ...config,
  })
  onTestFinished(() => {
    proxy.down = true
    proxy.cutAll()
  })
  return { proxy, store }
}

/** A store whose daemon has a log to watch, and so looks for stalls. */
async function watchingStore(connection) {
  const store = openStore({
    connection,
    subscriptions: [recorder().subscription],
    timeouts: { idleTransaction },
  })
  await store.migrate()
  return store
}

/** The transactions that wait for their client. Each test has its own database, where no other test's daemon ends them. */
const waitingIn = (url) =>
  sql(
    `SELECT wait_event AS wait, backend_xid IS NOT NULL AS written FROM pg_stat_activity
     WHERE datname = current_database() AND wait_event_type = 'Client' AND xact_start < now() - interval '1200 ms' ORDER BY 1`,
    [],
    url,
  )

const UNWRITTEN = { wait: 'ClientRead', written: false }
const WRITTEN = { wait: 'ClientRead', written: true }

const cutAppends = (text) => (/em_append_one"\(.*COMMIT/s.test(text) ? 'drop the end' : undefined)

test.each([
  ['its own process', { silence: 400 }, false],
  ['a daemon', { silence: 600_000 }, true],
])('a commit that reaches the server only in part is ended by %s', async (_, own, withDaemon) => {
  const { seen, subscription } = recorder()
  const store = await testStore({ subscriptions: [subscription], timeouts: { idleTransaction } })
  const proxy = await startProxy()
  const writer = openStore({ connection: proxy.url, schema: store.schema, timeouts: own })
  await append(writer, 'c')
  const sent = deferred()
  proxy.onRequest = (text) =>
    /em_append_one"\(.*COMMIT/s.test(text) && !text.includes('pg_stat_activity')
      ? (sent.resolve() ?? 'drop the end')
      : undefined
  const cutOff = failureOf(append(writer, 'c'))
  await sent.promise
  await expect
    .poll(() => sql(`SELECT last_value::int FROM ${store.schema}.em_positions`))
    .toEqual([{ last_value: 2 }])
  if (withDaemon) await startDaemon(store)
  await append(store, 'c')
  if (!withDaemon) await startDaemon(store)
  await store.waitForProjections()
  proxy.cutAll()
  expect([(await cutOff).code, seen.map(({ position }) => position)]).toEqual(['COMMIT_UNKNOWN', [1, 3]])
})

test.each([
  ['readies what is due', /pg_try_advisory_xact_lock/, { delay: 10 }],
  ['claims from groups', /RECURSIVE heads/, { group: 'other' }],
])('messages go on after a daemon is cut off while it %s, and finds nothing', async (_, pattern, options) => {
  const connection = await freshDatabaseUrl()
  const { got, handle } = jobRecorder()
  const config = {
    queues: [queue('default', { onError: { retry: [3_600_000] } })],
    handlers: [handler(Job, (job) => (job.data === 'bad' ? Promise.reject(new Error('no')) : handle(job)))],
    logger: { info() {}, warn() {}, error() {} },
  }
  const store = openStore({ ...config, connection, timeouts: { idleTransaction } })
  // A group that is held up gives every look a reason to claim.
  await commit(store, (session) => range(2).map(() => session.send(Job('bad'), { group: 'held' })))
  const lost = await cutOffStore(connection, config)
  await startDaemon(lost.store)
  await expect.poll(async () => (await store.status()).queues[0].retrying).toBe(1)
  lost.proxy.onRequest = (text) => {
    if (!pattern.test(text)) return undefined
    lost.proxy.silent = true
    lost.proxy.onRequest = () => 'drop before'
    return 'drop the end'
  }
  await expect.poll(() => waitingIn(connection)).toEqual([UNWRITTEN])
  await commit(store, (session) => session.send(Job('next'), options))
  await startDaemon(store)
  await expect.poll(() => dataOf(got)).toEqual(['next'])
})

test('a call that waits for a stalled commit ends it, wherever that was cut, with no daemon and a full pool', async () => {
  const url = await freshDatabaseUrl()
  const connection = { connectionString: url, max: 1 }
  const store = openStore({ connection, documents: [User], timeouts: { idleTransaction, silence: 400 } })
  await store.migrate()
  // With a signal, COMMIT has a request of its own: Close, Parse, Bind, Describe, Execute and Sync.
  const cuts = [10, 42, 60, 100, 140, -16, -15, -10]
  for (const [n, cut] of cuts.entries()) {
    const lost = await cutOffStore(url, { documents: [User] })
    const sent = deferred()
    await lost.store.session().load(User, 'x')
    lost.proxy.onRequest = (text) => (/^C.*COMMIT(?!TED)/s.test(text) ? (sent.resolve() ?? cut) : undefined)
    const session = lost.store.session()
    session.insert(User, { id: `u${n}`, by: 'the lost' })
    session.commit({ signal: new AbortController().signal }).catch(() => {})
    await sent.promise
  }
  const users = cuts.map((_, n) => ({ id: `u${n}`, by: 'the living' }))
  const session = store.session()
  for (const user of users) session.insert(User, user)
  await session.commit({ signal: AbortSignal.timeout(30_000) })
  expect(await session.query(User).orderBy('id').all()).toEqual(users)
})

test('a read that is cut off is ended, and one whose answer is taken slowly is not', async () => {
  const connection = await freshDatabaseUrl()
  const store = await watchingStore(connection)
  const { proxy, store: reader } = await cutOffStore(connection)
  const goOn = deferred()
  proxy.onRequest = (text) =>
    text.includes('repeat(') ? goOn.promise : text.includes('md5(') ? 'drop the end' : undefined
  const read = (query) => query.execute(reader.session().kysely())
  const slow = Promise.allSettled([read(raw`SELECT repeat('x', 1000000) FROM generate_series(1, 30)`)])
  read(raw`SELECT md5('x')`).catch(() => {})
  const sending = { wait: 'ClientWrite', written: false }
  await expect.poll(() => waitingIn(connection)).toEqual([UNWRITTEN, sending])
  await startDaemon(store)
  await expect.poll(() => waitingIn(connection)).toEqual([sending])
  goOn.resolve()
  expect((await slow).map(({ value, reason }) => reason ?? value.rows.length)).toEqual([30])
})

test.each([
  ['has written', 'pg_current_xact_id()'],
  ['holds an advisory lock', 'pg_advisory_xact_lock(1)'],
])('a transaction that %s is ended if its answer is not taken', async (_, call) => {
  const connection = await freshDatabaseUrl()
  const store = await watchingStore(connection)
  const lost = await cutOffStore(connection)
  lost.proxy.onRequest = (text) => (text.includes('repeat(') ? deferred().promise : undefined)
  const query = raw`SELECT ${raw.raw(call)}::text, repeat('x', 1000000) FROM generate_series(1, 30)`
  query.execute(lost.store.session().kysely()).catch(() => {})
  await expect.poll(() => waitingIn(connection)).toMatchObject([{ wait: 'ClientWrite' }])
  await startDaemon(store)
  await expect.poll(() => waitingIn(connection)).toEqual([])
})

test('a stall that the role can see but may not end keeps it from ending no other', async () => {
  const { role } = await freshRole()
  const url = await freshDatabaseUrl()
  await sql(
    `GRANT pg_monitor TO ${role}; GRANT CREATE ON DATABASE ${new URL(url).pathname.slice(1)} TO ${role}`,
  )
  const connection = Object.assign(new URL(url), { username: role, password: role }).href
  const proxy = await startProxy(connection)
  const store = await watchingStore(proxy.url)
  let looks = 0
  proxy.onRequest = (text) => void (text.includes('AS is_overdue') && looks++)
  const stall = async (as, stream) => {
    const lost = await cutOffStore(as)
    lost.proxy.onRequest = cutAppends
    append(lost.store, stream).catch(() => {})
  }
  await stall(url, 'of a superuser')
  await expect.poll(() => waitingIn(url)).toEqual([WRITTEN])
  await startDaemon(store)
  await expect.poll(() => looks).toBeGreaterThan(0)
  await stall(connection, 'of the role')
  await expect.poll(() => waitingIn(url)).toEqual([WRITTEN, WRITTEN])
  await expect.poll(() => waitingIn(url)).toEqual([WRITTEN])
})

const indexed = (...paths) => [defineDocument('user', { indexes: paths.map((path) => ({ on: [path] })) })]

test.each([
  ['its transaction', /em_doc_other/, 'drop the end'],
  ['the record of an index', /INSERT INTO [^\0]*em_objects/, -5],
  ['the end of its lease on indexes', /DELETE FROM [^\0]* WHERE owner = \$1/, -5],
])('a migration with no daemon goes on after another was cut off in %s', async (place, pattern, verdict) => {
  const connection = await freshDatabaseUrl()
  await openStore({ connection, documents: [User] }).bulkInsert(User, [{ id: 'a' }])
  const other = place === 'its transaction' ? [defineDocument('other')] : []
  const lost = await cutOffStore(connection, { documents: [...indexed('a'), ...other] })
  lost.proxy.onRequest = (text) => (pattern.test(text) ? verdict : undefined)
  lost.store.migrate().catch(() => {})
  await expect.poll(() => waitingIn(connection)).toHaveLength(1)
  const store = openStore({
    connection,
    documents: indexed('a', 'b'),
    timeouts: { idleTransaction, silence: 400 },
  })
  const { changes } = await store.migrate({ signal: AbortSignal.timeout(40_000) })
  expect(changes.at(-1)).toMatch(/create index/)
})

test("a migration ends the stalled commit that another's index build waits for", async () => {
  const connection = await freshDatabaseUrl()
  const lost = await cutOffStore(connection, { documents: [User] })
  await lost.store.bulkInsert(User, [{ id: 'a' }])
  lost.proxy.onRequest = (text) => (/em_doc_user.*COMMIT(?!TED)/s.test(text) ? 'drop the end' : undefined)
  commit(lost.store, (session) => session.store(User, { id: 'b' })).catch(() => {})
  await expect.poll(() => waitingIn(connection)).toEqual([WRITTEN])
  const builder = await cutOffStore(connection, { documents: indexed('a') })
  builder.store.migrate().catch(() => {})
  await blockedBackends()
  const store = openStore({ connection, documents: indexed('a', 'b'), timeouts: { idleTransaction } })
  await store.migrate({ signal: AbortSignal.timeout(25_000) })
  expect(await waitingIn(connection)).toEqual([])
})

test('a rebuild with no daemon ends the stalled append that it waits for', async () => {
  const connection = await freshDatabaseUrl()
  const Cart = cart('inline')
  const store = openStore({ connection, projections: [Cart], timeouts: { idleTransaction } })
  const lost = await cutOffStore(connection, { projections: [Cart] })
  await append(lost.store, 'c')
  lost.proxy.onRequest = (text) =>
    /em_view_cart/.test(text) && /COMMIT(?!TED)/.test(text) ? 'drop the end' : undefined
  append(lost.store, 'lost').catch(() => {})
  await expect.poll(() => waitingIn(connection)).toEqual([WRITTEN])
  await append(store, 'c')
  await store.rebuild(Cart, { signal: AbortSignal.timeout(30_000) })
  expect((await store.session().query(Cart).all()).map(({ items }) => items)).toEqual([2])
})

test('a daemon that works on a database only in short turns ends what has stalled there', async () => {
  const connection = await freshDatabaseUrl()
  const { seen, subscription } = recorder()
  const store = openStore({ connection, subscriptions: [subscription], timeouts: { idleTransaction } })
  await store.migrate()
  const lost = await cutOffStore(connection)
  lost.proxy.onRequest = cutAppends
  append(lost.store, 'lost').catch(() => {})
  await expect.poll(() => waitingIn(connection)).toEqual([WRITTEN])
  await append(store, 'kept')
  const afterATurn = async () => {
    const daemon = await startDaemon(store)
    await setTimeout(500)
    await daemon.stop()
    return seen.map(({ stream }) => stream)
  }
  await expect.poll(afterATurn).toEqual(['kept'])
})

test('a bulk insert may wait for its source, but loses its locks when its process freezes', async () => {
  const config = { schema: freshSchema(), timeouts: { idleTransaction } }
  const script = `
    import { createStore, defineDocument } from 'erminedb'
    const User = defineDocument('user')
    await createStore({ ...${JSON.stringify(config)}, documents: [User] }).bulkInsert(User, (async function* () {
      yield { id: 'first', text: 'a'.repeat(100_000) }
      await new Promise((resolve) => setTimeout(resolve, 8000))
      console.log('still here')
      process.kill(process.pid, 'SIGSTOP')
    })())`
  const store = openStore({ ...config, documents: [User], subscriptions: [recorder().subscription] })
  await startDaemon(store)
  const { output } = startNode(project({ 'insert.mjs': script }), ['insert.mjs'])
  await expect.poll(() => output.stdout).toContain('still here')
  const waiting = commit(store, (session) => session.insert(User, { id: 'first' }))
  await blockedBackends()
  await waiting
  expect(await store.session().load(User, 'first')).toEqual({ id: 'first' })
})
