import fc from 'fast-check'
import { expect, test } from 'vitest'
import { TextRing } from '../../packages/projections/src/views/text-ring.ts'
import { range } from '../support/database.ts'

const SEED = Number(process.env.TEST_SEED ?? 1)
const MEGABYTE = 1024 * 1024

test("the ring gives a key's last text or nothing, however it has wrapped", () => {
  const text = (maxLength) => fc.string({ unit: fc.constantFrom(...'a\0é€😀'), maxLength, size: 'max' })
  const write = fc.tuple(fc.constantFrom(0, 1, 2 ** 32), text(2), fc.oneof(text(10), text(200)))
  const outcomes = new Set()
  const property = fc.property(fc.array(write, { maxLength: 100, size: 'max' }), (writes) => {
    const ring = new TextRing(1024, SEED)
    const latest = new Map()
    for (const [owner, key, text] of writes) {
      ring.set(owner, key, text)
      latest.set(`${owner} ${key}`, [owner, key, text])
      if (text.length <= 100) expect(ring.get(owner, key)).toBe(text)
      for (const [owner, key, text] of latest.values()) {
        const found = ring.get(owner, key)
        outcomes.add(found === undefined ? 'forgotten' : found === text ? 'last' : 'wrong')
      }
    }
  })
  fc.assert(property, { seed: SEED, numRuns: Number(process.env.TEST_RUNS ?? 200), endOnFailure: true })
  expect([...outcomes].sort()).toEqual(['forgotten', 'last'])
})

test('it keeps all that fits, among them keys with the same hash', () => {
  const ring = new TextRing(32 * MEGABYTE, SEED)
  // As there are 2 ** 30 hashes, a few pairs share one.
  const keys = range(200_000).map((n) => (Math.imul(n, 2654435761) >>> 0).toString(36).padStart(7, '0'))
  for (const [n, key] of keys.entries()) ring.set(0, key, String(n))
  expect(keys.filter((key, n) => ring.get(0, key) !== String(n))).toEqual([])
})

test('a look-up gives up in a bucket that is crowded', () => {
  const foundAfter = (writes) => {
    // There are 32 buckets, so some of these keys share the first's.
    const keys = range(1000).map(String)
    return keys.every((key) => {
      const ring = new TextRing(4096, SEED)
      ring.set(0, 'first', 'text')
      for (const _ of range(writes)) ring.set(0, key, '')
      return ring.get(0, 'first') === 'text'
    })
  }
  expect([foundAfter(31), foundAfter(32)]).toEqual([true, false])
})
