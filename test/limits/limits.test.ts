import { expect, test } from 'vitest'
import { erminedb, project, startNode } from '../support/command.ts'
import { freshSchema } from '../support/database.ts'

const MIB = 2 ** 20
const CAPPED = { NODE_OPTIONS: '--max-old-space-size=200' }

const PROGRAM = `
  import { createStore, defineDocument, defineMessage } from 'erminedb'
  const User = defineDocument('user')
  const Note = defineMessage('Note')
  const store = createStore({ schema: process.argv[2], documents: [User], messages: [Note] })
  const write = async (queue) => {
    const session = store.session()
    queue(session)
    await session.commit()
  }
  const nest = (times, wrap, core) => Array.from({ length: times }).reduce(wrap, core)
  const nested = (levels) => nest(levels - 1, (inner) => ({ inner }), {})
  const users = () => store.session().query(User)
  const sized = (bytes) => ({ id: 'x', text: 'a'.repeat(bytes - '{"id":"x","text":""}'.length) })
  // A document of exactly this size, which is mostly copies of one small member.
  const wide = (member, bytes) => {
    const [each, room] = [JSON.stringify(member).length + 1, bytes - '{"id":"x","list":[],"text":""}'.length + 1]
    return { id: 'x', list: new Array(Math.floor(room / each)).fill(member), text: 'a'.repeat(room % each) }
  }
  const keyed = (count, value) => {
    const object = {}
    for (let n = 0; n < count; n++) object['key-' + n] = value
    return object
  }
  const cases = {
    'a document of numbers': [${16 * MIB}, ${24 * MIB}, (n) => write((s) => s.store(User, wide(1, n)))],
    'an event of Dates': [${16 * MIB}, ${100 * MIB}, (n) => write((s) => s.events.append('c', [{ type: 't', data: wide(new Date(0), n) }]))],
    'a message of short texts': [${16 * MIB}, ${40 * MIB}, (n) => write((s) => s.send(Note(wide('a', n))))],
    'a bulk insert of empty objects': [${16 * MIB}, ${30 * MIB}, (n) => store.bulkInsert(User, [wide({}, n)], { onDuplicate: 'skip' })],
    'a bulk append of escapes': [${16 * MIB}, ${100 * MIB}, (n) => store.bulkAppend([{ stream: 'c', type: 't', data: '"'.repeat(n / 2 - 1) + 'a'.repeat(n % 2) }])],
    'a text of wildcards to look for': [${16 * MIB}, ${100 * MIB}, (n) => users().where('none', 'contains', '%'.repeat(n - 2)).count()],
    'tags of an event': [100, 2_000_000, (n) => write((s) => s.events.append('c', [{ type: 't', data: 1, tags: Array.from({ length: n }, (_, i) => 't' + i) }]))],
    'paths in a selection': [500, 1_300_000, (n) => users().select(keyed(n, 'a')).limit(0).all()],
    'bytes of a document': [${16 * MIB}, ${100 * MIB}, (n) => write((s) => s.store(User, sized(n)))],
    'bytes of an event': [${16 * MIB}, ${100 * MIB}, (n) => write((s) => s.events.append('c', [{ type: 't', data: sized(n) }]))],
    'levels of a document': [200, 200_000, (n) => write((s) => s.store(User, nested(n)))],
    'levels of an event': [200, 200_000, (n) => write((s) => s.events.append('c', [{ type: 't', data: nested(n) }]))],
    'bytes of an id': [512, ${10 * MIB}, (n) => write((s) => s.store(User, { id: 'a'.repeat(n) }))],
    'bytes of a stream id': [512, ${10 * MIB}, (n) => write((s) => s.events.append('a'.repeat(n), [{ type: 't', data: 1 }]))],
    'levels of a filter': [100, 200_000, (n) => users().where((f) => nest(n - 1, (inner) => f.not(inner), f('a', '=', 1))).count()],
    'values in a list': [100_000, 3_000_000, (n) => users().where('a', 'in', Array.from({ length: n }, (_, i) => i)).count()],
    'keys in a path': [200, 5_000_000, (n) => users().where('a.'.repeat(n - 1) + 'a', '=', 1).count()],
  }
  let slowest = 0
  const outcome = (call, start = performance.now()) => Promise.resolve().then(call).then(() => 'done', ({ name, message }) => {
    slowest = Math.max(slowest, performance.now() - start)
    return name + ': ' + message.slice(-300)
  })
  const results = {}
  for (const [name, [limit, far, run]] of Object.entries(cases)) {
    results[name] = [limit]
    for (const n of [limit, limit + 1, far]) results[name].push(await outcome(() => run(n)))
  }
  const tooLarge = {
    'small in memory, and 2^100 values as JSON': () => write((s) => s.store(User, { shared: nest(100, (inner) => [inner, inner], 0) })),
    'six times as long when escaped': () => write((s) => s.store(User, { text: '\\x01'.repeat(${16 * MIB - 100}) })),
    'metadata that is merged': () => store.session({ metadata: keyed(1_300_000, 1) }).events.append('c', [{ type: 't', data: 1, metadata: { a: 1 } }], { metadata: { b: 1 } }),
  }
  for (const [name, run] of Object.entries(tooLarge)) results[name] = [${16 * MIB}, 'done', await outcome(run)]
  console.log(JSON.stringify({ results, slowest }))
  await store.close()`

test('under a capped heap each limit can be reached, and anything past it is refused by name', async () => {
  const { status, stdout, stderr } = await startNode(
    project({ 'limits.mjs': PROGRAM }),
    ['limits.mjs', freshSchema()],
    CAPPED,
  ).ended
  expect([status, stderr]).toEqual([0, ''])
  const { results, slowest } = JSON.parse(stdout)
  console.log(`The slowest refusal took ${Math.round(slowest)} ms, with the making of its input.`)
  for (const [name, [limit, at, ...past]] of Object.entries(results)) {
    const refusal = expect.stringMatching(new RegExp(`^ErmineError: .*(limit of|at most) ${limit} `, 's'))
    expect([at, ...past], name).toEqual(['done', ...past.map(() => refusal)])
  }
}, 180_000)

const LINE = 32 * MIB + 65_536
const deep = (open, close) => `${open.repeat(100_000)}1${close.repeat(100_000)}`
const empties = (bytes) => `[${'{},'.repeat(bytes / 3)}1]`
const fields = (count, value) => Array.from({ length: count }, (_, n) => `"${n}":${value}`).join()
const event = (data, more = '') => `{"stream":"c","type":"t","data":${data}${more}}`
const TEXT = `"${'a'.repeat(8 * MIB)}"`
const SIZE = `limit of ${16 * MIB} bytes`

async function expectImport(what, content, refusal) {
  const folder = project({
    'erminedb.config.mjs': `import { defineDocument } from 'erminedb'
      export default { schema: '${freshSchema()}', documents: [defineDocument('user')] }`,
    'in.ndjson': content(),
  })
  expect(await erminedb(folder, ['import', ...what, 'in.ndjson'], CAPPED)).toMatchObject(
    refusal ? { status: 1, stderr: expect.stringMatching(`line 1: .*${refusal}`) } : { status: 0 },
  )
}

test.each([
  ['a line at the limit', () => '{"stream":"c","type":"t","data":1}'.padEnd(LINE), undefined],
  ['a line past it', () => '{"stream":"c","type":"t","data":1}'.padEnd(LINE + 1), `limit of ${LINE} bytes`],
  ['wide data', () => event(empties(3e7)), SIZE],
  ['wide metadata', () => event(1, `,"metadata":{"a":${empties(3e7)}}`), SIZE],
  ['numbers that are longer when stored', () => event(`[${'1e20,{},{},{},'.repeat(1e6)}1]`), SIZE],
  ['wide tags', () => event(1, `,"tags":${empties(15e6)}`), `limit of ${MIB} bytes`],
  ['a million unknown fields', () => event(1, `,${fields(1.2e6, '{}')}`), `limit of ${MIB} bytes`],
  ['a wide note of dates', () => event(TEXT, `,"dates":${empties(23e6)}`), 'note of dates has more members'],
  ['numbers up to the limit', () => event(`[${'1,'.repeat(8 * MIB - 2)}1e1]`), undefined],
  [
    'data at the limit, in a longer spelling',
    () =>
      `{"stream":"c","type":"t","data":[ 1.000, "\\u0061\\/${'a'.repeat(16 * MIB - '[1,"a/"]'.length)}" ]}`,
    undefined,
  ],
  ['deep data', () => `{"stream":"c","type":"t","data":${deep('[', ']')}}`, 'limit of 200 levels'],
  [
    'a deep note of dates',
    () => `{"stream":"c","type":"t","data":1,"dates":${deep('{"a":', '}')}}`,
    'limit of 200 levels',
  ],
  [
    'ten million levels',
    () => `{"stream":"c","type":"t","data":${'['.repeat(1e7)}${']'.repeat(1e7)}}`,
    'limit of 200 levels',
  ],
])('import of events under a capped heap: %s', (_, content, refusal) =>
  expectImport(['events'], content, refusal),
)

test.each([
  ['millions of keys', () => `{${fields(2.2e6, '{}')}}`, SIZE],
  ['fields that are too large together', () => `{"a":${empties(15e6)},"b":${empties(15e6)}}`, SIZE],
  [
    'the same with a key that export moves',
    () => `{"a":${empties(15e6)},"$ermine":{"own":${empties(15e6)}}}`,
    SIZE,
  ],
  ['wide notes', () => `{"a":${TEXT},"$ermine":{"x":${empties(23e6)}}}`, 'note of dates has more members'],
  ['millions of broken keys', () => `{${'"\\x":1,'.repeat(4e6)}"a":1}`, 'not valid JSON'],
  ['a wide line that is cut short', () => `{"a":${empties(3e7).slice(0, -2)}`, SIZE],
  ['a wide array in place of an object', () => `[${empties(3e7)}]`, 'It holds an array'],
  [
    'small objects up to the limit',
    () => `{"a":[${'{"sku":"a:1","qty":12,"price":9.5},'.repeat(479_000)}1]}`,
    undefined,
  ],
])('import of documents under a capped heap: %s', (_, content, refusal) =>
  expectImport(['documents', 'user'], content, refusal),
)
