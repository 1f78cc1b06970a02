import { setTimeout } from 'node:timers/promises'
import { startDaemon } from 'erminedb'
import { startPostgres } from 'erminedb/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  failureOf,
  freshRole,
  grantUse,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { hasProgram, startPgBouncer } from '../support/other-servers.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, item, recorder, User } from '../support/shop.ts'

const timeouts = { silence: 400 }

async function throughPgBouncer(skip, poolSize) {
  skip(!hasProgram('pgbouncer'), 'pgbouncer is not installed')
  const pooler = await startPgBouncer(databaseUrl(), { poolSize })
  onTestFinished(() => pooler.stop())
  return pooler.url
}

describe.for(['directly', 'through PgBouncer'])('%s', (way) => {
  const urlFor = (skip) => (way === 'directly' ? databaseUrl() : throughPgBouncer(skip))

  test('a socket that falls silent fails its call, and the next call works', async ({ skip }) => {
    const proxy = await startProxy(await urlFor(skip))
    const store = await testStore({ connection: proxy.url, documents: [User], timeouts })
    const dropping = (pattern, verdict) => {
      proxy.onRequest = (text) =>
        pattern.test(text) && !text.includes('pg_stat_activity') ? verdict : undefined
    }
    dropping(/em_doc_user/, 'drop after')
    expect(await failureOf(store.session().load(User, 'x'))).toMatchObject({
      code: 'CONNECTION_FAILED',
      message: expect.stringContaining('timeouts.silence'),
    })
    expect((await failureOf(store.bulkInsert(User, [{}]))).code).toBe('CONNECTION_FAILED')
    dropping(/em_append/, 'drop after')
    const session = store.session()
    session.events.append('c', [item()])
    expect((await failureOf(session.commit())).code).toBe('COMMIT_UNKNOWN')
    proxy.onRequest = () => undefined
    expect([(await session.commit()).events[0].version, await session.events.query().count()]).toEqual([1, 1])
    proxy.cutAll()
  })

  test('a statement that the server is working on may take far longer than that', async ({ skip }) => {
    const store = await testStore({ connection: await urlFor(skip), timeouts })
    const slow = (session) => [
      session.queue({ sql: 'SELECT pg_sleep(2)', parameters: [] }),
      session.events.append('c', [item()]),
    ]
    expect((await commit(store, slow)).position).toBe(1)
  })
})

test('prepared statements fall back by themselves behind a pooler that lacks them', async ({ skip }) => {
  const Cart = cart('inline')
  const store = await testStore({ connection: await throughPgBouncer(skip), projections: [Cart] })
  const work = async (n) => {
    for (let round = 0; round < 10; round++) {
      await setTimeout(n)
      await store.execute(Cart, `c${n}`, () => [item()])
    }
    return (await store.session().load(Cart, `c${n}`)).items
  }
  expect(await Promise.all(range(8).map(work))).toEqual(range(8).map(() => 10))
})

test('a daemon behind a pooler polls, and leaves no backend listening', async ({ skip }) => {
  const { seen, subscription } = recorder()
  const connection = await throughPgBouncer(skip)
  const store = await testStore({ connection, subscriptions: [subscription] })
  await startDaemon(store)
  await append(store, 'c')
  await store.waitForProjections()
  const channels = await Promise.all(
    range(10).map(() =>
      sql('SELECT pg_sleep(0.1), (SELECT count(*)::int FROM pg_listening_channels())', [], connection),
    ),
  )
  expect([seen.length, channels.flat().filter(({ count }) => count > 0)]).toEqual([1, []])
})

test('with the default timeouts, no call hangs when the whole network falls silent', async () => {
  const proxy = await startProxy()
  const { schema } = await testStore({ documents: [User] })
  const store = openStore({ connection: { connectionString: proxy.url, max: 2 }, schema, documents: [User] })
  await store.session().load(User, 'x')
  proxy.silent = true
  proxy.dropAll()
  const calls = range(4).map(() => failureOf(store.session().query(User).count()))
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual(range(4).map(() => 'CONNECTION_FAILED'))
  await store.close()
})

test('delivery resumes after ten seconds without a database, and when the listening socket dies in silence', async () => {
  const proxy = await startProxy()
  const { seen, subscription } = recorder()
  const store = await testStore({ subscriptions: [subscription] })
  await startDaemon(
    openStore({ connection: proxy.url, schema: store.schema, subscriptions: [subscription], timeouts }),
  )
  proxy.down = true
  proxy.cutAll()
  await append(store, 'c')
  await setTimeout(10_000)
  let listens = 0
  proxy.onRequest = (text) => {
    if (text.includes('LISTEN')) listens++
  }
  proxy.down = false
  await store.waitForProjections()
  await expect.poll(() => listens).toBe(2)
  proxy.dropAll()
  await append(store, 'c')
  await store.waitForProjections()
  expect(seen.map(({ version }) => version)).toEqual([1, 2])
  await expect.poll(() => listens, { timeout: 90_000, message: 'it listens again' }).toBe(4)
}, 150_000)

test.each([
  ['an append', (session) => session.events.append('c', [item()]), [2]],
  ['a delete', (session) => session.delete(User, 'a'), []],
])(
  'a retry of %s that finds its first attempt waits for the synchronous replica, too',
  async (_, write, versions) => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const store = openStore({ connection: postgres.url, documents: [User] })
    await append(store, 'c')
    await store.bulkInsert(User, [{ id: 'a' }])
    const needReplica = async (name) => {
      await sql(`ALTER SYSTEM SET synchronous_standby_names = '${name}'`, [], postgres.url)
      await sql('SELECT pg_reload_conf()', [], postgres.url)
      await setTimeout(500)
    }
    const waiting = () =>
      sql("SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'", [], postgres.url)
    await needReplica('absent')
    const session = store.session()
    write(session)
    const first = failureOf(session.commit())
    await expect.poll(waiting).toHaveLength(1)
    await sql('SELECT pg_terminate_backend($1)', [(await waiting())[0].pid], postgres.url)
    expect((await first).code).toBe('COMMIT_UNKNOWN')
    await expect.poll(waiting).toHaveLength(0)
    const retry = session.commit()
    await expect.poll(waiting).toHaveLength(1)
    await needReplica('')
    expect((await retry).events.map(({ version }) => version)).toEqual(versions)
  },
)

test('a server that has become read-only counts as a lost connection, which is not used again', async () => {
  const store = await testStore({ connection: { connectionString: databaseUrl(), max: 1 } })
  const demote = () =>
    commit(store, (session) =>
      session.queue({ sql: 'SET default_transaction_read_only = on', parameters: [] }),
    )
  const lost = { code: 'CONNECTION_FAILED', sqlState: '25006' }
  await demote()
  await expect(
    store.session().events.fetchForWriting(cart('live'), 'c', { exclusive: true }),
  ).rejects.toMatchObject(lost)
  await demote()
  const session = store.session()
  session.events.append('c', [item()])
  await expect(session.commit()).rejects.toMatchObject(lost)
  expect((await session.commit()).events[0].version).toBe(1)
})

test('a call on a dead socket ends even where the dead connections fill the server', async () => {
  const { schema } = await testStore({ documents: [User] })
  const { role, url } = await freshRole()
  await grantUse(schema, role)
  await sql(`ALTER ROLE ${role} CONNECTION LIMIT 1`)
  const proxy = await startProxy(url)
  const connection = { connectionString: proxy.url, max: 1 }
  const store = openStore({
    connection,
    schema,
    documents: [User],
    migrate: 'off',
    timeouts: { silence: 200 },
  })
  await store.session().load(User, 'x')
  proxy.dropAll()
  expect((await failureOf(store.session().load(User, 'x'))).message).toContain('timeouts.silence')
  proxy.cutAll()
})

test('a call that waits for a lock is left to wait', async () => {
  const store = await testStore({ timeouts })
  const transaction = await begin()
  await commit(store, (session) => session.events.append('c', [item()]), { transaction })
  const waiting = append(store, 'c')
  await blockedBackends()
  await setTimeout(2000)
  await transaction.query('COMMIT')
  expect((await waiting).events[0].version).toBe(2)
})

const sleep = (store) =>
  commit(store, (session) => session.queue({ sql: 'SELECT pg_sleep(2)', parameters: [] }))

test('slow statements outlast the silence when they fill the pooler', async ({ skip }) => {
  const store = await testStore({ connection: await throughPgBouncer(skip, 2), timeouts })
  expect(await Promise.all(range(3).map(() => sleep(store)))).toHaveLength(3)
})

test('a slow statement outlasts the silence under a role that the login takes on', async () => {
  const [owner, login] = [await freshRole({ mayCreate: true }), await freshRole()]
  await sql(`GRANT ${owner.role} TO ${login.role}; ALTER ROLE ${login.role} SET role ${owner.role}`)
  expect((await sleep(await testStore({ connection: login.url, timeouts }))).position).toBe(0)
})

test('a dead socket is found on a server that tracks no activity', async () => {
  const proxy = await startProxy(databaseUrl({ options: '-c track_activities=off' }))
  const store = await testStore({ connection: proxy.url, documents: [User], timeouts })
  await sleep(store)
  proxy.dropAll()
  expect((await failureOf(store.session().load(User, 'x'))).code).toBe('CONNECTION_FAILED')
})
