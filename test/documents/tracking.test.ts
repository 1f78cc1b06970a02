import { startDaemon, subscription } from 'erminedb'
import { expect, test } from 'vitest'
import { commit, failureOf, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { item, User } from '../support/shop.ts'

async function tracked(tracking, config = {}) {
  const store = await testStore({ documents: [User], ...config })
  await store.bulkInsert(
    User,
    ['a', 'b'].map((id) => ({ id, n: 0, at: new Date(0), tags: [] })),
  )
  const stored = (id = 'a') => store.session().loadWithMetadata(User, id)
  return { store, stored, session: store.session({ tracking }) }
}

const bump = (store) => commit(store, (session) => session.patch(User, 'a', (p) => p.increment('n')))

test('without tracking each load is a new object, and loading twice causes no conflict', async () => {
  const { session } = await tracked(undefined)
  const first = await session.load(User, 'a')
  session.store(User, first)
  expect(await session.load(User, 'a')).not.toBe(first)
  await session.commit()
  session.store(User, first)
  await session.commit()
})

test('an identity map gives one object for each document, loads it once, and follows queued writes', async () => {
  const proxy = await startProxy()
  const { session, stored } = await tracked('identity', { connection: proxy.url })
  const a = await session.load(User, 'a')
  const [queriedA, b] = await session.query(User).all()
  expect(queriedA).toBe(a)
  expect(
    await proxy.roundTrips(async () => expect((await session.loadMany(User, ['b', 'a']))[0]).toBe(b)),
  ).toBe(0)

  const c = { id: 'c' }
  session.store(User, c)
  session.delete(User, 'b')
  expect(await session.load(User, 'c')).toBe(c)
  expect(await session.load(User, 'b')).toBeNull()
  a.n = 5
  await session.commit()
  expect((await stored()).document.n).toBe(0)
})

test('change tracking writes what changed, and only that', async () => {
  const { session, stored } = await tracked('changes')
  const [a] = await session.query(User).all()
  const c = await session.load(User, session.store(User, { n: 0 }))
  for (const change of [
    () => a.tags.push('x'),
    () => a.at.setTime(5),
    () => {},
    () => Object.assign(a, { at: a.at.toISOString() }),
  ]) {
    change()
    c.n++
    await session.commit()
    expect([(await stored()).document, (await stored(c.id)).document]).toEqual([a, c])
  }
  expect([(await stored('a')).metadata.revision, (await stored('b')).metadata.revision]).toEqual([4, 1])
})

test('a tracked change that conflicts is not forgotten, and loading again starts afresh', async () => {
  const { store, session, stored } = await tracked('changes')
  const [a, b] = await session.loadMany(User, ['a', 'b'])
  a.n = 100
  b.n = 100
  await bump(store)
  for (const _ of ['once', 'again'])
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  const [freshA, sameB] = await session.loadMany(User, ['a', 'b'])
  expect([freshA.n, sameB]).toEqual([1, b])
  freshA.n += 10
  await session.commit()
  expect([(await stored('a')).document.n, (await stored('b')).document.n]).toEqual([11, 100])
})

test('a tracked object never undoes a patch or a write by filter', async () => {
  const { session, stored } = await tracked('changes')
  const a = await session.load(User, 'a')
  a.n = 10
  session.patch(User, 'a', (p) => p.increment('n'))
  await session.commit()
  a.tags.push('stale')
  await expect(session.commit()).rejects.toThrow(/lacks a patch/)

  const fresh = await session.load(User, 'a')
  expect(fresh).toMatchObject({ n: 11, tags: [] })
  session.patchWhere(
    User,
    (f) => f('n', '>', 0),
    (p) => p.increment('n'),
  )
  await session.commit()
  fresh.tags.push('stale')
  await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  expect([(await stored()).document, await session.load(User, 'a')]).toMatchObject([
    { n: 12, tags: [] },
    { n: 12 },
  ])
})

test('a tracked change followed by a write by filter, and another change, does not undo that write', async () => {
  const { session, stored } = await tracked('changes')
  const a = await session.load(User, 'a')
  a.n = 10
  session.patchWhere(
    User,
    (f) => f('n', '>', 0),
    (p) => p.increment('n'),
  )
  a.tags.push('stale')
  await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  expect((await stored()).metadata.revision).toBe(1)
})

test('a bad tracked change is refused, and can be mended', async () => {
  const { session, stored } = await tracked('changes')
  const a = await session.load(User, 'a')
  for (const [change, code] of [
    [{ n: Number.NaN }, 'UNSTORABLE_VALUE'],
    [{ n: 1, id: 'b' }, 'VALIDATION_FAILED'],
  ]) {
    Object.assign(a, change)
    expect((await failureOf(session.commit())).code).toBe(code)
  }
  a.id = 'a'
  await session.commit()
  expect((await stored()).document.n).toBe(1)
})

test("a handler's load sees its queued writes, and it cannot write back a copy that lacks its patch", async () => {
  let refusal = null
  const Counter = subscription('counter', {
    async handle(events, { session }) {
      for (const _ of events) {
        if (await session.load(User, 'count')) session.patch(User, 'count', (p) => p.increment('n'))
        else session.store(User, { id: 'count', n: 1 })
      }
      const stale = await session.load(User, 'count')
      refusal = await failureOf(() => session.store(User, stale))
    },
  })
  const { store, stored } = await tracked(undefined, { subscriptions: [Counter] })
  await commit(store, (session) => session.events.append('c', [item(), item(), item()]))
  await startDaemon(store)
  await store.waitForProjections()
  expect([(await stored('count')).document.n, refusal.code]).toEqual([3, 'VERSION_CONFLICT'])
})

test.each([undefined, 'changes'])(
  'an earlier write in the commit does not lift the guard (tracking: %s)',
  async (tracking) => {
    const { store, session } = await tracked(tracking)
    session.patch(User, 'a', (p) => p.set('mine', true))
    const a = await session.load(User, 'a')
    await bump(store)
    const write = async () => {
      session.store(User, { ...a })
      await session.commit()
    }
    await expect(write()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  },
)

test.each([undefined, 'identity'])(
  'a newer load does not excuse an older object (tracking: %s)',
  async (tracking) => {
    const { store, session } = await tracked(tracking)
    const older = await session.load(User, 'a')
    await bump(store)
    await session.loadWithMetadata(User, 'a')
    session.store(User, older)
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  },
)

test.each([
  ['loadWithMetadata', (session) => session.loadWithMetadata(User, 'a')],
  ['a query', (session) => session.query(User).all()],
  ['load', (session) => session.load(User, 'a')],
])('%s never drops a change that is still to be written', async (_, read) => {
  const { session } = await tracked('changes')
  const a = await session.load(User, 'a')
  session.patchWhere(
    User,
    (f) => f.and([]),
    (p) => p.increment('n'),
  )
  await session.commit()
  a.tags.push('mine')
  await read(session)
  await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
})

test("a kept object that lacks the session's patch cannot be stored by hand either", async () => {
  const { session } = await tracked('identity')
  const a = await session.load(User, 'a')
  session.patch(User, 'a', (p) => p.increment('n'))
  expect(() => session.update(User, a)).toThrow(/lacks a patch/)
  await session.commit()
  expect(() => session.update(User, a)).toThrow(/lacks a patch/)
})

test("a hook builds on the commit's own documents, and the session then loads what the hook wrote", async () => {
  const beforeCommit = async (_, { session }) =>
    session.store(User, { ...(await session.load(User, 'a')), stamped: true })
  const { session } = await tracked('identity', { hooks: { beforeCommit } })
  session.store(User, { ...(await session.load(User, 'a')), n: 5 })
  await session.commit()
  expect(await session.load(User, 'a')).toMatchObject({ n: 5, stamped: true })
})
