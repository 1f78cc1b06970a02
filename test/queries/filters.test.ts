import { singleStream } from 'erminedb'
import { expect, test } from 'vitest'
import { commit, databaseUrl, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { ItemAdded, item, User } from '../support/shop.ts'

/** A query over documents whose ids are the keys, and whose `v` are the values. */
async function queryOver(values) {
  const store = await testStore({ documents: [User] })
  await commit(store, (session) => Object.entries(values).map(([id, v]) => session.store(User, { id, v })))
  return store.session().query(User)
}

const ids = async (query) => (await query.all()).map(({ id }) => id).join('')

test('numbers compare and sort as numbers', async () => {
  const query = await queryOver({ a: 10, b: 2, c: 9 })
  expect(await ids(query.orderBy('v'))).toBe('bca')
  expect(await ids(query.where('v', '>', 2).orderBy('v', 'desc'))).toBe('ac')
  expect(await ids(query.where('v', '>=', 2).where('v', '<', 10))).toBe('bc')
  expect(await ids(query.where('v', '<=', 9).limit(1))).toBe('b')
})

test('a filter and its opposite split the collection, and null matches missing', async () => {
  const query = await queryOver({ a: true, b: false, c: null, d: undefined })
  expect(await ids(query.where('v', '!=', true))).toBe('bcd')
  expect(await ids(query.where('v', '=', null))).toBe('cd')
  expect(await ids(query.where('v', '!=', null))).toBe('ab')
  expect(await ids(query.where('v', 'in', [false, null]))).toBe('bcd')
  expect(await ids(query.where('v', 'not in', [false]))).toBe('acd')
  expect(await ids(query.where('v', 'in', []))).toBe('')
  expect(await ids(query.where((f) => f.not(f('v', '>', false))))).toBe('bcd')
  expect(await ids(query.where((f) => f.or([f('id', '=', 'd'), f.and([f('v', '=', true)])])))).toBe('ad')
})

test('a comparison matches only its own type, and a Date is no text', async () => {
  const time = new Date('2024-05-01T00:00:00Z')
  const query = await queryOver({ a: 5, b: '5', c: time, d: time.toISOString(), e: true, f: [], g: null })
  expect(await ids(query.where('v', '>', 0))).toBe('a')
  expect(await ids(query.where('v', '<', '9'))).toBe('bd')
  expect(await ids(query.where('v', '>=', new Date(0)))).toBe('c')
  expect(await ids(query.where('v', '=', time))).toBe('c')
  expect(await ids(query.where('v', 'in', [time.toISOString(), 5]))).toBe('ad')
})

test('null and missing sort last in both directions, and ties go by id', async () => {
  const query = await queryOver({ e: 1, d: null, c: 2, b: undefined, a: 1 })
  expect(await ids(query.orderBy('v'))).toBe('aecbd')
  expect(await ids(query.orderBy('v', 'desc'))).toBe('caebd')
  expect(await ids(query.orderBy('v').orderBy('id', 'desc'))).toBe('eacdb')
})

test('paths reach into objects and arrays, and their keys are data', async () => {
  const odd = `'"\\.$1`
  const query = await queryOver({ a: { [odd]: 1, list: [{ n: 1 }] }, b: { list: [{ n: 2 }] } })
  expect(await ids(query.where('v.list.0.n', '=', 2))).toBe('b')
  expect(await ids(query.where(['v', odd], '=', 1).orderBy(['v', odd]))).toBe('a')
  expect(await ids(query.where('v.list.0', '=', { n: 1 }))).toBe('a')
})

test('first, count and exists respect the filter and the limit', async () => {
  const query = await queryOver({ a: 1, b: 2, c: 3 })
  const none = query.where('v', '>', 3)
  expect(await query.orderBy('v', 'desc').first()).toEqual({ id: 'c', v: 3 })
  expect([await query.count(), await query.limit(2).count(), await query.exists()]).toEqual([3, 2, true])
  expect([await none.first(), await none.count(), await none.exists()]).toEqual([null, 0, false])
  expect(await query.limit(0).first()).toBeNull()
})

test('a bad query is refused, never ignored', async () => {
  const query = await queryOver({ a: 'text' })
  for (const build of [
    () => query.where('v', 'like', 1),
    () => query.where('v', '=', undefined),
    () => query.where('v', '>', null),
    () => query.where('v', 'in', 'abc'),
    () => query.where('a..b', '=', 1),
    () => query.where({ v: 1 }),
    () => query.where(() => undefined),
    () => query.orderBy('v', 'asc; DROP TABLE x'),
    () => query.limit(-1),
    () => query.limit('1'),
    () => query.offset(1.5),
    () => query.where('v', 'in', [undefined]),
    () => query.where('v', 'startsWith', 1),
    () => query.where('v', 'exists', 'yes'),
    () => query.where('v', 'matches', /a/),
    () => query.where('v', '=', 'a', { ignorecase: true }),
    () => query.where('v', 'toString', 1),
    () => query.where('a\0', '=', 1),
    () => query.where((f) => f.and([{ '~filter': true, condition: { kind: 'and', parts: [] } }])),
    () => query.where((f) => f.some('v', (element) => element('$created', '=', null))).all(),
    () => query.where('v', 'matches', '(').all(),
    () => query.orderBy('$rank').all(),
    () => query.select(),
    () => query.select(['v']),
    () => query.distinct(),
    () => query.groupBy('v', () => ({ n: 1 })),
    () => query.groupBy('v', (g) => ({ v: g.count() })),
    () => query.page({ size: 0 }),
    () => query.page({ size: 1, number: 0 }),
    () => query.limit(1).page({ size: 1 }),
    () => query.page({ size: 1, after: 'made up' }),
    () => query.page({ size: 1, after: { $gt: '' } }),
    () => query.search('a', { language: "english'); DROP TABLE x; --" }),
    () => query.search('a', { language: 'klingon' }).all(),
    () => query.search('a', { index: 'none' }),
  ]) {
    expect((await failureOf(build)).code, String(build)).toBe('INVALID_QUERY')
  }
})

test('text operators know no wildcards, and can ignore case', async () => {
  const query = await queryOver({ a: 'ab_c', b: 'abxc', c: '50% off', d: '500 off', e: 'AB_\\', f: ['50%'] })
  expect(await ids(query.where('v', 'startsWith', 'ab_'))).toBe('a')
  expect(await ids(query.where('v', 'startsWith', 'ab_', { ignoreCase: true }))).toBe('ae')
  expect(await ids(query.where('v', 'endsWith', '\\'))).toBe('e')
  expect(await ids(query.where('v', 'contains', '50%'))).toBe('cf')
  expect(await ids(query.where('v', 'matches', '^\\d+ '))).toBe('d')
  expect(await ids(query.where('v', '=', 'ABXC', { ignoreCase: true }))).toBe('b')
})

test('an object as an operand is a value, never an operator', async () => {
  const query = await queryOver({ a: 1, b: { $ne: null }, c: [{ n: 1, m: 2 }] })
  expect(await ids(query.where('v', '=', { $ne: null }))).toBe('b')
  expect(await ids(query.where('v', 'contains', { n: 1 }))).toBe('')
  expect(await ids(query.where('v', 'contains', { n: 1, m: 2 }))).toBe('c')
})

test('a date range gives the same rows in every time zone of the server', async () => {
  const store = await testStore({ documents: [User] })
  const times = {
    a: '2024-03-30T23:59:59.999Z',
    b: '2024-03-31T00:00:00Z',
    c: '2024-03-31T23:59:59.999Z',
    d: '2024-04-01T00:00:00Z',
  }
  await commit(store, (session) =>
    Object.entries(times).map(([id, time]) => session.store(User, { id, v: new Date(time) })),
  )
  await sql(
    `UPDATE ${store.schema}.em_doc_user SET created_at = (data ->> 'v')::timestamptz + interval '500 microseconds'`,
  )
  for (const zone of ['Pacific/Kiritimati', 'America/Los_Angeles']) {
    const connection = databaseUrl({ options: `-c timezone=${zone}` })
    const query = openStore({ connection, schema: store.schema, documents: [User] })
      .session()
      .query(User)
    for (const path of ['v', '$created']) {
      expect(await ids(query.where(path, '>=', new Date(times.b)).where(path, '<=', new Date(times.c)))).toBe(
        'bc',
      )
    }
  }
})

test('metadata can be filtered, sorted and selected, and does not hide keys of its name', async () => {
  const store = await testStore({ documents: [User] })
  await commit(store, (session) => ['a', 'b'].map((id) => session.store(User, { id, $revision: 'mine' })))
  await sql(`UPDATE ${store.schema}.em_doc_user SET created_at = '2020-01-01Z', updated_at = '2020-01-01Z'`)
  await commit(store, (session) => session.store(User, { id: 'b' }))
  const session = store.session()
  const query = session.query(User)
  const { metadata } = await session.loadWithMetadata(User, 'b')
  expect(metadata).toEqual({
    revision: 2,
    created: new Date('2020-01-01Z'),
    updated: expect.any(Date),
    deleted: null,
  })
  expect(await ids(query.where('$revision', '>', 1))).toBe('b')
  expect(await ids(query.where('$updated', '=', metadata.updated))).toBe('b')
  expect(await ids(query.where('$created', '=', metadata.created).orderBy('$updated', 'desc'))).toBe('ba')
  expect(await ids(query.where(['$revision'], '=', 'mine'))).toBe('a')
  expect(await query.select({ r: '$revision', u: '$updated' }).offset(1).all()).toEqual([
    { r: 2, u: metadata.updated },
  ])
  expect(await query.max('$updated')).toEqual(metadata.updated)
})

test("in a view, `id` is the state's own and `$id` the row's", async () => {
  const Order = singleStream('order', { initial: (stream) => ({ id: stream.slice(6) }) }).on(
    ItemAdded,
    (state) => state,
  )
  const store = await testStore({ projections: [Order] })
  await commit(store, (session) => session.events.append('order-7', [item()]))
  const query = store.session().query(Order)
  expect([await ids(query.where('id', '=', '7')), await ids(query.where('$id', '=', 'order-7'))]).toEqual([
    '7',
    '7',
  ])
})

test('a path through a prototype finds only what a document holds', async () => {
  const query = await queryOver({ a: {}, b: JSON.parse('{"__proto__": {"polluted": 1}}') })
  expect(await ids(query.where('v.__proto__.polluted', '=', 1))).toBe('b')
  expect(await ids(query.where('v.constructor', 'exists', true))).toBe('')
  const rows = await query.select(JSON.parse('{"__proto__": "v.__proto__"}')).all()
  expect([JSON.stringify(rows), rows[1].polluted, {}.polluted]).toEqual([
    '[{},{"__proto__":{"polluted":1}}]',
    undefined,
    undefined,
  ])
})

test('a filter at each limit runs, and one past it is refused with the limit', async () => {
  const query = await queryOver({ a: 1 })
  const wide = (count) => query.where((f) => f.or(range(count).map((n) => f('v', '=', n))))
  const deep = (levels) => query.where((f) => range(levels).reduce((inner) => f.not(inner), f('v', '=', 1)))
  expect([
    await ids(wide(1998)),
    await ids(deep(98)),
    await ids(query.where('v', 'in', range(100_000))),
  ]).toEqual(['a', 'a', 'a'])
  const endless = (f) => f.some('v', endless)
  for (const [build, limit] of [
    [() => wide(2000), 2000],
    [() => deep(100), 100],
    [() => query.where(endless), 100],
    [() => query.where((f) => range(90).reduce((inner) => f.and([inner, inner]), f('v', '=', 1))), 2000],
    [() => query.where('v', 'in', range(100_001)), 100_000],
    [() => query.search('a'.repeat(2001)), 2000],
  ]) {
    expect(await failureOf(build)).toMatchObject({ code: 'LIMIT_EXCEEDED', limit })
  }
})
