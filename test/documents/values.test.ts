import fc from 'fast-check'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { commit, databaseUrl, failureOf, range, sql, testStore } from '../support/database.ts'
import { cart, item, User, Viewed } from '../support/shop.ts'

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 8 }).filter((string) => !string.includes('\0')),
  fc.constantFrom(
    '2024-01-01T00:00:00.000Z',
    '"\\',
    '\t\n',
    'NULL',
    '0',
    'a.b',
    '__proto__',
    'constructor',
    '',
  ),
)
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constant(null),
    fc.boolean(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).filter((number) => !Object.is(number, -0)),
    text,
    fc.date({ noInvalidDate: true }),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(text, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}))

const nested = (levels) => range(levels).reduce((inner) => [inner], 0)

test('any storable value comes back the same, from documents, events and their metadata', async () => {
  const store = await testStore({ documents: [User] })
  const session = store.session()
  const values = fc.sample(value, { seed: 1, numRuns: 1500 })
  const documents = values.map((v, n) => ({ id: `${n}`, v }))
  const events = values.map((data) => ({ type: 'Any', data, metadata: { data } }))
  for (const document of documents) session.store(User, document)
  session.events.append('appended', events)
  const committed = await session.commit()
  await store.bulkAppend(events.map((event) => ({ ...event, stream: 'copied' })))

  expect(
    await session.loadMany(
      User,
      documents.map(({ id }) => id),
    ),
  ).toEqual(documents)
  expect(await session.events.read('appended')).toEqual(committed.events)
  for (const stream of ['appended', 'copied']) {
    const read = await session.events.read(stream)
    expect(read.map(({ type, data, metadata }) => ({ type, data, metadata }))).toEqual(events)
  }
})

test('a bulk insert keeps texts of any width and length, and metadata at its extremes', async () => {
  const store = await testStore({ documents: [User] })
  const lengths = [1, 2700, 8192, 24_000, 65_535, 65_537, 300_000, 0]
  const documents = ['x', 'é', '€', '😀', '\\\t\n']
    .flatMap((unit) => lengths.map((length) => unit.repeat(length)))
    .map((v, n) => ({ id: `€\\\t${n}`, v }))
  const metadata = {
    revision: Number.MAX_SAFE_INTEGER,
    created: new Date('-004000-06-01T00:00:00.001Z'),
    updated: new Date('1999-12-31T23:59:59.999Z'),
    deleted: new Date(8.64e15),
  }
  await store.bulkInsert(User, documents)
  await store.bulkInsert(User, [{ document: { id: 'old' }, metadata }], { withMetadata: true })
  const session = store.session()
  const ids = documents.map(({ id }) => id)
  expect(await session.loadMany(User, ids)).toEqual(documents)
  expect(await session.loadWithMetadata(User, 'old', { includeDeleted: true })).toMatchObject({ metadata })
  for (const field of ['created', 'updated', 'deleted']) {
    const early = { document: { id: 'older' }, metadata: { ...metadata, [field]: new Date(-8.64e15) } }
    expect(await failureOf(store.bulkInsert(User, [early], { withMetadata: true }))).toMatchObject({
      code: 'VALIDATION_FAILED',
      message: expect.stringMatching(new RegExp(`${field}.*-4712.*-271821`)),
    })
  }
})

test('objects that have some keys in common each keep their own, however often they come', async () => {
  const store = await testStore({ documents: [User] })
  const keys = ['a', 'b', '"', '\\', '\n', '😀', 'é', '', 'long'.repeat(30), 'c']
  const v = keys.flatMap((key, n) =>
    range(3).flatMap(() => [
      { id: n, [key]: n },
      { id: n, [key]: undefined, z: n },
      { id: undefined, [key]: new Date(n) },
    ]),
  )
  await commit(store, (session) => session.store(User, { id: 'a', v }))
  expect(await store.session().load(User, 'a')).toEqual({ id: 'a', v })
  for (const _ of range(3)) {
    expect(await failureOf(() => store.session().store(User, { v: { '\0': 1 } }))).toMatchObject({
      path: 'v.\0',
    })
  }
})

test('values are normalised as documented', async () => {
  class Money {
    toJSON() {
      return { cents: 5, at: new Date(5) }
    }
  }
  class Account {
    balance = new Money()
    gone = undefined
    zero = -0
    get id() {
      return 'a'
    }
  }
  const store = await testStore({ documents: [User] })
  await commit(store, (session) => session.store(User, new Account()))
  expect(await store.session().load(User, 'a')).toStrictEqual({
    id: 'a',
    balance: { cents: 5, at: new Date(5) },
    zero: 0,
  })
})

const cycle = { list: [] }
cycle.list.push(cycle)

test.each([
  ['NUL', 'a\0b', 'v.0'],
  ['a string cut through an emoji', '😀'.slice(0, 1), 'v.0'],
  ['NUL in a key', { '\0': 1 }, 'v.0.\0'],
  ['NaN', Number.NaN, 'v.0'],
  ['Infinity', { deep: -1 / 0 }, 'v.0.deep'],
  ['a bigint', 1n, 'v.0'],
  ['a Map', new Map([[1, 2]]), 'v.0'],
  ['a Set', new Set(), 'v.0'],
  ['an invalid Date', new Date(Number.NaN), 'v.0'],
  ['undefined in an array', undefined, 'v.0'],
  ['a hole in an array', new Array(1), 'v.0.0'],
  ['a cycle', cycle, 'v.0.list.0'],
  ['a function', () => {}, 'v.0'],
  ['a RegExp', /a/, 'v.0'],
  ['an Error', new Error('x'), 'v.0'],
  ['bytes', Buffer.from('a'), 'v.0'],
  ['a promise', Promise.resolve(), 'v.0'],
])('%s is refused by path, before anything is queued', async (_, bad, path) => {
  const session = (await testStore({ documents: [User] })).session()
  const refusal = { code: 'UNSTORABLE_VALUE', path }
  expect(await failureOf(() => session.store(User, { v: [bad] }))).toMatchObject(refusal)
  expect(await failureOf(() => session.events.append('s', [item(), Viewed({ v: [bad] })]))).toMatchObject(
    refusal,
  )
  expect((await session.commit()).events).toEqual([])
  expect(await session.query(User).count()).toBe(0)
})

test('values at each default limit are stored, and those past it are refused with the limit', async () => {
  const session = (await testStore({ documents: [User] })).session()
  const filling = 'x'.repeat(16 * 2 ** 20 - '{"id":"a","v":""}'.length)
  const largest = [{ id: 'a', v: filling }, { id: 'b', v: nested(199) }, { id: 'é'.repeat(256) }]
  for (const document of largest) session.store(User, document)
  await session.commit()
  expect(
    await session.loadMany(
      User,
      largest.map(({ id }) => id),
    ),
  ).toEqual(largest)

  const doubling = range(60).reduce((inner) => [inner, inner], 0)
  for (const [document, limit] of [
    [{ id: 'é', v: filling }, 16 * 2 ** 20],
    [{ v: doubling }, 16 * 2 ** 20],
    [{ v: nested(200) }, 200],
    [{ id: `${'é'.repeat(256)}x` }, 512],
  ]) {
    expect(await failureOf(() => session.store(User, document))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit,
    })
  }
})

test('a Date that plain SQL replaced with other data loads as that data', async () => {
  const store = await testStore({ documents: [User] })
  await commit(store, (session) => session.store(User, { id: 'a', at: new Date(), deep: { at: new Date() } }))
  await sql(`UPDATE ${store.schema}.em_doc_user SET data = '{"id": "a", "at": "1", "deep": 2}'`)
  expect(await store.session().load(User, 'a')).toEqual({ id: 'a', at: '1', deep: 2 })
})

test.each([
  ['a plain pool', {}],
  ['a pipelined pool', { pipeline: true }],
  ['a pool in binary mode', { binary: true }],
])("the host's type parsers have no effect, on %s", async (_, settings) => {
  const { INT8, JSON: JSON_TYPE, JSONB, TIMESTAMPTZ, BOOL, INT4, UUID } = pg.types.builtins
  for (const oid of [INT8, JSON_TYPE, JSONB, TIMESTAMPTZ, BOOL, INT4, UUID]) {
    const original = pg.types.getTypeParser(oid)
    pg.types.setTypeParser(oid, () => 'spoiled')
    onTestFinished(() => pg.types.setTypeParser(oid, original))
  }
  const pool = new pg.Pool({ connectionString: databaseUrl(), ...settings })
  onTestFinished(() => pool.end())
  const Cart = cart('inline')
  const store = await testStore({ connection: pool, documents: [User], projections: [Cart] })
  await store.bulkAppend([{ stream: 'c', ...item(1) }])
  const { events } = await commit(store, (session) => {
    session.insert(User, { id: 'é', at: new Date(1) })
    session.events.append('c', [item(2)])
  })
  const session = store.session()
  expect(events).toMatchObject([{ version: 2, position: 2, timestamp: expect.any(Date) }])
  expect((await session.events.read('c'))[1]).toEqual(events[0])
  expect(await session.load(User, 'é')).toEqual({ id: 'é', at: new Date(1) })
  expect(await session.load(Cart, 'c')).toEqual({ id: 'c', items: 3 })
  expect(await session.query(User).count()).toBe(1)
  expect((await store.status()).position).toBe(2)
})
