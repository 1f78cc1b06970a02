import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ReadAhead } from '../../packages/daemon/src/running/read-ahead.ts'
import { deferred, range } from '../support/database.ts'

/** Pages of ten positions. `asked` lists where each read began. */
function pagesOf({ safe = 100, allowsAnother = true, onRead = () => {} } = {}) {
  const asked = []
  const source = {
    safe: () => safe,
    allowsAnother: () => allowsAnother,
    async read({ through }) {
      asked.push(through)
      await onRead(through)
      return { rows: [], through: Math.min(safe, through + 10), nextLimit: 10 }
    },
  }
  return { asked, pages: new ReadAhead(source, { through: 0 }) }
}

async function comeToRest() {
  for (const _ of range(10)) await setImmediate()
}

test.each([
  [false, [0, 10]],
  [true, [0, 10, 20]],
])(
  'a worker that is stuck has read a bounded way ahead (a second page: %s)',
  async (allowsAnother, reads) => {
    const { pages, asked } = pagesOf({ allowsAnother })
    await pages.take()
    await comeToRest()
    expect(asked).toEqual(reads)
  },
)

test('each page comes once and in order, and nothing is read past the safe position', async () => {
  const { pages, asked } = pagesOf({ safe: 45 })
  const ends = []
  do {
    ends.push((await pages.take()).through)
    if (ends.length % 2 === 0) await comeToRest()
  } while (pages.upcoming)
  expect(ends).toEqual([10, 20, 30, 40, 45])
  expect(asked).toEqual([0, 10, 20, 30, 40])
})

test('a failed read is thrown in its turn, and no other follows it', async () => {
  const { pages, asked } = pagesOf({ onRead: (after) => after === 20 && Promise.reject(new Error('lost')) })
  await pages.take()
  await comeToRest()
  expect((await pages.take()).through).toBe(20)
  await expect(pages.take()).rejects.toThrow('lost')
  await comeToRest()
  expect(asked).toEqual([0, 10, 20])
})

test('closing waits for the read under way, and starts no other', async () => {
  const answer = deferred()
  const { pages, asked } = pagesOf({ onRead: (after) => after === 10 && answer.promise })
  await pages.take()
  let isClosed = false
  const closing = pages.close().then(() => (isClosed = true))
  await comeToRest()
  expect(isClosed).toBe(false)
  answer.resolve()
  await closing
  await comeToRest()
  expect(asked).toEqual([0, 10])
})
