import { setTimeout } from 'node:timers/promises'
import { defineDocument, singleStream } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  freshRole,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, counters, ItemAdded, item, totals, User } from '../support/shop.ts'

const codeOf = (promise) =>
  promise.then(
    () => 'done',
    ({ code }) => code,
  )
const transactionsIn = async ({ schema }) =>
  (await sql(`SELECT DISTINCT xmin::text FROM ${schema}.em_events`)).length

test.each([
  [true, 1],
  [false, 12],
])(
  'with groupCommit %s, waiting commits take %i transactions, and each gets its own events',
  async (groupCommit, count) => {
    const views = counters('inline')
    const store = await testStore({ groupCommit, documents: [User], projections: views })
    await store.waitForProjections()
    const write = (n) =>
      commit(store, (session) => {
        session.store(User, { id: `u${n}` })
        session.events.append(
          `c${n % 4}`,
          range(1 + (n % 3)).map(() => item(n)),
        )
      })
    const results = await Promise.all(range(12).map(write))
    for (const [n, { events, position }] of results.entries()) {
      const stored = (await store.session().events.read(`c${n % 4}`)).filter(({ data }) => data.qty === n)
      expect([events, position]).toEqual([stored, stored.at(-1).position])
    }
    expect(await totals(store, views)).toEqual([140, 140, 140])
    expect(await transactionsIn(store)).toBe(count)
  },
)

test('a conflict, a refused value and a failing handler each fail only their own commit', async () => {
  const Member = defineDocument('member', { indexes: [{ on: ['name'], unique: true }] })
  const Picky = singleStream('picky', { initial: () => ({}) }).on(ItemAdded, (state, { data }) =>
    data.qty === 13 ? JSON.parse('{') : state,
  )
  const store = await testStore({ documents: [Member], projections: [Picky] })
  await sql(`ALTER TABLE ${store.schema}.em_doc_member ADD CHECK (id <> 'refused')`)
  await commit(store, (session) => session.store(Member, { id: 'first', name: 'taken' }))
  const faults = {
    VERSION_CONFLICT: (session) => session.events.append('new', [item()], { expectedVersion: 3 }),
    ALREADY_EXISTS: (session) => session.store(Member, { name: 'taken' }),
    NOT_FOUND: (session) => session.update(Member, { id: 'nobody' }),
    DATABASE_ERROR: (session) => session.store(Member, { id: 'refused' }),
    PROJECTION_FAILED: (session) => session.events.append('unlucky', [item(13)]),
  }
  const cases = [...Object.keys(faults).map((code) => [code]), Object.keys(faults)]
  for (const [round, codes] of cases.entries()) {
    const wanted = ['done', ...codes, 'done', 'done']
    const write = (code, n) =>
      codeOf(
        commit(store, (session) => [
          session.events.append(`s${round}-${n}`, [item()]),
          faults[code]?.(session),
        ]),
      )
    expect(await Promise.all(wanted.map(write))).toEqual(wanted)
    const stored = await Promise.all(wanted.map((_, n) => store.session().events.read(`s${round}-${n}`)))
    expect(stored.map(({ length }) => length)).toEqual(wanted.map((code) => Number(code === 'done')))
  }
})

test('locked streams delay only their own callers, however many those are', async () => {
  const store = await testStore({ connection: { connectionString: databaseUrl(), max: 4 } })
  const transaction = await begin()
  const locked = range(12).map((n) => `locked-${n}`)
  await commit(store, (session) => locked.map((stream) => session.events.append(stream, [item()])), {
    transaction,
  })
  const waiting = Promise.all([...locked, ...locked].map((stream) => append(store, stream)))
  for (let round = 0; round < 5; round++) await Promise.all(range(8).map((n) => append(store, `free-${n}`)))
  expect(await store.session().events.query().count()).toBe(40)
  await transaction.query('COMMIT')
  expect((await waiting).map(({ events }) => events[0].version).sort()).toEqual([
    ...locked.map(() => 2),
    ...locked.map(() => 3),
  ])
})

test('no member is answered before the commit has ended', async () => {
  const store = await testStore()
  const { schema } = store
  await sql(`
    CREATE TABLE ${schema}.gate ();
    CREATE FUNCTION ${schema}.wait() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0 AS 'BEGIN LOCK ${schema}.gate; RETURN NULL; END';
    CREATE CONSTRAINT TRIGGER wait AFTER INSERT ON ${schema}.em_events INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION ${schema}.wait()`)
  const gate = await begin()
  await gate.query(`LOCK ${schema}.gate`)
  let answered = 0
  const commits = Promise.all(range(5).map((n) => append(store, `c${n}`).then(() => answered++)))
  await blockedBackends(1)
  expect(answered).toBe(0)
  await gate.query('ROLLBACK')
  await commits
  expect(await transactionsIn(store)).toBe(1)
})

test.each([
  ['cut before', 0],
  ['cut after', 5],
])('when a group is %s its request, each member retries and is stored once', async (verdict, stored) => {
  const proxy = await startProxy()
  const store = await testStore({ connection: proxy.url, documents: [User] })
  const sessions = range(5).map((n) => {
    const session = store.session()
    session.events.append(`c${n % 3}`, [item(n)])
    return session
  })
  proxy.onRequest = (text) => (text.includes('em_append') ? verdict : undefined)
  expect(await Promise.all(sessions.map((session) => codeOf(session.commit())))).toEqual(
    sessions.map(() => 'COMMIT_UNKNOWN'),
  )
  proxy.onRequest = () => undefined
  await expect.poll(() => store.session().events.query().count()).toBe(stored)
  const results = await Promise.all(sessions.map((session) => session.commit()))
  expect(results.map(({ events }) => events.map(({ data }) => data.qty))).toEqual(range(5).map((n) => [n]))
  expect(await store.session().events.query().count()).toBe(5)
})

test.each([
  ['quick', 32, 0, 1000],
  ['slow', 2, 40, 30],
])('a commit for several streams is not overtaken for ever by %s ones', async (_, streams, delay, most) => {
  const proxy = await startProxy()
  const store = await testStore({ connection: proxy.url })
  proxy.delay = delay
  let [done, start, isDone] = [0, Infinity, false]
  const keepBusy = async (n) => {
    await setTimeout(n * delay)
    for (; !isDone && done < start + most * 2; done++)
      await commit(store, (session) => session.events.append(`s${n % streams}`, [item()]))
  }
  const writers = range(Math.max(4, streams)).map(keepBusy)
  await expect.poll(() => done).toBeGreaterThan(streams * 3)
  start = done
  await commit(store, (session) => range(streams).map((n) => session.events.append(`s${n}`, [item()])))
  isDone = true
  expect(done - start).toBeLessThan(most)
  await Promise.all(writers)
})

test('tenants share a group under row-level security, and keep their own rows', async () => {
  const { url } = await freshRole({ mayCreate: true })
  const Cart = cart('inline')
  const store = await testStore({
    connection: url,
    tenancy: { strategy: 'shared', rowLevelSecurity: true },
    projections: [Cart],
  })
  const tenants = ['a', 'b', 'c']
  await Promise.all(
    tenants.map((tenant, n) => commit(store, (session) => session.events.append('c', [item(n)]), { tenant })),
  )
  const carts = await Promise.all(tenants.map((tenant) => store.session({ tenant }).load(Cart, 'c')))
  expect([carts.map(({ items }) => items), await transactionsIn(store)]).toEqual([[0, 1, 2], 1])
})

test('racing commits have the effect of those that succeeded, in the order of their positions', async () => {
  const store = await testStore({ documents: [User] })
  const write = fc.record({ stream: fc.nat(3), expected: fc.option(fc.nat(2), { nil: undefined }) })
  const commits = fc.array(
    fc.uniqueArray(write, { minLength: 1, maxLength: 2, selector: ({ stream }) => stream }),
    {
      maxLength: 25,
      size: 'max',
    },
  )
  let run = 0
  const property = fc.asyncProperty(commits, async (all) => {
    const prefix = `r${run++}-`
    const send = (writes, n) =>
      commit(store, (session) => {
        session.insert(User, { id: prefix + n })
        for (const { stream, expected } of writes)
          session.events.append(prefix + stream, [item(n)], { expectedVersion: expected })
      }).catch((error) => expect(error.code).toBe('VERSION_CONFLICT') && undefined)
    const results = await Promise.all(all.map(send))
    const done = all.flatMap((writes, n) => (results[n]?.events ? { writes, n, ...results[n] } : []))
    const versions = [0, 0, 0, 0]
    for (const { writes, events } of done.toSorted((a, b) => a.position - b.position)) {
      for (const [index, { stream, expected = versions[stream] }] of writes.entries())
        expect([expected, events[index].version]).toEqual([versions[stream], ++versions[stream]])
    }
    const users = await store.session().loadMany(
      User,
      range(all.length).map((n) => prefix + n),
    )
    expect(users.map(({ id }) => id)).toEqual(done.map(({ n }) => prefix + n))
    // A commit without a condition has no reason to fail.
    for (const [n, writes] of all.entries())
      if (writes.every(({ expected }) => expected === undefined))
        expect(results[n].events).toHaveLength(writes.length)
  })
  await fc.assert(property, { seed: 7, numRuns: 25 })
})

test('any number of commits for one locked stream take one connection', async () => {
  const store = await testStore()
  const transaction = await begin()
  await commit(store, (session) => session.events.append('locked', [item()]), { transaction })
  const waiting = Promise.all(range(100).map(() => append(store, 'locked')))
  for (let round = 0; round < 20; round++) await append(store, 'free')
  await blockedBackends(1)
  await transaction.query('COMMIT')
  expect(new Set((await waiting).map(({ events }) => events[0].version)).size).toBe(100)
})

test("an inline view's validator judges each commit by itself", async () => {
  const validate = { type: 'object', properties: { items: { type: 'number', minimum: 0 } } }
  const store = await testStore({ projections: [cart('inline', 'cart', { validate })] })
  const outcomes = await Promise.all([-10, 10].map((qty) => codeOf(append(store, 'c', [item(qty)]))))
  // They race, and the first is in order only after the second.
  const log = (await store.session().events.read('c')).map(({ data }) => data.qty)
  expect(log).toEqual(outcomes[0] === 'done' ? [10, -10] : [10])
})

test('an error at COMMIT reaches only the commit that caused it', async () => {
  const store = await testStore({ documents: [User] })
  const { schema } = store
  await sql(`
    CREATE FUNCTION ${schema}.picky() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM NEW.id::int; RETURN NULL; END';
    CREATE CONSTRAINT TRIGGER picky AFTER INSERT ON ${schema}.em_doc_user INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION ${schema}.picky()`)
  const write = (id) => codeOf(commit(store, (session) => session.store(User, { id })))
  expect(await Promise.all(['1', 'secret', '2'].map(write))).toEqual(['done', 'DATABASE_ERROR', 'done'])
})
