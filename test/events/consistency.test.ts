import { defineEvent, singleStream, startDaemon, subscription } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  failureOf,
  range,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, item, User, Viewed } from '../support/shop.ts'

const Cart = cart('live')
const exclusive = { exclusive: true }

describe('an exclusive fetch', () => {
  test('racing commands take turns, and each decides once, on a new stream too', async () => {
    const store = await testStore({ documents: [User] })
    let decisions = 0
    const decide = (state) => [item(++decisions === (state?.items ?? 0) + 1 ? 1 : 100)]
    await Promise.all(
      range(15).map(() => store.execute(Cart, 'c', decide, { ...exclusive, timeout: 30_000, retries: 0 })),
    )
    expect([decisions, await store.session().events.fetchLatest(Cart, 'c')]).toEqual([
      15,
      { id: 'c', items: 15 },
    ])
  })

  test.each([
    ['an empty commit', (session) => session.commit()],
    ['a commit of other things', (session) => [session.store(User, {}), session.commit()][1]],
    ['a commit that fails', (session) => [session.update(User, { id: 'x' }), failureOf(session.commit())][1]],
    ['disposal', (session) => session[Symbol.asyncDispose]()],
  ])('another times out meanwhile, and %s lets go and leaves no stream', async (_, end) => {
    const store = await testStore({ documents: [User] })
    const [holder, other] = [store.session(), store.session()]
    await holder.events.fetchForWriting(Cart, 'c', exclusive)
    await expect(
      other.events.fetchForWriting(Cart, 'c', { ...exclusive, timeout: 20 }),
    ).rejects.toMatchObject({ code: 'TIMEOUT', stream: 'c' })
    await end(holder)
    expect([await other.events.streamInfo('c'), await other.events.listStreams()]).toEqual([null, []])
    await append(store, 'c', [item()], { expectedVersion: 0, streamType: 'cart' })
    expect(await other.events.streamInfo('c')).toMatchObject({ type: 'cart' })
  })

  test('a session that sits on the lock loses it, and its append is still checked', async () => {
    const store = await testStore({ timeouts: { idleTransaction: 1000 } })
    const session = store.session()
    const stream = await session.events.fetchForWriting(Cart, 'c', exclusive)
    await append(store, 'c')
    stream.append(item())
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })

  test('it reads through its own connection, and a decision that throws or a close lets go', async () => {
    const store = await testStore({
      documents: [User],
      connection: { connectionString: databaseUrl(), max: 1 },
    })
    await expect(store.execute(Cart, 'c', () => Promise.reject(new Error('no')), exclusive)).rejects.toThrow(
      'no',
    )
    const session = store.session()
    await Promise.all(['c', 'd'].map((stream) => session.events.fetchForWriting(Cart, stream, exclusive)))
    expect(await session.load(User, 'a')).toBeNull()
    await store.close()
  })

  test("in a caller's transaction it lasts until that ends, and leaves its lock_timeout alone", async () => {
    const store = await testStore()
    const transaction = await begin()
    await transaction.query(`SET LOCAL lock_timeout = '7min'`)
    await store.session({ transaction }).events.fetchForWriting(Cart, 'c', exclusive)
    const waiting = append(store, 'c')
    await blockedBackends(1)
    expect((await transaction.query('SHOW lock_timeout')).rows).toEqual([{ lock_timeout: '7min' }])
    await transaction.query('COMMIT')
    await waiting
  })
})

test('a stream that was only read can guard the commit', async () => {
  const store = await testStore()
  const attempt = (meanwhile) =>
    commit(store, async (session) => {
      const source = await session.events.fetchForWriting(Cart, 'source')
      await meanwhile()
      source.assertUnchanged()
      session.events.append('target', [item()])
    })
  await expect(attempt(() => append(store, 'source'))).rejects.toMatchObject({
    code: 'VERSION_CONFLICT',
    stream: 'source',
  })
  expect((await attempt(() => {})).events).toMatchObject([{ stream: 'target', version: 1 }])
})

describe('tags', () => {
  const Enrolled = defineEvent('Enrolled', {
    tags: ({ course, student }) => [`course:${course}`, `student:${student}`],
  })
  const Seats = singleStream('seats', { lifecycle: 'live', initial: (id) => ({ id, taken: 0 }) }).on(
    Enrolled,
    (state) => ({ ...state, taken: state.taken + 1 }),
  )
  const enrol = (course, student) => Enrolled({ course, student })
  const school = (config = {}) => testStore({ projections: [Seats], ...config })

  async function decided(store, query = { tags: ['course:a'] }, options = {}) {
    const session = store.session(options)
    const boundary = await session.events.fetchByTags(Seats, query)
    boundary.append(`by ${Math.random()}`, [Viewed()])
    return { boundary, commit: () => session.commit() }
  }

  test('a fetch folds what matches any query, from all streams, each event once', async () => {
    const store = await school()
    await append(store, 'x', [enrol('a', 1), enrol('b', 2), Viewed({}, { tags: ['course:a'] })])
    await append(store, 'y', [enrol('a', 2)])
    const { boundary } = await decided(store, [{ tags: ['course:a'] }, { tags: ['student:2', 'course:a'] }])
    expect([boundary.state, boundary.events.map(({ position }) => position)]).toEqual([
      { id: 'course:a', taken: 2 },
      [1, 4],
    ])
    expect((await store.session().events.fetchByTags({ tags: ['course:a'] })).events).toHaveLength(3)
    for (const query of [[], { tags: [] }, { types: [Enrolled] }]) {
      await expect(store.session().events.fetchByTags(query)).rejects.toMatchObject({ code: 'INVALID_QUERY' })
    }
  })

  test('of eight writers that check one condition, one wins', async () => {
    const store = await school()
    const sessions = range(8).map(() => store.session())
    for (const [n, session] of sessions.entries()) {
      const course = await session.events.fetchByTags(Seats, { tags: ['course:a'] })
      course.append(`student-${n}`, [enrol('a', n)])
    }
    const outcomes = await Promise.allSettled(sessions.map((session) => session.commit()))
    expect(outcomes.flatMap(({ reason }) => reason ?? [])).toMatchObject(
      range(7).map(() => ({ code: 'VERSION_CONFLICT', tags: ['course:a'] })),
    )
  })

  test('only a matching event of the same tenant is a conflict, however it arrives', async () => {
    const store = await school({ tenancy: { strategy: 'shared' } })
    const as = (tenant, event) => store.bulkAppend([{ stream: 's', ...event }], { tenant })
    const query = { tags: ['course:a', 'student:1'] }
    const [first, second] = [
      await decided(store, query, { tenant: 'one' }),
      await decided(store, query, { tenant: 'one' }),
    ]
    await as('two', enrol('a', 1))
    await as('one', enrol('a', 2))
    await as('one', Viewed({}, query))
    await first.commit()
    await as('one', enrol('a', 1))
    await expect(second.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })

  test('an event that drew its position before the fetch and commits after it is a conflict', async () => {
    const store = await school()
    const slow = await begin()
    await commit(store, (session) => session.events.append('s', [enrol('a', 1)]), { transaction: slow })
    await append(store, 'other', [enrol('b', 2)])
    const failure = failureOf((await decided(store, [{ tags: ['course:b'] }, { tags: ['course:a'] }])).commit)
    await blockedBackends(1)
    await slow.query('COMMIT')
    expect((await failure).code).toBe('VERSION_CONFLICT')
  })

  test("a caller's old snapshot cannot hide one", async () => {
    const store = await school()
    await append(store, 's', [enrol('a', 0)])
    const transaction = await begin()
    await transaction.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ')
    const stale = await decided(store, undefined, { transaction })
    await append(store, 's', [enrol('a', 1)])
    await expect(stale.commit()).rejects.toMatchObject({ code: 'TRANSACTION_CONFLICT' })
  })

  test("a handler's fetch sees its own queued events", async () => {
    const Enroller = subscription('enroller', {
      events: [Viewed],
      async handle(events, { session }) {
        for (const { version } of events) {
          const course = await session.events.fetchByTags(Seats, { tags: ['course:a'] })
          if ((course.state?.taken ?? 0) < 2) course.append('s', [enrol('a', version)])
        }
      },
    })
    const store = await school({ subscriptions: [Enroller] })
    await append(
      store,
      'requests',
      range(5).map(() => Viewed()),
    )
    await startDaemon(store)
    await store.waitForProjections()
    expect(await store.session().events.read('s')).toHaveLength(2)
  })

  test('an append without tags sends nothing for them, and one with tags takes no more round trips', async () => {
    const proxy = await startProxy()
    const store = await school({ connection: proxy.url })
    let sent = ''
    proxy.onRequest = (text) => {
      sent += text
    }
    await append(store, 'c')
    expect([sent.includes('em_append'), sent.includes('em_tags')]).toEqual([true, false])
    expect(await proxy.roundTrips(() => append(store, 'c', [enrol('a', 1)]))).toBe(1)
  })
})

test.each([
  ['an append', (store, event) => append(store, 'c', [event])],
  ['a bulk append', (store, event) => store.bulkAppend([{ stream: 'c', ...event }])],
])('%s with a tag waits for an exclusive fetch without holding that tag', async (_, write) => {
  const store = await testStore()
  const tagged = () => Viewed({}, { tags: ['t'] })
  const session = store.session()
  const held = await session.events.fetchForWriting(cart('live'), 'c', { exclusive: true })
  const waiting = write(store, tagged())
  await blockedBackends(1)
  await append(store, 'other', [tagged()])
  held.append(tagged())
  await Promise.all([session.commit(), waiting])
  expect(await session.events.read('c')).toHaveLength(2)
})
