// Whatever goes into one of Ermine's own parsers, a result or an ErmineError comes out.
import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import { ErmineError } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { documentFromRecord, eventFromRecord } from '../../packages/cli/src/formats.ts'
import { readRecords } from '../../packages/cli/src/import/read-records.ts'
import { encodeCursor } from '../../packages/store/src/queries/results/page-cursor.ts'
import { commit, range, testStore } from '../support/database.ts'
import { User } from '../support/shop.ts'

const runs = (usual) => ({
  seed: Number(process.env.TEST_SEED ?? 1),
  numRuns: Number(process.env.TEST_RUNS ?? usual),
})

/** Also requires that both outcomes were seen, or the inputs would prove little. */
async function fuzz(input, usualRuns, call) {
  const outcomes = new Set()
  const property = fc.asyncProperty(input, async (given) => {
    try {
      await call(given)
      outcomes.add('accepted')
    } catch (error) {
      if (
        !(error instanceof ErmineError) ||
        /^(08|42|XX)/.test(error.sqlState ?? '') ||
        ['CONNECTION_FAILED', 'COMMIT_UNKNOWN'].includes(error.code)
      )
        throw error
      outcomes.add('refused')
    }
  })
  await fc.assert(property, runs(usualRuns))
  expect(outcomes).toEqual(new Set(['accepted', 'refused']))
}

const PIECES = [
  'a',
  'b',
  '.',
  '0',
  '-1',
  '$',
  '$id',
  '$length',
  '$1',
  "'",
  '"',
  '\\',
  '\0',
  '\ud83d',
  '😀',
  '__proto__',
  '/',
  '~',
  '*',
  '{',
  ',',
  ' ',
]
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''))
const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withNullPrototype: true,
  withMap: true,
  withSparseArray: true,
})

/** Cuts, repeats and inserts at random places. */
const damaged = (whole, pieces) =>
  fc
    .array(fc.tuple(fc.nat(whole.length), fc.nat(4), fc.constantFrom('', ...pieces)), { maxLength: 3 })
    .map((edits) =>
      edits.reduce((rest, [at, cut, piece]) => rest.slice(0, at) + piece + rest.slice(at + cut), whole),
    )

test('paths, in filters, sorts, selections and patches', async () => {
  const store = await testStore({ documents: [User] })
  await commit(store, (session) => session.store(User, { id: 'u', a: { b: [1] } }))
  const users = () => store.session().query(User)
  const uses = [
    (path) => users().where(path, '=', 1).all(),
    (path) => users().orderBy(path).all(),
    (path) => users().select({ picked: path }).all(),
    (path) => commit(store, (session) => session.patch(User, 'u', (patch) => patch.set(path, 1))),
    (path) => commit(store, (session) => session.patch(User, 'u', [{ op: 'add', path, value: 1 }])),
  ]
  const path = fc.oneof(
    text,
    text.map((each) => `/${each}`),
    fc.array(fc.oneof(text, fc.integer()), { maxLength: 3 }),
    anything,
  )
  await fuzz(fc.tuple(fc.constantFrom(...uses), path), 600, ([use, given]) => use(given))
})

test('cursors, also forged ones whose checksum is right', async () => {
  const store = await testStore({ documents: [User] })
  await store.bulkInsert(
    User,
    range(5).map((n) => ({ n })),
  )
  const query = () => store.session().query(User).orderBy('n')
  const { next } = await query().page({ size: 1, after: null })
  const state = {
    collection: { name: 'user' },
    order: [{ path: { keys: ['n'] }, direction: 'asc', ignoreCase: false }],
  }
  const sortValues = JSON.parse(Buffer.from(next.slice(12), 'base64url').toString())
  expect(encodeCursor(state, sortValues)).toBe(next)
  const forged = fc
    .array(fc.option(fc.oneof(text, fc.json())), { maxLength: 3 })
    .map((values) => encodeCursor(state, values))
  await fuzz(fc.oneof(damaged(next, PIECES), forged, anything), 400, (after) =>
    query().page({ size: 1, after }),
  )
})

const JSON_PIECES = [
  ...'[]{}",:\\\n\r',
  '\\u0000',
  '\\ud800',
  'null',
  '1e999',
  '9007199254740993',
  '\ufeff',
  '"dates":',
  '"__proto__":1,',
]
const EVENT =
  '{"stream":"c","type":"t","data":{"at":"2026-01-01T00:00:00.000Z"},"dates":{"data":{"at":true}},"timestamp":"2026-01-01T00:00:00+01:00","tags":["x"],"metadata":{"a":1}}'
const DOCUMENT =
  '{"at":"2026-01-01T00:00:00.000Z","$ermine":{"revision":2,"created":"2026-01-01T00:00:00Z","updated":"2026-01-01T00:00:00Z","dates":{"at":true}}}'

test.each([
  ['events', EVENT, eventFromRecord, (store, items) => store.bulkAppend(items)],
  [
    'documents',
    DOCUMENT,
    documentFromRecord,
    (store, items) => store.bulkInsert(User, items, { withMetadata: true }),
  ],
])('files of %s to import', async (_, record, parse, send) => {
  const store = await testStore({ documents: [User] })
  const content = fc.oneof(
    damaged(`${record}\n${record}`, JSON_PIECES),
    damaged(`[${record},${record}]`, JSON_PIECES),
  )
  const encode = fc.constantFrom(Buffer.from, gzipSync, (each) => Buffer.from(`\ufeff${each}`, 'utf16le'))
  const file = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(content, encode).map(([each, as]) => as(each)) },
    fc.tuple(content, encode, fc.nat(200)).map(([each, as, end]) => as(each).subarray(0, end)),
    fc.uint8Array().map(Buffer.from),
  )
  await fuzz(fc.tuple(file, fc.nat(40)), 300, async ([bytes, cut]) => {
    const items = []
    const chunks = Readable.from(
      [bytes.subarray(0, cut), bytes.subarray(cut)].filter(({ length }) => length > 0),
    )
    for await (const each of readRecords(chunks, { bytes: 10_000, depth: 200 }))
      items.push(parse(each, 10_000))
    await send(store, items)
  })
})
