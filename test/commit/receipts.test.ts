import { defineMessage } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { begin, blockedBackends, commit, failureOf, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, item, User } from '../support/shop.ts'

const Job = defineMessage('Job')

async function setUp(config = {}) {
  const proxy = await startProxy()
  const store = await testStore({ documents: [User], connection: proxy.url, ...config })
  await store.bulkInsert(User, [{ id: 'old', n: 0 }])
  await append(store, 'c')
  const lose = async (verdict, sessions, options) => {
    proxy.onRequest = (text) => (/em_receipts|em_append/.test(text) ? verdict : undefined)
    const failures = await Promise.all(sessions.map((session) => failureOf(session.commit(options))))
    proxy.onRequest = () => undefined
    expect(failures).toMatchObject(sessions.map(() => ({ code: 'COMMIT_UNKNOWN' })))
  }
  return { proxy, store, lose, users: () => store.session().query(User).orderBy('id').all() }
}

const increment = async (session) =>
  session.update(User, Object.assign(await session.load(User, 'old'), { n: 1 }))

describe('a retry of what was committed succeeds, and leaves a later write alone', () => {
  test.each([
    ['a store', (s) => s.store(User, { id: 'old', n: 1 }), (s) => s.store(User, { id: 'old', n: 2 })],
    ['an insert', (s) => s.insert(User, { id: 'new' }), (s) => s.delete(User, 'new')],
    ['a delete', (s) => s.delete(User, 'old'), (s) => s.insert(User, { id: 'old', n: 2 })],
    ['an update of a loaded document', increment, () => {}],
    ['an archiving', (s) => s.events.archive('c'), (s) => s.events.restore('c')],
  ])('%s', async (_, write, later) => {
    const { store, lose, users } = await setUp()
    const state = async () => [await users(), await store.session().events.streamInfo('c')]
    const [session, before] = [store.session(), await state()]
    await write(session)
    await lose('cut after', [session])
    await expect.poll(state).not.toEqual(before)
    await commit(store, later)
    const wanted = await state()
    await session.commit()
    expect(await state()).toEqual(wanted)
  })
})

test.each(['cut before', 'cut after'])(
  'each member of a group that was %s its request is stored once',
  async (verdict) => {
    const { store, lose } = await setUp()
    const sessions = range(4).map((n) => {
      const session = store.session()
      session.store(User, { id: `u${n}` })
      if (n === 0) session.events.append('c', [item()])
      return session
    })
    await lose(verdict, sessions)
    await lose('cut after', sessions.slice(1, 2))
    const results = await Promise.all(sessions.map((session) => session.commit()))
    expect(results.map(({ events }) => events.length)).toEqual([1, 0, 0, 0])
    expect(
      await sql(`SELECT revision::int, count(*)::int FROM ${store.schema}.em_doc_user GROUP BY 1`),
    ).toEqual([{ revision: 1, count: 5 }])
  },
)

test('a first attempt that arrives after its retry has asked writes nothing', async () => {
  const { proxy, store, users } = await setUp()
  await sql(`
    CREATE FUNCTION ${store.schema}.hold_first() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF current_query() NOT LIKE '%RETURNING%' THEN PERFORM FROM ${store.schema}.em_seeds; END IF;
      RETURN NEW;
    END $$;
    CREATE TRIGGER hold BEFORE INSERT ON ${store.schema}.em_receipts FOR EACH ROW EXECUTE FUNCTION ${store.schema}.hold_first()`)
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_seeds`)
  const session = store.session()
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  const first = failureOf(session.commit())
  const [late] = await blockedBackends(1)
  proxy.cutAll()
  expect((await first).code).toBe('COMMIT_UNKNOWN')
  const retry = session.commit()
  await blockedBackends(2)
  await holder.query('ROLLBACK')
  await retry
  await expect
    .poll(() => sql("SELECT FROM pg_stat_activity WHERE pid = $1 AND state <> 'idle'", [late]))
    .toEqual([])
  expect(await users()).toEqual([{ id: 'old', n: 1 }])
})

test.each(['disk_full', 'raise_exception'])('a retry that meets a %s is still in doubt', async (errcode) => {
  const { store, lose, users } = await setUp()
  const session = store.session()
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  await lose('cut after', [session])
  await expect.poll(users).toEqual([{ id: 'old', n: 1 }])
  await sql(`
    CREATE FUNCTION ${store.schema}.fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE ${errcode}; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON ${store.schema}.em_receipts EXECUTE FUNCTION ${store.schema}.fail()`)
  expect((await failureOf(session.commit())).code).toBe('COMMIT_UNKNOWN')
  await sql(`DROP FUNCTION ${store.schema}.fail CASCADE`)
  await session.commit()
  expect(await users()).toEqual([{ id: 'old', n: 1 }])
})

test('receipts share rows, appends need none, and old ones go', async () => {
  const { store } = await setUp()
  const numbers = async () =>
    (await sql(`SELECT number FROM ${store.schema}.em_receipts ORDER BY 1`)).map(({ number }) => number)
  expect(await numbers()).toEqual([])
  await sql(`INSERT INTO ${store.schema}.em_receipts VALUES
    (gen_random_uuid(), 7, now() - interval '24 hours'), (gen_random_uuid(), 8, now() - interval '26 hours')`)
  for (const n of range(203)) await commit(store, (session) => session.store(User, { id: 'old', n }))
  expect(await numbers()).toEqual([3, 7, 200])
})

test('a retry that is known to have failed empties the queue', async () => {
  const { store, lose, users } = await setUp()
  const session = store.session()
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  await lose('cut before', [session])
  const holder = await begin()
  await holder.query(`LOCK ${store.schema}.em_doc_user`)
  const controller = new AbortController()
  const retry = failureOf(session.commit({ signal: controller.signal }))
  await blockedBackends(1)
  controller.abort()
  expect((await retry).code).toBe('ABORTED')
  await holder.query('ROLLBACK')
  await session.commit()
  expect(await users()).toEqual([{ id: 'old', n: 0 }])
})

test.each(['identity', 'changes'])(
  'with tracking by %s, a document whose result was lost is loaded anew, and stays guarded',
  async (tracking) => {
    const { store, lose, users } = await setUp()
    const [session, stale] = [store.session({ tracking }), { id: 'b', n: 1 }]
    session.insert(User, { id: 'a', n: 1 })
    session.insert(User, stale)
    await lose('cut after', [session])
    await session.commit()
    await commit(store, (other) => ['a', 'b'].map((id) => other.store(User, { id, n: 10 })))
    const fresh = await session.load(User, 'a')
    session.update(User, Object.assign(fresh, { n: fresh.n + 1 }))
    await session.commit()
    session.update(User, Object.assign(stale, { n: 2 }))
    expect((await failureOf(session.commit())).code).toBe('VERSION_CONFLICT')
    expect((await users()).map(({ n }) => n)).toEqual([11, 10, 0])
  },
)

test.each([
  ['cold', () => {}],
  ['discard', (session) => session.store(User, { id: 'new' })],
])('an append that was compacted (%s) before its retry is not repeated', async (archiver, also) => {
  const Cart = cart('inline')
  const { store, proxy } = await setUp({ projections: [Cart], archiver })
  const session = store.session()
  session.events.append('c', [item()])
  also(session)
  proxy.onRequest = (text) =>
    text.includes('INSERT') && /COMMIT(?!TED)/.test(text) ? 'cut after' : undefined
  expect((await failureOf(session.commit())).code).toBe('COMMIT_UNKNOWN')
  proxy.onRequest = () => undefined
  await store.compact(Cart, 'c')
  await session.commit()
  expect((await append(store, 'c')).events[0].version).toBe(3)
})

test('a retry does not bring back a message that was cancelled meanwhile', async () => {
  const { store, lose } = await setUp({ messages: [Job] })
  const waiting = () => sql(`SELECT id FROM ${store.schema}.em_messages`)
  const session = store.session()
  session.send(Job(1), { id: 'm' })
  await lose('cut after', [session])
  await expect.poll(waiting).toHaveLength(1)
  await commit(store, (other) => other.cancel('m'))
  await session.commit()
  expect(await waiting()).toEqual([])
})

test('afterCommit runs once for a keyed commit whose answer was lost', async () => {
  const { store, lose } = await setUp()
  let runs = 0
  const session = store.session({ hooks: { afterCommit: () => runs++ } })
  session.store(User, { id: 'new' })
  await lose('cut after', [session], { idempotencyKey: 'k' })
  await session.commit({ idempotencyKey: 'k' })
  expect(runs).toBe(1)
})

test('sessions that send again in one group keep their documents current', async () => {
  const { store, lose, users } = await setUp()
  const documents = range(8).map((n) => ({ id: `u${n}`, n: 1 }))
  const sessions = documents.map(() => store.session({ tracking: 'changes' }))
  for (const [index, session] of sessions.entries()) session.insert(User, documents[index])
  await lose('cut before', sessions)
  await Promise.all(sessions.map((session) => session.commit()))
  for (const document of documents) document.n++
  await Promise.all(sessions.map((session) => session.commit()))
  expect((await users()).map(({ n }) => n)).toEqual([0, ...documents.map(() => 2)])
})

test('writes in doubt are settled before a later change is refused', async () => {
  const { store, lose, users } = await setUp()
  const session = store.session({ tracking: 'changes' })
  const loaded = await session.load(User, 'old')
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  await lose('cut before', [session])
  loaded.name = 'changed'
  expect((await failureOf(session.commit())).code).toBe('VERSION_CONFLICT')
  expect(await users()).toEqual([{ id: 'old', n: 1 }])
})

test('a refusal outlasts a retry that is cut off, and takes all that was queued with it', async () => {
  const { store, lose, users } = await setUp()
  const session = store.session({ tracking: 'changes' })
  const loaded = await session.load(User, 'old')
  session.store(User, { id: 'first' })
  await lose('cut before', [session])
  session.events.append('later', [item()])
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  loaded.name = 'changed'
  await lose('cut before', [session])
  expect((await failureOf(session.commit({ idempotencyKey: 'k' }))).code).toBe('VERSION_CONFLICT')
  expect([await users(), await session.events.read('later')]).toEqual([
    [{ id: 'first' }, { id: 'old', n: 0 }],
    [],
  ])

  const other = store.session()
  other.store(User, { id: 'other' })
  expect(await other.commit({ idempotencyKey: 'k' })).toMatchObject({ duplicate: false })
})

test('a refused change takes with it the writes of a keyed commit that is known to have failed', async () => {
  const { store, proxy, users } = await setUp({ projections: [cart('inline')] })
  const session = store.session({ tracking: 'changes' })
  const loaded = await session.load(User, 'old')
  session.events.append('new', [item()])
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  proxy.onRequest = (text) => (text.includes('em_append') ? 'cut before' : undefined)
  expect((await failureOf(session.commit({ idempotencyKey: 'k' }))).code).toBe('CONNECTION_FAILED')
  proxy.onRequest = () => undefined
  loaded.name = 'changed'
  expect((await failureOf(session.commit({ idempotencyKey: 'k' }))).code).toBe('VERSION_CONFLICT')
  expect([await users(), await session.events.read('new')]).toEqual([[{ id: 'old', n: 0 }], []])
})

describe('writes keep their key when the connection is lost before they are sent', () => {
  const handle = (session) => {
    session.events.append('keyed', [item()])
    return session.commit({ idempotencyKey: 'k' })
  }
  const cutting = (proxy, pattern) => {
    proxy.onRequest = (text) => (pattern?.test(text) ? 'cut before' : undefined)
  }

  test.each([
    ['the work is repeated', handle, true],
    ['only the commit is', (session) => session.commit({ idempotencyKey: 'k' }), false],
    ['the commit is, without the key', (session) => session.commit(), false],
  ])('in a hook, and %s', async (_, again, duplicate) => {
    const { store, proxy, users } = await setUp()
    const beforeCommit = async (_, { session }) =>
      session.store(User, { id: 'audit', seen: (await session.load(User, 'old')).id })
    const session = store.session({ hooks: { beforeCommit } })
    cutting(proxy, /em_doc_user/)
    for (const call of [handle, again])
      expect((await failureOf(call(session))).code).toBe('CONNECTION_FAILED')
    cutting(proxy)
    expect(await again(session)).toMatchObject({ duplicate, events: [{ version: 1 }] })
    expect(await handle(store.session())).toMatchObject({ duplicate: true })
    expect(await session.events.read('keyed')).toHaveLength(1)
    expect((await users())[0]).toEqual({ id: 'audit', seen: 'old' })
  })

  test.each([
    ['the retry of an earlier commit', (session, lose) => lose('cut before', [session])],
    ['a commit that is still running', (session) => void session.commit().catch(() => {})],
  ])('behind %s', async (_, begin) => {
    const { store, proxy, lose, users } = await setUp()
    const session = store.session()
    session.patch(User, 'old', (patch) => patch.increment('n', 1))
    const begun = begin(session, lose)
    if (begun) await begun
    cutting(proxy, /em_receipts/)
    expect((await failureOf(handle(session))).code).toBe('COMMIT_UNKNOWN')
    cutting(proxy)
    await handle(session)
    expect([await users(), (await session.events.read('keyed')).length]).toEqual([[{ id: 'old', n: 1 }], 1])
  })
})

test('a retry with a bad option is still in doubt, and can be made again', async () => {
  const { store, lose, users } = await setUp()
  const session = store.session()
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  await lose('cut after', [session])
  expect(await failureOf(session.commit({ idempotencyKey: 'x'.repeat(600) }))).toMatchObject({
    code: 'COMMIT_UNKNOWN',
    cause: { code: 'LIMIT_EXCEEDED' },
  })
  await session.commit()
  expect(await users()).toEqual([{ id: 'old', n: 1 }])
})

test('a retry on a closed store is still in doubt', async () => {
  const { store, lose } = await setUp()
  const session = store.session()
  session.store(User, { id: 'new' })
  await lose('cut after', [session])
  await store.close()
  expect(await failureOf(session.commit())).toMatchObject({
    code: 'COMMIT_UNKNOWN',
    cause: { code: 'STORE_CLOSED' },
  })
})
