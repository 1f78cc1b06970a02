import { defineEvent, singleStream } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { ViewCache } from '../../packages/projections/src/views/view-cache.ts'
import { range, testStore } from '../support/database.ts'
import { catchUp } from '../support/shop.ts'

const MEGABYTE = 1024 * 1024

describe('the cache', () => {
  const row = (data, more) => ({ data, dates: null, applied: null, deleted: null, ...more })
  const keep = (cache, rows) => cache.keep(Object.entries(rows).map(([key, row]) => ({ key, ...row })))

  test('gives each row as it was last kept, to its own worker alone, until it is closed', () => {
    const [cache, other] = [new ViewCache(), new ViewCache()]
    const full = row('{"é":"😀\\u0000"}', { dates: '{"at":true}', applied: '3', deleted: '0' })
    for (const rows of [{ a: row('1'), b: row('null') }, { c: row('2') }, { a: full }, { c: row('3') }]) {
      keep(cache, rows)
      keep(other, { [Object.keys(rows)[0]]: row('0') })
    }
    expect([...'abcd'].map((key) => cache.get(key)?.data)).toEqual([full.data, 'null', '3', undefined])
    expect([cache.get('a'), cache.get('b')]).toEqual([full, row('null')])

    cache.close()
    keep(cache, { d: row('4') })
    expect([...'abcd'].filter((key) => cache.get(key))).toEqual([])
    expect([other.get('a'), other.get('b')]).toEqual([row('0'), undefined])
  })

  test("shares its 8 MB with the process's other caches", () => {
    const [cache, other] = [new ViewCache(), new ViewCache()]
    for (const key of 'ab') keep(cache, { [key]: row('1') })
    const stays = range(10).map((n) => {
      keep(other, { [n]: row('1'.repeat(MEGABYTE)) })
      return cache.get('a') !== undefined
    })
    expect([stays[5], stays[9]]).toEqual([true, false])
  })

  test('holds the last batch at any size, and no earlier state of a row that has grown too large', () => {
    const cache = new ViewCache()
    const large = row(JSON.stringify('x'.repeat(9 * MEGABYTE)))
    for (const rows of [{ a: row('1') }, { b: row('1') }, { a: large }]) keep(cache, rows)
    expect(cache.get('a').data.length).toBe(large.data.length)
    keep(cache, { b: row('2') })
    expect(cache.get('a')).toBeUndefined()
  })
})

test('views come out right whether they were kept or pushed out', async () => {
  const Noted = defineEvent('Noted')
  const Notes = singleStream('notes', {
    lifecycle: 'async',
    batchSize: 5,
    initial: (id) => ({ id, text: '', times: [] }),
  }).on(Noted, ({ id, text, times }, { data }) => ({
    id,
    text: text + data.sign.repeat(40_000),
    times: [...times, data.at],
  }))
  const store = await testStore({ projections: [Notes] })
  // A few streams come round within the cache's 8 MB, and the others do not.
  const events = range(300).map((n) => ({
    stream: n % 10 === 0 ? `often-${n % 30}` : `seldom-${n % 100}`,
    ...Noted({ sign: 'aé€😀'.match(/./gu)[(n + Math.floor(n / 100)) % 4], at: new Date(n) }),
  }))
  await store.bulkAppend(events)
  await catchUp(store)
  for (const id of new Set(events.map(({ stream }) => stream))) {
    const own = events.filter(({ stream }) => stream === id).map(({ data }) => data)
    const { text, times } = await store.session().load(Notes, id)
    expect(times).toEqual(own.map(({ at }) => at))
    expect(text === own.map(({ sign }) => sign.repeat(40_000)).join('')).toBe(true)
  }
})
