import { request } from 'node:http'
import { Hono } from 'hono'
import { describe, expect, test } from 'vitest'
import { builtStore, createConsole, ermine } from '../support/built.ts'
import { project, startCommand } from '../support/command.ts'
import { commit, failureOf, range, sql } from '../support/database.ts'

const { defineDocument, defineEvent, multiStream, singleStream, subscription } = ermine
const Added = defineEvent('Added')
const Note = defineDocument('note', { softDelete: true })
const Cart = singleStream('cart', { initial: () => ({ items: [] }) }).on(Added, ({ items }, { data }) => ({
  items: [...items, data],
}))
const Total = multiStream('total', { initial: () => ({}) }).on(
  Added,
  () => 'all',
  (view) => view,
)
const config = {
  documents: [Note],
  projections: [Cart, Total],
  subscriptions: [subscription('mailer', { handle() {} })],
}

function open(store, options) {
  const page = createConsole(store, { authorize: () => true, ...options })
  const call = (query, init) => page(new Request(`http://app.test/admin?${new URLSearchParams(query)}`, init))
  return {
    call,
    get: async (api, given) => (await call({ api, ...given })).json(),
    post: (api, body, headers) =>
      call(
        { api },
        {
          method: 'POST',
          body: JSON.stringify(body),
          headers: { 'content-type': 'application/json', ...headers },
        },
      ),
  }
}

test('mounting needs an authorize function, which decides on every request', async () => {
  const store = builtStore(config)
  expect(await failureOf(() => createConsole(store, {}))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringContaining('authorize'),
  })
  const statuses = async (authorize, more) => {
    const { call, post } = open(store, { authorize, ...more })
    return (await Promise.all([call({}), call({ api: 'streams' }), post('pause', { name: 'mailer' })])).map(
      ({ status }) => status,
    )
  }
  expect(await statuses(() => false)).toEqual([403, 403, 403])
  expect(await statuses(() => 'yes')).toEqual([403, 403, 403])
  expect(await statuses(() => Promise.reject(new Error('secret')))).toEqual([500, 500, 500])
  expect(await statuses(() => Response.redirect('http://app.test/login'))).toEqual([302, 302, 302])
  expect(await statuses(() => 'read-only')).toEqual([200, 200, 403])
  expect(await statuses(() => true, { readOnly: true })).toEqual([200, 200, 403])
  expect((await store.status()).projections.at(-1).state).toBe('stopped')
  expect(await statuses(async () => true)).toEqual([200, 200, 200])
  expect((await store.status()).projections.at(-1).state).toBe('paused')
})

test('another site can neither read nor act, and the page allows no other code', async () => {
  const store = builtStore(config)
  const { call, post } = open(store)
  const pause = async (headers) => (await post('pause', { name: 'mailer' }, headers)).status
  expect(await pause({ origin: 'http://evil.test' })).toBe(403)
  expect(await pause({ origin: 'null' })).toBe(403)
  expect(await pause({ 'content-type': 'text/plain' })).toBe(415)
  expect((await call({ api: 'pause', name: 'mailer' })).status).toBe(404)
  expect((await call({ api: 'streams' }, { headers: { 'sec-fetch-site': 'same-site' } })).status).toBe(403)
  expect(await pause({ origin: 'http://app.test' })).toBe(200)

  const app = new Hono().mount('/ops', createConsole(store, { authorize: () => true }))
  const page = await app.request('/ops', { headers: { 'sec-fetch-site': 'cross-site' } })
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+'; /,
  )
  expect(await page.text()).not.toMatch(/(src|href)="(?!data:)/)
})

test('looking at a tenant shows only its data, and creates no new one', async () => {
  const store = builtStore({ ...config, tenancy: { strategy: 'schema' } })
  const { get } = open(store)
  for (const tenant of ['a', 'b'])
    await commit(store, (session) => session.events.append('s', [Added(tenant)]), {
      tenant,
      metadata: { correlationId: 'c' },
    })
  try {
    expect(await get('latest', { tenant: 'a' })).toMatchObject([{ data: { text: '"a"' } }])
    expect((await get('correlated', { tenant: 'b', id: 'c' })).items).toMatchObject([
      { data: { text: '"b"' } },
    ])
    for (const api of ['streams', 'overview', 'letters'])
      expect(await get(api, { tenant: 'typo' })).toMatchObject({ code: 'UNKNOWN_TENANT' })
    expect(await get('streams')).toMatchObject({ code: 'UNKNOWN_TENANT' })
    expect((await get('tenants')).map(({ name }) => name)).toEqual(['a', 'b'])
    expect(await get('overview')).toMatchObject({
      position: 2,
      consumers: [{}, { name: 'total', lag: 2 }, {}],
    })
  } finally {
    for (const { schema } of await store.tenants.list()) await sql(`DROP SCHEMA "${schema}" CASCADE`)
  }
})

test("a tenant's rebuild shows as that tenant's", async () => {
  const store = builtStore({ ...config, tenancy: { strategy: 'shared' } })
  const { get, post } = open(store)
  await commit(store, (session) => session.events.append('s', [Added()]), { tenant: 'a' })
  await post('rebuild', { name: 'cart', tenant: 'a' })
  const rebuildFor = async (tenant) => (await get('overview', { tenant })).consumers[0].rebuild
  await expect.poll(() => rebuildFor('')).toMatchObject({ phase: 'done', tenant: 'a' })
  expect(await rebuildFor('b')).toBeNull()
})

test('lists page without loss, a search crosses stretches of the log, and bad arguments are named', async () => {
  const store = builtStore(config)
  const { get, call, post } = open(store)
  const all = async (api, given, after = '') => {
    const { items, next } = await get(api, { ...given, after })
    return next ? [...items, ...(await all(api, given, next))] : items
  }
  const { events } = await commit(store, (session) => session.events.append('first', [Added(0)]))
  await sql(`SELECT setval('${store.schema}.em_positions', 600000)`)
  await commit(
    store,
    (session) => {
      for (const n of range(120)) {
        session.store(Note, { id: String(n), n, at: new Date(n) })
        for (const stream of ['long', `s${n}`]) session.events.append(stream, [Added(n)])
      }
      session.delete(Note, '119')
    },
    { metadata: { correlationId: events[0].id } },
  )
  expect(await all('streams', { prefix: 's' })).toHaveLength(120)
  expect((await all('timeline', { stream: 'long' })).map(({ version }) => version)).toEqual(
    range(120).map((n) => 120 - n),
  )
  expect(new Set((await all('correlated', { id: events[0].id })).map(({ id }) => id)).size).toBe(241)
  const count = async (filter) => (await all('documents', { type: 'note', ...filter })).length
  const filters = [
    {},
    { deleted: 'yes' },
    { path: 'n', operator: '>=', value: '100' },
    { path: '$id', value: '7' },
    { path: 'at', operator: '<', value: new Date(3).toISOString() },
  ]
  expect(await Promise.all(filters.map(count))).toEqual([119, 120, 19, 1, 3])
  expect(await get('moment', { stream: 'long', version: 3 })).toMatchObject({
    view: 'cart',
    changes: [{ path: 'items.2', before: null, after: { text: '2' } }],
  })

  const bad = [
    call({ api: 'timeline', stream: 'long', after: '-1' }),
    call({ api: 'documents', type: 'note', path: 'n', operator: '; --' }),
    call({ api: 'documents', type: 'note', after: 'junk' }),
    call({ api: 'correlated', id: '\0' }),
    post('rewind', { name: 'mailer', to: 'yesterday' }),
    post('rewind', { name: 'mailer', to: '2026-02-30T00:00Z' }),
    post('rebuild', { name: 'mailer' }),
    post('pause', { name: 7 }),
    post('pause', null),
  ]
  expect((await Promise.all(bad)).map(({ status }) => status)).toEqual(bad.map(() => 400))
})

describe('erminedb console', () => {
  const start = (args, env) =>
    startCommand(
      project({ 'erminedb.config.mjs': "export default { schema: 'never_made' }" }),
      ['console', '--port', '0', ...args],
      env,
    )
  async function urlOf({ output }) {
    await expect.poll(() => output.stdout + output.stderr).toContain('The console is at')
    return /http:\S+/.exec(output.stdout)[0]
  }
  const ask = (url, headers) =>
    new Promise((resolve, reject) =>
      request(url, { headers }, (response) => resolve(response.resume()))
        .on('error', reject)
        .end(),
    )

  test('listens on loopback, checks the host, migrates nothing, and stops on a signal', async () => {
    const running = start(['--read-only'])
    const url = await urlOf(running)
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/)
    const hosts = ['localhost:9', 'evil.test', '127.0.0.1.evil.test']
    expect(
      (await Promise.all(hosts.map((host) => ask(url, { host })))).map(({ statusCode }) => statusCode),
    ).toEqual([200, 403, 403])
    const read = async (api) => (await fetch(`${url}?api=${api}`)).json()
    expect([await read('setup'), await read('streams')]).toMatchObject([
      { readOnly: true },
      { code: 'SCHEMA_OUT_OF_DATE' },
    ])
    expect((await read('migrations'))[0].changes).toContain('create the event log')
    running.child.kill('SIGTERM')
    expect(await running.ended).toMatchObject({ status: 0, stderr: '' })
  })

  test('needs a token beyond loopback, and then asks everybody for it', async () => {
    expect(await start(['--host', '0.0.0.0']).ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs a token'),
    })
    const token = 'sixteen+chars; or=more'
    const running = start([], { ERMINE_CONSOLE_TOKEN: token })
    const url = await urlOf(running)
    const { statusCode, headers } = await ask(`${url}?token=${encodeURIComponent(token)}`)
    expect([statusCode, headers['set-cookie'][0]]).toEqual([303, expect.stringContaining('HttpOnly')])
    const tries = [
      {},
      { authorization: 'Bearer wrong' },
      { authorization: `Bearer ${token}` },
      { cookie: headers['set-cookie'][0].split(';')[0] },
    ]
    expect((await Promise.all(tries.map((each) => ask(url, each)))).map((each) => each.statusCode)).toEqual([
      401, 401, 200, 200,
    ])
    expect(running.output.stdout).not.toContain('sixteen')
  })
})
