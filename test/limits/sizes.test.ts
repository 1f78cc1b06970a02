// The size limit is exact, also where a value is measured while it is written, or before it is parsed.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  documentFromRecord,
  documentToLine,
  eventFromRecord,
  eventToLine,
} from '../../packages/cli/src/formats.ts'
import { weighFields } from '../../packages/cli/src/import/weigh-fields.ts'
import { commit, failureOf, range, testStore } from '../support/database.ts'
import { User } from '../support/shop.ts'

const bytesOf = (value) => Buffer.byteLength(JSON.stringify(value))

const hex = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`

/** The same JSON, with every character of a text escaped, numbers as powers of ten, and white space. */
const respelled = (value) =>
  JSON.stringify(value, null, '\t').replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/g, (token) =>
    token.startsWith('"')
      ? `"${JSON.parse(token).replace(/[^/]/g, hex).replaceAll('/', '\\/')}"`
      : Number(token).toExponential(),
  )

test('import knows the stored size of each field without parsing it, however it is spelled', () => {
  const object = fc.dictionary(
    fc.string({ unit: 'binary' }),
    fc.jsonValue({
      stringUnit: fc.oneof(
        fc.string({ unit: 'binary-ascii', minLength: 1, maxLength: 1 }),
        fc.constantFrom('é', '語', '😀'),
      ),
    }),
  )
  const property = fc.property(object, fc.constantFrom(JSON.stringify, respelled), (value, write) => {
    expect(
      [...weighFields(write(value))].map(({ name, bytes, wholeBytes }) => [name, bytes, wholeBytes]),
    ).toEqual(
      Object.entries(value).map(([name, member]) => [name, bytesOf(member), bytesOf({ [name]: member }) - 1]),
    )
  })
  fc.assert(property, { seed: Number(process.env.TEST_SEED ?? 1), numRuns: 500 })
})

const dates = range(30_000).map(() => [[[[[[[[[[new Date(0)]]]]]]]]]])

test.each([
  [
    'an event',
    dates,
    (data) => eventToLine({ stream: 'c', type: 't', data }),
    (...given) => eventFromRecord(...given).data,
  ],
  [
    'a document',
    { id: 'a', dates, $ermine: dates },
    (document) => documentToLine({ document }),
    (...given) => documentFromRecord(...given).document,
  ],
])('the note of dates does not count toward the size of %s, however long it is', (_, value, write, read) => {
  const record = { line: 1, text: write(value) }
  expect(record.text.length).toBeGreaterThan(2 * bytesOf(value))
  expect(JSON.stringify(read(record, bytesOf(value)))).toBe(JSON.stringify(value))
  expect(() => read(record, bytesOf(value) - 1)).toThrow(`over the limit of ${bytesOf(value) - 1} bytes`)
})

test('long texts keep their pairs and escapes wherever they are sliced, and count by their bytes', async () => {
  const documents = range(6).map((n) => ({
    id: `${n}`,
    text: 'a'.repeat(n) + '😀"\\\t'.repeat(20_000) + 'a'.repeat(5 - n),
  }))
  const limit = bytesOf(documents[0])
  const store = await testStore({ documents: [User], limits: { valueBytes: limit } })
  await store.bulkInsert(User, documents)
  expect(await store.session().query(User).orderBy('id').all()).toEqual(documents)
  expect(await store.session().query(User).where('text', 'in', [documents[3].text]).count()).toBe(1)
  expect(await failureOf(store.bulkInsert(User, [{ ...documents[0], id: 'é' }]))).toMatchObject({ limit })
})

test('a generated id counts toward the size of its document', async () => {
  const store = await testStore({ documents: [User], limits: { valueBytes: 100 } })
  const room = 100 - bytesOf({ id: crypto.randomUUID(), text: '' })
  const write = (length) => commit(store, (session) => session.store(User, { text: 'a'.repeat(length) }))
  await write(room)
  expect(await failureOf(write(room + 1))).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 100 })
})
