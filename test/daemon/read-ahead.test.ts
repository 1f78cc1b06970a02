import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ReadAhead } from '../../packages/daemon/src/running/read-ahead.ts'
import { deferred, range } from '../support/database.ts'

const SMALL = range(10).map(() => ({ data: '{}', metadata: null }))
const LARGE = SMALL.with(3, { data: '{}', metadata: JSON.stringify({ text: 'x'.repeat(1024 * 1024) }) })

/** Pages of ten positions. `asked` lists where each read began. */
function pagesOf({ safe = () => 100, canRunAhead = true, rowsAfter = () => SMALL } = {}) {
  const asked = []
  const source = {
    safe,
    async read({ through }) {
      asked.push(through)
      return { rows: await rowsAfter(through), through: through + 10, nextLimit: 10 }
    },
  }
  return { asked, pages: new ReadAhead({ canRunAhead, settings: { batchSize: 10 } }, source, 0) }
}

async function comeToRest() {
  for (const _ of range(10)) await setImmediate()
}

test.each([
  ['two pages ahead of a view that folds ahead', {}, [0, 10, 20]],
  ['one page ahead of any other consumer', { canRunAhead: false }, [0, 10]],
  ['nothing beyond a large page', { rowsAfter: (after) => (after === 10 ? LARGE : SMALL) }, [0, 10]],
  ['nothing beyond a short page', { rowsAfter: (after) => SMALL.slice(after / 10) }, [0, 10]],
])('a worker that is stuck has read %s', async (_, options, reads) => {
  const { pages, asked } = pagesOf(options)
  await pages.take()
  await comeToRest()
  expect(asked).toEqual(reads)
})

test('each page comes once and in order, and no read begins at the safe position', async () => {
  let safe = 30
  const { pages, asked } = pagesOf({ safe: () => safe })
  const ends = []
  do {
    ends.push((await pages.take()).through)
    if (ends.length % 2 === 0) await comeToRest()
    if (ends.length === 2) safe = 50
  } while (pages.upcoming)
  expect(ends).toEqual([10, 20, 30, 40, 50])
  expect(asked).toEqual([0, 10, 20, 30, 40])
})

test('a failed read is thrown in its turn, and no other follows it', async () => {
  const { pages, asked } = pagesOf({
    rowsAfter: (after) => (after === 20 ? Promise.reject(new Error('lost')) : SMALL),
  })
  await pages.take()
  await comeToRest()
  expect((await pages.take()).through).toBe(20)
  await expect(pages.take()).rejects.toThrow('lost')
  await comeToRest()
  expect(asked).toEqual([0, 10, 20])
})

test('closing waits for the read under way, and starts no other', async () => {
  const answer = deferred()
  const { pages, asked } = pagesOf({ rowsAfter: (after) => (after === 10 ? answer.promise : SMALL) })
  await pages.take()
  await comeToRest()
  let isClosed = false
  const closing = pages.close().then(() => (isClosed = true))
  await comeToRest()
  expect(isClosed).toBe(false)
  answer.resolve(SMALL)
  await closing
  await comeToRest()
  expect(asked).toEqual([0, 10])
})

test('closing withdraws a read that has not begun', async () => {
  const { pages, asked } = pagesOf()
  await pages.take()
  expect(pages.upcoming).toBeDefined()
  await pages.close()
  await comeToRest()
  expect(asked).toEqual([0])
})
