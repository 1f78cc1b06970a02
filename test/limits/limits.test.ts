import { expect, test } from 'vitest'
import { erminedb, project, startNode } from '../support/command.ts'
import { freshSchema } from '../support/database.ts'

const MIB = 2 ** 20
const CAPPED = { NODE_OPTIONS: '--max-old-space-size=200' }

const PROGRAM = `
  import { createStore, defineDocument } from 'erminedb'
  const User = defineDocument('user')
  const store = createStore({ schema: process.argv[2], documents: [User] })
  const write = async (queue) => {
    const session = store.session()
    queue(session)
    await session.commit()
  }
  const nest = (times, wrap, core) => Array.from({ length: times }).reduce(wrap, core)
  const nested = (levels) => nest(levels - 1, (inner) => ({ inner }), {})
  const users = () => store.session().query(User)
  const sized = (bytes) => ({ id: 'x', text: 'a'.repeat(bytes - '{"id":"x","text":""}'.length) })
  const cases = {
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
  const outcome = (call) => Promise.resolve().then(call).then(() => 'done', ({ name, message }) => name + ': ' + message.slice(-300))
  const results = {}
  for (const [name, [limit, far, run]] of Object.entries(cases)) {
    results[name] = [limit]
    for (const n of [limit, limit + 1, far]) results[name].push(await outcome(() => run(n)))
  }
  // Small in memory, and 2^100 values as JSON.
  const shared = nest(100, (inner) => [inner, inner], 'a'.repeat(1000))
  results.shared = [${16 * MIB}, 'done', await outcome(() => write((s) => s.store(User, { shared })))]
  console.log(JSON.stringify(results))
  await store.close()`

test('under a capped heap each limit can be reached, and anything past it is refused by name', async () => {
  const { status, stdout, stderr } = await startNode(
    project({ 'limits.mjs': PROGRAM }),
    ['limits.mjs', freshSchema()],
    CAPPED,
  ).ended
  expect([status, stderr]).toEqual([0, ''])
  for (const [name, [limit, at, ...past]] of Object.entries(JSON.parse(stdout))) {
    const refusal = expect.stringMatching(new RegExp(`^ErmineError: .*(limit of|at most) ${limit} `, 's'))
    expect([at, ...past], name).toEqual(['done', ...past.map(() => refusal)])
  }
})

const LINE = 32 * MIB + 65_536
const deep = (open, close) => `${open.repeat(100_000)}1${close.repeat(100_000)}`

test.each([
  ['a line at the limit', () => '{"stream":"c","type":"t","data":1}'.padEnd(LINE), undefined],
  ['a line past it', () => '{"stream":"c","type":"t","data":1}'.padEnd(LINE + 1), `limit of ${LINE} bytes`],
  [
    'wide data',
    () => `{"stream":"c","type":"t","data":[${'{},'.repeat(1e7)}1]}`,
    `limit of ${16 * MIB} bytes`,
  ],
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
])('import under a capped heap: %s', async (_, content, refusal) => {
  const folder = project({
    'erminedb.config.mjs': `export default { schema: '${freshSchema()}' }`,
    'in.ndjson': content(),
  })
  expect(await erminedb(folder, ['import', 'events', 'in.ndjson'], CAPPED)).toMatchObject(
    refusal ? { status: 1, stderr: expect.stringMatching(`line 1: .*${refusal}`) } : { status: 0 },
  )
})
