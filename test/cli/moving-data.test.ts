import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { defineDocument } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { readRecords } from '../../packages/cli/src/import/read-records.ts'
import { erminedb, project, startCommand } from '../support/command.ts'
import { commit, freshSchema, openStore, sql } from '../support/database.ts'
import { cart, item, Viewed } from '../support/shop.ts'

const Note = defineDocument('note', { softDelete: true })
const Cart = cart('inline')

function shop(files = {}) {
  const schema = freshSchema()
  const config = `import { defineDocument } from 'erminedb'
    export default { schema: '${schema}', tenancy: { strategy: 'shared' }, modules: [{ documents: [defineDocument('note', { softDelete: true })] }] }`
  const folder = project({ 'erminedb.config.mjs': config, ...files })
  const store = openStore({ schema, tenancy: { strategy: 'shared' }, documents: [Note], projections: [Cart] })
  return { folder, schema, store, run: (tenant, ...args) => erminedb(folder, [...args, '--tenant', tenant]) }
}

const odd = {
  at: new Date(5),
  text: new Date(5).toISOString(),
  big: 1e21,
  tiny: 5e-324,
  line: 'a\n\u2028é😀',
  $ermine: [new Date(6)],
}

test('exported events import to the same data, and only once', async () => {
  const { folder, schema, store, run } = shop()
  await store.bulkAppend([{ stream: 'old', ...item(), timestamp: new Date(-8e13) }], { tenant: 'one' })
  const write = (session) => {
    session.events.start('c', [item(), Viewed(odd, { tags: ['t'], metadata: { at: new Date(7) } })], {
      streamType: 'cart',
    })
    session.events.start('d', [{ type: 'Bare', data: new Date(8) }])
    session.events.archive('d')
  }
  await commit(store, write, { tenant: 'one' })
  await store.compact(Cart, 'c', { tenant: 'one', version: 1 })

  expect(await run('one', 'export', 'events', 'log.gz')).toEqual({
    status: 0,
    stdout: 'Exported 4 events to log.gz.\n',
    stderr: '',
  })
  const importing = startCommand(folder, ['import', 'events', '-', '--tenant', 'two', '--progress'])
  importing.child.stdin.end(readFileSync(join(folder, 'log.gz')))
  expect(await importing.ended).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/4 events, [\d,]+ a second\n$/),
  })

  const stored = (tenant) =>
    sql(
      `SELECT e.version, timestamp::text, e.id, stream_id, e.type, data, metadata, dates, tags, s.type AS stream_type, archived
       FROM ${schema}.em_history e JOIN ${schema}.em_streams s ON (s.tenant_id, s.id) = (e.tenant_id, stream_id)
       WHERE e.tenant_id = $1 ORDER BY position`,
      [tenant],
    )
  expect(await stored('two')).toEqual(await stored('one'))
  expect((await run('two', 'import', 'events', 'log.gz')).status).toBe(1)
  expect(await stored('two')).toHaveLength(4)
  expect(
    (await run('two', 'export', 'events', '--stream', 'c')).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).version),
  ).toEqual([1, 2])
})

test('an import that keeps versions refuses a stream that has moved on, and one that keeps ids refuses a repeat', async () => {
  const { store } = shop()
  const event = { stream: 'c', ...item(), id: '0190a1b2-0000-7000-8000-00000000000a' }
  const bulk = (more) => store.bulkAppend([{ ...event, ...more }], { tenant: 'one' })
  await bulk({ version: 1 })
  await expect(bulk({ version: 1, id: undefined })).rejects.toMatchObject({
    code: 'VERSION_CONFLICT',
    stream: 'c',
    expected: 0,
    actual: 1,
  })
  await expect(bulk()).rejects.toMatchObject({ code: 'ALREADY_EXISTS' })
  await store.compact(Cart, 'c', { tenant: 'one' })
  await expect(bulk()).rejects.toMatchObject({ code: 'ALREADY_EXISTS' })
})

test('exported documents import to the same data, and plain ones import too', async () => {
  const { store, run } = shop({ 'plain.json': JSON.stringify([{ id: 'a', n: 2 }, { n: 3 }], null, 2) })
  await store.bulkInsert(Note, [{ id: 'a', ...odd }, { id: 'b' }], { tenant: 'one' })
  await commit(store, (session) => session.delete(Note, 'b'), { tenant: 'one' })
  await run('one', 'export', 'documents', 'note', 'notes.ndjson')
  expect((await run('two', 'import', 'documents', 'note', 'notes.ndjson')).stdout).toBe(
    'Imported 2 documents: 2 new, 0 overwritten, 0 skipped.\n',
  )
  const stored = (tenant) =>
    Promise.all(
      ['a', 'b'].map((id) => store.session({ tenant }).loadWithMetadata(Note, id, { includeDeleted: true })),
    )
  expect(await stored('two')).toEqual(await stored('one'))
  expect(await run('two', 'import', 'documents', 'note', 'plain.json')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('same "id"'),
  })
  expect(
    (await run('two', 'import', 'documents', 'note', 'plain.json', '--on-duplicate', 'overwrite')).stdout,
  ).toContain('1 new, 1 overwritten')
})

test('a repeated key or a field of dates that export did not write is refused, with its place in a one-line array', async () => {
  const good = '{"stream":"c","type":"T","data":{"text":"a\\": b"}}'
  const { run } = shop({
    twice: `[${good},{"stream":"c","stream":"d","type":"T","data":1}]`,
    dates: '{"stream":"c","type":"T","data":1,"dates":{"start":"2026"}}',
  })
  expect((await run('one', 'import', 'events', 'twice')).stderr).toMatch(/line 1, record 2: .*same key twice/)
  expect((await run('one', 'import', 'events', 'dates')).stderr).toMatch(/line 1: The field "dates"/)
})

test('an export that fails leaves the earlier file as it was', async () => {
  const { folder, store, run } = shop({ 'log.ndjson': 'earlier' })
  await store.bulkAppend([{ stream: 'c', ...item() }], { tenant: 'one' })
  await store.compact(Cart, 'c', { tenant: 'one', archiver: 'discard' })
  expect(await run('one', 'export', 'events', 'log.ndjson')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('compaction removed'),
  })
  expect(await run('one', 'export', 'documents', 'typo', 'log.ndjson')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('It has: "note"'),
  })
  expect(readFileSync(join(folder, 'log.ndjson'), 'utf8')).toBe('earlier')
  expect(readdirSync(folder).filter((name) => name.includes('partial'))).toEqual([])
})

describe('files as people save them', () => {
  const values = [{ text: 'é😀 ] , " \\', list: [[1], {}] }, { n: 2 }]
  const lines = values.map((value) => JSON.stringify(value))
  const utf16 = (text) => Buffer.from(text, 'utf16le')

  /** Reads the bytes whole, and again one at a time, as a slow pipe may give them. */
  async function read(content) {
    const bytes = Buffer.from(content)
    const outcomes = []
    for (const chunks of [[bytes], Array.from(bytes, (byte) => Buffer.of(byte))]) {
      const records = []
      const source = (async function* () {
        yield* chunks
      })()
      try {
        for await (const { text } of readRecords(source, { bytes: 1000, depth: 200 }))
          records.push(JSON.parse(text))
        outcomes.push(records)
      } catch (error) {
        outcomes.push(`line ${error.line}: ${error.message}`)
      }
    }
    expect(outcomes[1]).toEqual(outcomes[0])
    return outcomes[0]
  }

  const forms = {
    lines: lines.join('\n'),
    CRLF: `\r\n${lines.join('\r\n\t\r\n')}\r\n`,
    CR: lines.join('\r'),
    array: ` ${JSON.stringify(values, null, 2)}\n`,
  }
  const encodings = {
    'UTF-8': (text) => text,
    'UTF-8 with a mark': (text) => `\ufeff${text}`,
    'UTF-16': (text) => utf16(`\ufeff${text}`),
    'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
    'UTF-16 without a mark': utf16,
    'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
    gzip: (text) => gzipSync(text),
  }

  test.each(Object.keys(encodings))('%s gives the same records in every form', async (encoding) => {
    for (const text of Object.values(forms)) expect(await read(encodings[encoding](text))).toEqual(values)
    for (const empty of ['', '[ ]']) expect(await read(encodings[encoding](empty))).toEqual([])
  })

  test.each([
    [
      'invalid UTF-8',
      Buffer.concat([Buffer.from('[{},\r\n\r\n{"a":"'), Buffer.of(0xe9), Buffer.from('"}]')]),
      /^line 3: .*UTF-8/,
    ],
    ['half a character in UTF-16', utf16('\ufeff{}\n{"a":"\ud83d"}'), /^line 2: .*UTF-16/],
    ['UTF-16 that is cut short', utf16('\ufeff{}\n{}').subarray(0, -1), /^line 2: .*UTF-16/],
    ['a part of a byte-order mark', Buffer.from('efbb7b7d', 'hex'), /^line 1: .*UTF-8/],
    ['UTF-32', Buffer.from('7b0000007d000000', 'hex'), /UTF-32/],
    ['gzip that is cut short', gzipSync(forms.lines).subarray(0, -6), /gzip data is damaged/],
    ['an array that is cut short', '[{},\n{}', /^line 2: .*not closed/],
    ['a comma too many', '[{},\n]', /^line 2: .*comma/],
    ['a second array', '[{}]\n[{}]', /^line 2: .*after the end/],
    ['a record over the limit', `{}\n"${'x'.repeat(2000)}"`, /^line 2: .*limit of 1000 bytes/],
  ])('%s is refused', async (_, content, message) => {
    expect(await read(content)).toMatch(message)
  })
})
