import { describe, expect, test } from 'vitest'
import { commit, range, sql, testStore } from '../support/database.ts'
import { Abandoned, append, cart, ItemAdded, item, User, Viewed } from '../support/shop.ts'

const versions = async (store, stream) =>
  (await store.session().events.read(stream)).map((event) => event.version)

describe('appending', () => {
  test('a commit returns its events as they are read later, in the order of the calls', async () => {
    const store = await testStore()
    const { position, events } = await commit(store, (session) => {
      session.events.append('b', [item(1)])
      session.events.append('a', [Abandoned()])
      session.events.append('b', [{ ...item(2), metadata: { user: 'u' } }])
    })
    expect(position).toBe(3)
    expect(events.map((event) => `${event.position} ${event.stream} ${event.version}`)).toEqual([
      '1 b 1',
      '2 a 1',
      '3 b 2',
    ])
    expect(events[1]).toStrictEqual({
      id: expect.stringMatching(/^[\da-f-]{14}7[\da-f-]{21}$/),
      type: 'Abandoned',
      data: {},
      stream: 'a',
      version: 1,
      position: 2,
      timestamp: expect.any(Date),
      tenant: 'default',
      metadata: {},
      tags: [],
    })
    const [stored] = await sql(
      `SELECT extract(epoch FROM timestamp) * 1000 AS ms FROM ${store.schema}.em_events`,
    )
    expect(Number(stored.ms)).toBe(events[0].timestamp.getTime())
    expect(await store.session().events.read('b')).toEqual([events[0], events[2]])
    expect(await store.session().events.read('unknown')).toEqual([])
    expect(events.map(ItemAdded.is)).toEqual([true, false, true])
  })

  test('a wrong expected version fails the whole commit, with the facts', async () => {
    const store = await testStore({ documents: [User] })
    await append(store, 's', [item(), item()], { expectedVersion: 0 })
    for (const expectedVersion of [0, 1, 3]) {
      const attempt = commit(store, (session) => {
        session.store(User, { id: 'a' })
        session.events.append('other', [item()])
        session.events.append('s', [item()], { expectedVersion })
      })
      await expect(attempt).rejects.toMatchObject({
        code: 'VERSION_CONFLICT',
        stream: 's',
        expected: expectedVersion,
        actual: 2,
      })
    }
    expect(await store.session().load(User, 'a')).toBeNull()
    expect(await versions(store, 'other')).toEqual([])
    await append(store, 's', [item()], { expectedVersion: 2 })
    expect(await versions(store, 's')).toEqual([1, 2, 3])
  })

  test("an expected version counts the commit's earlier appends to that stream", async () => {
    const store = await testStore()
    const twice = (first, second) =>
      commit(store, (session) => {
        session.events.append('s', [item()], { expectedVersion: first })
        session.events.append('s', [item()], { expectedVersion: second })
      })
    await expect(twice(0, 0)).rejects.toMatchObject({ expected: 0, actual: 1 })
    await expect(twice(undefined, 0)).rejects.toMatchObject({ expected: 0, actual: 1 })
    await twice(0, 1)
    await twice(undefined, 3)
    expect(await versions(store, 's')).toEqual([1, 2, 3, 4])
  })

  test('racing appends without a version are all stored; with the same version, exactly one is', async () => {
    const store = await testStore()
    await Promise.all(range(20).map(() => append(store, 's', [item()])))
    const outcomes = await Promise.allSettled(
      range(20).map(() => append(store, 's', [item()], { expectedVersion: 20 })),
    )
    expect(outcomes.map((outcome) => outcome.reason?.code).filter(Boolean)).toEqual(
      range(19).map(() => 'VERSION_CONFLICT'),
    )
    expect(await versions(store, 's')).toEqual(range(21).map((n) => n + 1))
  })

  test('appending no events checks the version, and creates no stream', async () => {
    const store = await testStore()
    expect(await append(store, 's', [], { expectedVersion: 0 })).toEqual({
      position: 0,
      events: [],
      duplicate: false,
    })
    await expect(append(store, 's', [], { expectedVersion: 1 })).rejects.toMatchObject({
      code: 'VERSION_CONFLICT',
    })
    expect(await sql(`SELECT * FROM ${store.schema}.em_streams`)).toEqual([])
  })

  test('100,000 events go in one call', async () => {
    const Cart = cart('inline')
    const store = await testStore({ projections: [Cart] })
    expect(
      (
        await append(
          store,
          's',
          range(100_000).map(() => item()),
        )
      ).position,
    ).toBe(100_000)
    expect(await store.session().load(Cart, 's')).toEqual({ id: 's', items: 100_000 })
  })

  test('misuse is refused at the call', async () => {
    const { events } = (await testStore()).session()
    expect(() => events.append('s', item())).toThrow(/Wrap one event/)
    expect(() => events.append('s', [Abandoned])).toThrow(/Call the event type/)
    expect(() => events.append('', [item()])).toThrow(/stream id/)
    expect(() => events.append('s', [{ type: 'A' }])).toThrow(/is undefined/)
    expect(() => events.append('s', [item()], { expectedVersion: -1 })).toThrow(/whole number/)
  })
})

describe.each(['live', 'inline', 'async'])('commands on a %s view, with no daemon', (lifecycle) => {
  const Cart = cart(lifecycle)
  const cartStore = () => testStore({ projections: [Cart] })

  test('the fetched state is current, and its version counts events that it ignores', async () => {
    const store = await cartStore()
    const { events } = store.session()
    expect(await events.fetchForWriting(Cart, 's')).toMatchObject({ state: null, version: 0 })
    await append(store, 's', [item(2), Viewed()])
    expect(await events.fetchForWriting(Cart, 's')).toMatchObject({
      state: { id: 's', items: 2 },
      version: 2,
    })
    await append(store, 's', [Abandoned()])
    expect(await events.fetchLatest(Cart, 's')).toBeNull()
    await append(store, 's', [item(5)])
    expect(await events.fetchLatest(Cart, 's')).toEqual({ id: 's', items: 5 })
  })

  test('a fetched stream appends in several steps, and stays stale after a conflict', async () => {
    const store = await cartStore()
    const session = store.session()
    const stream = await session.events.fetchForWriting(Cart, 's')
    stream.append(item(), item())
    stream.append(item())
    await session.commit()
    stream.append(item())
    await session.commit()
    await append(store, 's', [item()])
    for (const _ of range(2)) {
      stream.append(item())
      await expect(session.commit()).rejects.toMatchObject({
        code: 'VERSION_CONFLICT',
        expected: 4,
        actual: 5,
      })
    }
  })

  test('changing the fetched state leaves the view unharmed', async () => {
    const store = await cartStore()
    await append(store, 's', [item(1)])
    await commit(store, async (session) => {
      const stream = await session.events.fetchForWriting(Cart, 's')
      stream.state.items = 100
      stream.append(item(1))
    })
    expect(await store.session().events.fetchLatest(Cart, 's')).toEqual({ id: 's', items: 2 })
  })

  test('racing commands each decide on the latest state', async () => {
    const store = await cartStore()
    await Promise.all(
      range(10).map(() => store.execute(Cart, 's', (state) => ((state?.items ?? 0) < 7 ? [item()] : []))),
    )
    expect(await versions(store, 's')).toEqual([1, 2, 3, 4, 5, 6, 7])
  })
})

describe('execute', () => {
  const Cart = cart('live')

  test('it retries a conflict 10 times by default, or as often as it is told', async () => {
    const store = await testStore()
    for (const [options, attempts] of [
      [undefined, 11],
      [{ retries: 0 }, 1],
    ]) {
      let calls = 0
      const decide = async () => {
        calls++
        await append(store, 's', [item()])
        return [item()]
      }
      await expect(store.execute(Cart, 's', decide, options)).rejects.toMatchObject({
        code: 'VERSION_CONFLICT',
      })
      expect(calls).toBe(attempts)
    }
  })

  test("a decision's own error passes through, and no events write nothing", async () => {
    const store = await testStore()
    const refusal = new Error('out of stock')
    await expect(store.execute(Cart, 's', () => Promise.reject(refusal))).rejects.toBe(refusal)
    await expect(store.execute(Cart, 's', () => {})).rejects.toThrow(/Expected an array of events/)
    expect(await store.execute(Cart, 's', () => [])).toEqual({ position: 0, events: [], duplicate: false })
  })
})

test('aggregate folds up to a version, or up to the first event after a time', async () => {
  const Cart = cart('live')
  const store = await testStore()
  await store.bulkAppend(
    [10, 20, 40, 30].map((ms, n) => ({ stream: 's', ...item(10 ** n), timestamp: new Date(ms) })),
  )
  const items = async (options) => (await store.session().events.aggregate(Cart, 's', options))?.items
  expect(await items()).toBe(1111)
  expect([await items({ version: 0 }), await items({ version: 3 })]).toEqual([undefined, 111])
  const at = (ms) => items({ timestamp: new Date(ms) })
  expect([await at(9), await at(20), await at(35), await at(40)]).toEqual([undefined, 11, 11, 1111])
})
