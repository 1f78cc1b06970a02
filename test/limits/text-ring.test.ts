import { expect, test } from 'vitest'
import { TextRing } from '../../packages/projections/src/views/text-ring.ts'
import { range } from '../support/database.ts'

test('the ring of cached views goes on after more bytes than 32 bits can count', () => {
  const ring = new TextRing(2 ** 23, 1)
  const filler = 'x'.repeat(2 ** 20)
  ring.set(0, 'first', 'text')
  for (const n of range(4200)) {
    ring.set(0, 'count', String(n))
    ring.set(0, 'filler', filler)
    expect(ring.get(0, 'count')).toBe(String(n))
    if (n >= 8) expect(ring.get(0, 'first')).toBeUndefined()
  }
})
