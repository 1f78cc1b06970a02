import { startPostgres } from 'erminedb/testing'
import { expect, onTestFinished, test } from 'vitest'
import { erminedb, project, startCommand, startNode } from '../support/command.ts'
import { databaseUrl, freshSchema, openStore, range, sql } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import {
  append,
  cart,
  catchUp,
  counters,
  item,
  recorder,
  statusOf,
  totals,
  User,
  Viewed,
} from '../support/shop.ts'

function shop(files = {}, connection = databaseUrl()) {
  const schema = freshSchema()
  const config = `
    import { defineDocument, defineEvent, flatTable, multiStream, singleStream, subscription } from 'erminedb'
    const [ItemAdded, Viewed, User] = [defineEvent('ItemAdded'), defineEvent('Viewed'), defineDocument('user')]
    const pause = () => new Promise((resolve) => setTimeout(resolve, Number(process.env.PAUSE ?? 0)))
    export default {
      schema: '${schema}',
      daemon: { leaseTime: 1500 },
      timeouts: { idleTransaction: 1000 },
      documents: [User],
      projections: [
        singleStream('cart_async', { lifecycle: 'async', partitions: 3, batchSize: 50, initial: () => ({ items: 0 }) })
          .enrich(pause)
          .on(ItemAdded, ({ items }) => ({ items: items + 1 }))
          .on(defineEvent('Abandoned'), () => null),
        multiStream('sales_async', { initial: () => ({ sold: 0 }) }).on(ItemAdded, ({ data }) => data.sku, ({ sold }, _, { append }) => {
          append('effects', [Viewed()])
          return { sold: sold + 1 }
        }),
        flatTable('skus_async', { key: { sku: 'text' }, columns: { sold: 'integer' } })
          .on(ItemAdded, ({ data }) => ({ key: { sku: data.sku }, increment: { sold: 1 } })),
      ],
      subscriptions: [
        subscription('recorder', { events: [ItemAdded], partitions: 2, handle: (events, { session }) => events.map(() => session.insert(User, {})) }),
      ],
    }`
  const folder = project({ 'erminedb.config.mjs': config, ...files })
  const views = counters('async')
  return {
    folder,
    schema,
    views,
    store: openStore({
      connection,
      schema,
      documents: [User],
      projections: views,
      subscriptions: [recorder().subscription],
    }),
  }
}

async function startSidecar(folder, args = [], env = {}) {
  const sidecar = startCommand(folder, ['daemon', ...args], env)
  await expect.poll(() => sidecar.output.stdout).toContain('The daemon is running')
  return sidecar
}

const fill = (store, count) =>
  store.bulkAppend(range(count).map((n) => ({ stream: `c${n % 30}`, ...item(1, `k${n % 7}`) })))

test('daemons are killed and frozen under load, and every count is exact', { timeout: 120_000 }, async () => {
  const { folder, store, views } = shop()
  let [written, writing] = [0, true]
  const load = Promise.all(
    range(2).map(async () => {
      while (writing) await append(store, `c${written++ % 30}`, [item(1, `k${written % 7}`)])
    }),
  )
  const stopLoad = () => {
    writing = false
    return load
  }
  onTestFinished(stopLoad)
  const hasWork = async ({ child }) =>
    (await store.status()).projections.some(({ owner }) => owner?.includes(`:${child.pid}:`))
  const daemons = await Promise.all(range(3).map(() => startSidecar(folder)))
  for (const [round, signal] of ['SIGSTOP', 'SIGKILL', 'SIGSTOP', 'SIGKILL'].entries()) {
    const victim = daemons[round % 3]
    await expect.poll(() => hasWork(victim)).toBe(true)
    victim.child.kill(signal)
    await expect.poll(() => hasWork(victim)).toBe(false)
    await store.waitForProjections()
    if (signal === 'SIGSTOP') victim.child.kill('SIGCONT')
    else daemons[round % 3] = await startSidecar(folder)
  }
  await stopLoad()
  await store.waitForProjections()
  const session = store.session()
  const counts = [
    ...(await totals(store, views)),
    await session.query(User).count(),
    await session.events.query({ types: [Viewed] }).count(),
  ]
  expect(counts).toEqual(range(5).map(() => written))
})

test('PostgreSQL restarts under two daemons while one is frozen, and each event takes effect once', async () => {
  const postgres = await startPostgres()
  onTestFinished(() => postgres.stop())
  const { folder, store, views } = shop({}, postgres.url)
  const [frozen] = await Promise.all(
    range(2).map(() => startSidecar(folder, [], { DATABASE_URL: postgres.url })),
  )
  await fill(store, 3000)
  await store.waitForProjections({ position: 1 })
  frozen.child.kill('SIGSTOP')
  await postgres.restart()
  await expect.poll(() => store.status()).toBeDefined()
  await fill(store, 500)
  await store.waitForProjections()
  frozen.child.kill('SIGCONT')
  await expect.poll(async () => JSON.stringify(await store.status())).toContain(`:${frozen.child.pid}:`)
  await fill(store, 500)
  await store.waitForProjections()
  const session = store.session()
  const sum = async (view, path) => session.query(view).sum(path)
  expect([
    await sum(views[0], 'items'),
    await sum(views[1], 'sold'),
    await session.query(User).count(),
  ]).toEqual([4000, 4000, 4000])
})

test('a process freezes inside a transaction that has appended, and delivery resumes by itself', async () => {
  const script = `
    import { createStore, singleStream } from 'erminedb'
    import config from './erminedb.config.mjs'
    const Freezer = singleStream('freezer').evolve(() => {
      console.log('appended')
      return process.kill(process.pid, 'SIGSTOP')
    })
    const session = createStore({ ...config, projections: [Freezer] }).session()
    session.events.append('frozen', [{ type: 'ItemAdded', data: { sku: 'a', qty: 1 } }])
    await session.commit()`
  const { folder, store, views } = shop({ 'freeze.mjs': script })
  await store.migrate()
  const { output } = startNode(folder, ['freeze.mjs'])
  await expect.poll(() => output.stdout).toContain('appended')
  await append(store, 'c')
  await catchUp(store)
  expect(await totals(store, views)).toEqual([1, 1, 1])
})

test('a killed rebuild harms nothing, and the next one shows its progress', async () => {
  const { folder, schema, store, views } = shop()
  await fill(store, 600)
  await catchUp(store)
  await sql(`UPDATE ${schema}.em_view_cart_async SET data = '{"items": 1}'`)
  const { child, ended } = startCommand(folder, ['rebuild', 'cart_async'], { PAUSE: '1000' })
  await expect.poll(async () => (await statusOf(store, 'cart_async')).rebuild?.position).toBeGreaterThan(0)
  child.kill('SIGKILL')
  await ended
  expect(await totals(store, views)).toEqual([30, 600, 600])
  const result = await erminedb(folder, ['rebuild', '--all', '--progress'])
  expect(result).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^(Rebuilt \w+ up to position 600 in [\d.]+ s\.\n){3}$/),
  })
  expect(result.stderr).toMatch(/\[#{24}\] 100%, [\d,]+ a second, 0.0 s left, switching cart_async/)
  expect(await totals(store, views)).toEqual([600, 600, 600])
  expect(await erminedb(folder, ['rebuild', 'cart_async', 'typo'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('"typo". It has:'),
  })
  expect((await erminedb(folder, ['rebuild'])).status).toBe(2)
})

test('the health port tells liveness from readiness through an outage, and the log is JSON', async () => {
  const { folder, store } = shop()
  const proxy = await startProxy()
  const { output, child, ended } = await startSidecar(
    folder,
    ['--json', '--health-port', '0', '--health-host', '127.0.0.1'],
    { DATABASE_URL: proxy.url },
  )
  const logged = () =>
    output.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
  const [{ port }] = logged()
  const probe = () =>
    Promise.all(
      ['livez', 'readyz', 'other'].map(
        async (path) => (await fetch(`http://127.0.0.1:${port}/${path}`)).status,
      ),
    )
  await expect.poll(probe).toEqual([200, 200, 404])
  proxy.down = true
  proxy.cutAll()
  await expect.poll(probe).toEqual([200, 503, 404])
  proxy.down = false
  await expect.poll(probe).toEqual([200, 200, 404])
  await append(store, 'c')
  await store.waitForProjections()
  const taken = await erminedb(folder, [
    'daemon',
    '--health-port',
    String(port),
    '--health-host',
    '127.0.0.1',
  ])
  expect(taken).toMatchObject({ status: 1, stderr: expect.stringContaining('Choose another --health-port') })
  child.kill('SIGTERM')
  expect((await ended).status).toBe(0)
  expect(logged()).toContainEqual(
    expect.objectContaining({ level: 'info', name: 'cart_async', partition: 2 }),
  )
  expect(logged()).toContainEqual(
    expect.objectContaining({
      level: 'warn',
      error: { code: 'CONNECTION_FAILED', message: expect.any(String) },
    }),
  )
})

test('status says what nobody runs, and what this config lacks', async () => {
  const { folder, schema, store } = shop()
  await openStore({ schema, projections: [cart('inline')] }).migrate()
  await append(store, 'c')
  await store.pause('recorder')
  const { stdout } = await erminedb(folder, ['status'])
  expect(stdout).toMatch(/recorder +subscription +paused +0 +1 +-/)
  expect(stdout).toContain('Nobody runs cart_async, sales_async, skus_async, recorder.')
  expect(stdout).toContain('also knows cart, which this config lacks')
})
