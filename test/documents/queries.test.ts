import { expect, test } from 'vitest'
import { commit, failureOf, testStore } from '../support/database.ts'
import { User } from '../support/shop.ts'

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
  const query = await queryOver({})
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
  ]) {
    expect((await failureOf(build)).code, String(build)).toBe('INVALID_QUERY')
  }
})
