import { compileQuery, defineDocument } from 'erminedb'
import { expect, test } from 'vitest'
import { testStore } from '../support/database.ts'

const Article = defineDocument('article', {
  indexes: [{ using: 'fullText', on: [{ path: 'title', weight: 'A' }, 'body', 'tags'] }],
})
const Unindexed = defineDocument('unindexed')
const articles = [
  { id: 'a', title: 'Coffee', body: 'Better than brewing green tea', author: 'Okafor' },
  { id: 'b', title: 'Green tea', body: 'Brewed from leaves' },
  { id: 'c', title: 'Bags', body: 'Tea that is not green', tags: ['packaging'] },
  { id: 'd' },
]

async function library(...types) {
  const store = await testStore({ documents: types })
  for (const type of types) await store.bulkInsert(type, articles)
  return store.session()
}

const ids = async (query) => (await query.all()).map(({ id }) => id).join('')

test('a search finds stems in the indexed paths, the best first', async () => {
  const query = (await library(Article)).query(Article)
  const ranked = await query.search('green teas').select('id', '$rank').all()
  expect(ranked.map(({ id }) => id)).toEqual(['b', 'a', 'c'])
  expect(ranked[0].$rank).toBeGreaterThan(ranked[1].$rank)
  expect(await ids(query.search('brew').orderBy('id', 'desc'))).toBe('ba')
  expect(await ids(query.search('tea').where('$rank', '>', 0.5))).toBe('b')
  expect([await ids(query.search('package')), await ids(query.search('Okafor'))]).toEqual(['c', ''])
  expect(await ids(query.where((f) => f.not(f.search('tea'))))).toBe('d')
})

test('each mode reads the text in its own way, and none takes it for syntax errors', async () => {
  const query = (await library(Article)).query(Article).orderBy('id')
  expect(await ids(query.search('"green tea" -coffee'))).toBe('b')
  expect(await ids(query.search('tea -coffee', { mode: 'plain' }))).toBe('a')
  expect(await ids(query.search('green tea', { mode: 'phrase' }))).toBe('ab')
  expect(await ids(query.search('gre cof', { mode: 'prefix' }))).toBe('a')
  for (const mode of ['web', 'plain', 'phrase', 'prefix']) {
    for (const text of ['', `zz' "\\ & !( :* $1`]) expect(await ids(query.search(text, { mode }))).toBe('')
  }
})

test('a ranked search can be compiled and paged by cursor', async () => {
  const session = await library(Article)
  const query = session.query(
    compileQuery(Article, (all, p) => all.search(p.text)),
    { text: 'tea' },
  )
  const seen = []
  for (let page = {}; page.next !== null; seen.push(...page.items))
    page = await query.page({ size: 1, after: page.next })
  expect(seen.map(({ id }) => id)).toEqual(['b', 'a', 'c'])
})

test('without an index all text is searched, and with several one must be named', async () => {
  const Two = defineDocument('two', {
    indexes: [
      { using: 'fullText', on: ['title'] },
      { using: 'fullText', on: ['body'], language: 'simple', name: 'exact' },
    ],
  })
  const session = await library(Unindexed, Two)
  expect(await ids(session.query(Unindexed).search('okafor'))).toBe('a')
  expect(() => session.query(Two).search('tea')).toThrow(/"title", "exact"/)
  expect(await ids(session.query(Two).search('brewed', { index: 'exact' }))).toBe('b')
})
