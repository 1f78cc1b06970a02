import { describe, expect, test } from 'vitest'
import { begin, blockedBackends, commit, failureOf, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { item, User } from '../support/shop.ts'

async function setUp() {
  const proxy = await startProxy()
  const store = await testStore({ documents: [User], connection: proxy.url })
  await commit(store, (session) => [
    session.store(User, { id: 'old', n: 0 }),
    session.events.append('c', [item()]),
  ])
  const lose = async (verdict, sessions) => {
    proxy.onRequest = (text) => (/em_receipts|em_append/.test(text) ? verdict : undefined)
    const failures = await Promise.all(sessions.map((session) => failureOf(session.commit())))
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

test.each([
  ['em_receipts', 'disk_full', () => {}],
  ['em_receipts', 'raise_exception', () => {}],
  ['em_streams', 'disk_full', (session) => session.events.append('c', [item()])],
])('a retry that meets, on %s, a %s is still in doubt', async (table, errcode, also) => {
  const { store, lose, users } = await setUp()
  const session = store.session()
  session.patch(User, 'old', (patch) => patch.increment('n', 1))
  also(session)
  await lose('cut after', [session])
  await expect.poll(users).toEqual([{ id: 'old', n: 1 }])
  await sql(`
    CREATE FUNCTION ${store.schema}.fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE ${errcode}; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON ${store.schema}.${table} EXECUTE FUNCTION ${store.schema}.fail()`)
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
