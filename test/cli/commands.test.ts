import { join } from 'node:path'
import { startPostgres } from 'erminedb/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { erminedb, project, startCommand, startNode } from '../support/command.ts'
import { commit, freshSchema, openStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { item, sales } from '../support/shop.ts'

function shop(files = {}) {
  const schema = freshSchema()
  const folder = project({
    'erminedb.config.mjs': `
      import { defineConfig, defineEvent, multiStream } from 'erminedb'
      const ItemAdded = defineEvent('ItemAdded')
      const Sales = multiStream('sales', { initial: (id) => ({ id, sold: 0 }) })
        .on(ItemAdded, (event) => event.data.sku, (view, event) => ({ ...view, sold: view.sold + event.data.qty }))
      export default defineConfig({ schema: '${schema}', projections: [Sales], daemon: { leaseTime: 2000 } })`,
    ...files,
  })
  const Sales = sales('async')
  return { folder, schema, Sales, store: openStore({ schema, projections: [Sales] }) }
}

const line = (fields = {}) => JSON.stringify({ stream: 'c', ...item(), ...fields })

/** One line on standard error, which a stack trace could not be. */
function expectFailure(result, message) {
  expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/^erminedb: [^\n]+\n$/) })
  expect(result.stderr).toMatch(message)
}

test('status reports without changing anything, and migrate applies once', async () => {
  const { folder, store } = shop({ 'src/deep/empty': '' })
  expect(await erminedb(folder, ['status'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('create table "em_view_sales"'),
  })
  expect((await erminedb(folder, ['migrate'])).stdout).toContain('create table "em_view_sales"')
  expect((await erminedb(join(folder, 'src/deep'), ['migrate'])).stdout).toContain('is up to date')
  await commit(store, (session) => session.events.append('c', [item()]))
  expect((await erminedb(folder, ['status'])).stdout).toMatch(/sales +projection +stopped +0 +1 +-/)
  const { stdout } = await erminedb('/', [
    'status',
    '--json',
    '--config',
    join(folder, 'erminedb.config.mjs'),
  ])
  expect(JSON.parse(stdout)).toEqual({ ...(await store.status()), pendingMigrations: [] })
})

describe('the daemon', () => {
  async function startSidecar(folder) {
    const sidecar = startCommand(folder, ['daemon'])
    await expect.poll(() => sidecar.output.stdout).toContain('The daemon is running')
    return sidecar
  }

  test.each(['SIGTERM', 'SIGINT'])('builds views, and stops cleanly on %s', async (signal) => {
    const { folder, store, Sales } = shop()
    const { child, ended } = await startSidecar(folder)
    await commit(store, (session) => session.events.append('c', [item(3)]))
    await store.waitForProjections()
    expect(await store.session().load(Sales, 'a')).toEqual({ id: 'a', sold: 3 })
    child.kill(signal)
    expect(await ended).toEqual({ status: 0, stdout: expect.stringContaining('has stopped'), stderr: '' })
    expect((await store.status()).projections).toMatchObject([{ owner: null }])
  })
})

describe('import events', () => {
  const lines = [
    line({ timestamp: '2010-10-02T09:20:39.266+02:00', data: { sku: 'é😀', qty: 1 } }),
    line({ stream: 'd' }),
  ]

  test.each([
    ['a clean file', `${lines.join('\n')}\n`],
    ['a byte-order mark, CRLF, blank lines and no last line end', `\ufeff${lines.join('\r\n \r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le')],
  ])('reads %s', async (_, content) => {
    const { folder, store } = shop({ 'log.ndjson': content })
    expect(await erminedb(folder, ['import', 'events', 'log.ndjson'])).toEqual({
      status: 0,
      stdout: 'Imported 2 events into 2 streams, up to position 2.\n',
      stderr: '',
    })
    expect(await store.session().events.read('c')).toMatchObject([
      { data: { sku: 'é😀' }, timestamp: new Date('2010-10-02T07:20:39.266Z') },
    ])
  })

  test.each([
    ['broken JSON', '{"stream": \x1b[2J', /not valid JSON/],
    ['a missing field', '{"stream":"c","data":{}}', /no "type"/],
    ['an unknown field', line({ timestmap: 1 }), /"timestmap" would be lost/],
    ['a stream id that is no text', line({ stream: 7 }), /stream id must be text/],
    ['NUL', line({ data: { a: '\0' } }), /"a" holds a NUL/],
    ['a time with no zone', line({ timestamp: '2010-10-02T09:20:39' }), /with a zone/],
    ['a day that does not exist', line({ timestamp: '2010-02-30T09:20:39Z' }), /no ISO 8601 time/],
    ['an integer too big to keep', '{"stream":"c","type":"T","data":{"n":9007199254740993}}', /too big/],
    [
      'the same with a fraction',
      '{"stream":"c","type":"T","data":[1e21,0.0,9007199254740993.0]}',
      /"9007199254740993.0"/,
    ],
    [
      'a number that would vanish',
      '{"stream":"c","type":"T","data":[0.10000000000000001,1e-400]}',
      /"1e-400"/,
    ],
    ['Latin-1', Buffer.from(line({ stream: 'é' }), 'latin1'), /not valid UTF-8/],
  ])('refuses %s by its line, and imports nothing', async (_, bad, message) => {
    const good = `${line({ data: { id: '9007199254740993' } })}\n`.repeat(3000)
    const { folder, store } = shop({
      'log.ndjson': Buffer.concat([good, '\n', bad, '\n', good].map((part) => Buffer.from(part))),
    })
    const result = await erminedb(folder, ['import', 'events', 'log.ndjson'])
    expectFailure(result, message)
    expect(result.stderr).toMatch(/log.ndjson, line 3002: .* Nothing was imported/)
    expect(result.stderr).not.toContain('\x1b')
    expect((await store.status()).position).toBe(0)
  })

  test('refuses a file that is not there', async () => {
    expectFailure(
      await erminedb(shop().folder, ['import', 'events', 'typo']),
      /Cannot read typo: there is no such file/,
    )
  })
})

describe('one clear message and status 1', () => {
  const commands = [['migrate'], ['status'], ['daemon'], ['import', 'events', 'log.ndjson']]

  test.each(commands)('when the server is unreachable: %s', async (...command) => {
    const proxy = await startProxy()
    proxy.down = true
    const result = await erminedb(shop({ 'log.ndjson': line() }).folder, command, { DATABASE_URL: proxy.url })
    expectFailure(result, /Cannot connect to PostgreSQL at 127.0.0.1:\d+.* Check that the server is running/)
  })

  test('for a wrong password, database or URL, or a stopped server, and never with the password', async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const { folder } = shop()
    const fails = async (url, message) => {
      const result = await erminedb(folder, ['migrate'], { DATABASE_URL: url, PGHOST: '', PGDATABASE: '' })
      expectFailure(result, message)
      expect(result.stderr).not.toMatch(new RegExp(`hunter2|${new URL(postgres.url).password}`))
    }
    await fails(
      postgres.url.replace(/:\w+@/, ':hunter2@'),
      /password authentication failed.* Check the user name and password/,
    )
    await fails(`${postgres.url}_typo`, /does not exist.* Create the database/)
    await fails(`postgres://me:hunter2#/@127.0.0.1:${postgres.port}/db`, /percent-encode/)
    await fails(`postgres://127.0.0.1:${postgres.port}/hunter2@127.0.0.1/db`, /percent-encode/)
    await fails('host=127.0.0.1 password=hunter2', /not a URL/)
    await fails('', /Set DATABASE_URL/)
    await postgres.stop()
    await fails(postgres.url, /ECONNREFUSED/)
  })

  test.each([
    ['missing', {}, /No config was found.* Create erminedb.config.ts/],
    [
      'throws',
      { 'erminedb.config.mjs': `throw new Error('no\\npostgres://me:hunter2@db')` },
      /failed to load: no postgres:\/\/me:\*\*\*@db/,
    ],
    [
      'leaves a promise to reject',
      { 'erminedb.config.ts': `Promise.reject(new Error('late')); export default {}` },
      /nothing caught: late/,
    ],
    ['cannot be parsed', { 'erminedb.config.ts': 'export default {' }, /failed to load/],
    [
      'imports what is not there',
      { 'erminedb.config.mts': `import './gone.ts'` },
      /failed to load: Cannot find module '.\/gone.ts'/,
    ],
    ['exports nothing', { 'erminedb.config.ts': 'export const config = {}' }, /no default export/],
    ['has a typo', { 'erminedb.config.js': 'export default { shema: "a" }' }, /no option "shema"/],
  ])('when the config %s', async (_, files, message) => {
    expectFailure(await erminedb(project(files), ['migrate']), message)
  })
})

test.each([[[]], [['nonsense']], [['migrate', '--nonsense']], [['import', 'events']]])(
  'wrong usage has status 2: %j',
  async (args) => {
    expect(await erminedb(project(), args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/usage/i),
    })
  },
)

test('a program ends by itself once its store is closed, with no timer or socket left', async () => {
  const folder = project({
    'main.mjs': `
      import { createStore, startDaemon, subscription } from 'erminedb'
      const store = createStore({ schema: '${freshSchema()}', subscriptions: [subscription('s', { handle() {} })] })
      await startDaemon(store, { pollInterval: 600000, leaseTime: 600000, stopTimeout: 600000 })
      const session = store.session()
      session.events.append('c', [{ type: 'T', data: {} }])
      await session.commit()
      await store.waitForProjections({ timeout: 600000 })
      await store[Symbol.asyncDispose]()
      console.log(process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length)`,
  })
  expect(await startNode(folder, ['main.mjs']).ended).toEqual({ status: 0, stdout: '0\n', stderr: '' })
})
