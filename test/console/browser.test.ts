import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { builtStore, chromiumPath, createConsole, ermine, trackMessages } from '../support/built.ts'
import { begin, commit, range } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'

if (!chromiumPath)
  console.warn('The tests of the console in a browser are skipped. Install Chromium, or set TEST_CHROMIUM.')

const {
  defineDocument,
  defineEvent,
  defineMessage,
  handler,
  multiStream,
  saga,
  singleStream,
  startDaemon,
  subscription,
} = ermine
const EVIL = '<img src=x onerror=alert(1)>"\'&#?/\u202e'
const SHOWN = EVIL.replace('\u202e', '\\u202e')
const [Added, Job, Note] = [defineEvent('Added'), defineMessage('Job'), defineDocument('note')]
const Cart = singleStream('cart', { initial: () => ({ total: 0 }) }).on(Added, ({ total }, { data }) => ({
  total: total + data.n,
}))
const Total = multiStream('total', { initial: () => ({}) }).on(
  Added,
  () => 'all',
  (view) => view,
)
const append = (store, stream, numbers, options) =>
  commit(
    store,
    (session) =>
      session.events.append(
        stream,
        numbers.map((n) => Added({ n })),
      ),
    options,
  )

describe.skipIf(!chromiumPath)('in a browser', () => {
  let browser = null
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath })
  })
  afterAll(() => browser.close())

  /** A script error, a dialog, a breach of the policy or a request elsewhere fails the test. */
  async function visit(store, hash = '', options = {}) {
    const fetch = createConsole(store, { authorize: () => true, ...options })
    const server = serve({ fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false })
    await once(server, 'listening')
    const url = `http://127.0.0.1:${server.address().port}/deep/mount`
    const page = await browser.newPage()
    const faults = []
    page
      .on('pageerror', (error) => faults.push(error.message))
      .on('dialog', (dialog) => faults.push(dialog.message()))
    page.on('console', (line) => /Content Security|Trusted/.test(line.text()) && faults.push(line.text()))
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()))
    onTestFinished(async () => {
      await page.close()
      server.close().closeAllConnections()
      expect(faults).toEqual([])
    })
    await page.goto(`${url}#/${hash}`)
    return {
      page,
      sees: (text, where = 'main') =>
        expect.poll(() => page.locator(where).innerText(), { interval: 50 }).toMatch(text),
      follow: (name) => page.getByRole('link', { name }).first().click(),
      press: (name) => page.getByRole('button', { name, exact: true }).last().click(),
    }
  }

  test('the overview shows lag and what holds the log back, and steers', async () => {
    const seen = []
    const store = builtStore({
      projections: [Total],
      subscriptions: [subscription('mailer', { handle: (events) => seen.push(...events) })],
    })
    const { page, sees, press } = await visit(store)
    await sees('The log is empty')
    await append(store, 's', range(3))
    await sees(/No daemon runs total, mailer.*total async\s+stopped\s+0\s+3/s)
    const daemon = await startDaemon(store)
    await sees(new RegExp(`total async\\s+running\\s+3\\s+0\\s+${daemon.id}`))
    await press('Pause mailer')
    await sees(/mailer subscription\s+paused/)
    await press('Rewind mailer')
    await page.getByRole('textbox').fill('soon')
    await page.keyboard.press('Enter')
    await sees('is no point in the log', 'dialog')
    await page.getByRole('textbox').fill('1')
    await press('Rewind')
    await press('Resume mailer')
    await expect.poll(() => seen.map(({ position }) => position)).toEqual([1, 2, 3, 2, 3])
    await press('Rebuild total')
    await press('Rebuild')
    await sees('Rebuilt.')
    const transaction = await begin()
    await append(store, 's', [1], { transaction })
    await append(store, 'behind it', [1])
    await sees(/held back: the transaction of backend \d+/)
    expect(await page.locator('.line').first().getAttribute('points')).toMatch(/,\d\d?\.\d\d/)
  })

  test('streams are searched, travelled through and followed by keyboard, and each view has its address', async () => {
    const store = builtStore({ projections: [Cart] })
    await append(store, 'cart-1', [1, 2, 4], { metadata: { correlationId: 'request-7' } })
    await append(store, 'other', [8], { metadata: { correlationId: 'request-7' } })
    const { page, sees, follow } = await visit(store)
    const { keyboard } = page
    const tabTo = async (name) => {
      const focused = () =>
        page.evaluate(() => (document.activeElement.labels?.[0] ?? document.activeElement).textContent)
      for (let presses = 0; !(await focused()).startsWith(name); presses++) {
        expect(presses, `tabs to ${name}`).toBeLessThan(30)
        await keyboard.press('Tab')
      }
    }
    await sees('Append rate')
    await tabTo('Streams')
    await keyboard.press('Enter')
    await sees('other')
    await tabTo('Id starts with')
    await keyboard.type('cart\n')
    await sees(/^(?!.*other).*cart-1/s)
    await tabTo('cart-1')
    await keyboard.press('Enter')
    await sees(/total\s+3\s+7\s+The state afterwards/)
    await tabTo('Version 3 of 3')
    await keyboard.press('ArrowLeft')
    await sees(/total\s+1\s+3\s+The state afterwards/)
    await page.reload()
    await sees(/Version 2 of 3.*"total": 3/s)
    await follow('Follow its correlation')
    await sees('4 events in 2 streams')
    await page.goBack()
    await sees('Version 2 of 3')
    await follow('Live tail')
    await sees('other')
    await append(store, 'fresh', [16])
    await sees(/fresh\s+Added\s+\{"n":16\}/)
  })

  test('documents, messages, sagas and dead letters show stored text as text', async () => {
    let isBroken = true
    const Deal = saga('deal', { states: ['open'], initial: () => ({}) }).start(Added, { to: 'open' })
    const store = builtStore({
      tenancy: { strategy: 'shared' },
      documents: [Note],
      sagas: [Deal],
      handlers: [handler(Job, ({ data }) => isBroken && Promise.reject(new Error(data)), { onError: {} })],
    })
    const write = (session) => {
      for (const n of range(60))
        session.store(Note, { id: n ? `n${n}` : EVIL, n, [EVIL]: EVIL, long: n ? '' : '"'.repeat(150_000) })
      session.events.append(EVIL, [Added({ [EVIL]: EVIL })])
      for (const delay of [0, 0, 3_600_000]) session.send(Job(EVIL), { delay })
    }
    await trackMessages(store, () => commit(store, write, { tenant: EVIL }))
    const { page, sees, follow, press } = await visit(store, 'documents')
    await sees('Choose a tenant')
    await follow(SHOWN)
    await follow('Next page')
    await sees('n9')
    await page.getByLabel('Path').fill('n')
    await page.getByLabel('Operator').selectOption('<')
    await page.getByLabel('Value').fill('1')
    await press('Filter')
    await sees(/^(?!.*n9).*onerror/s)
    await follow(SHOWN)
    await sees(/Revision 1.*too long to show/s)
    await sees(SHOWN, 'h1')
    await follow('Streams')
    await follow(SHOWN)
    await sees(/The event: Added.*onerror/s)
    await follow('Sagas')
    await sees(/1\s+open/)
    await follow('Queues')
    await follow('default')
    await follow('scheduled')
    await page.getByRole('button', { name: /^Cancel the message/ }).click()
    await press('Cancel')
    await sees('No message is scheduled')
    expect(await page.evaluate(() => document.activeElement.tagName)).toBe('MAIN')
    await follow('Dead letters')
    await sees(SHOWN)
    expect(await page.locator('img').count()).toBe(0)
    await press('Retry dead letter 1')
    await sees('failed again', 'dialog')
    isBroken = false
    await press('Retry')
    await expect.poll(() => store.deadLetters.list()).toHaveLength(1)
    await press('Discard dead letter 2')
    await press('Discard')
    await sees('There is no dead letter')
  })

  test('it says when the schema is behind or the database is down, goes on by itself, and follows the theme', async () => {
    const proxy = await startProxy()
    const store = builtStore({ connection: proxy.url, migrate: 'check', projections: [Total] })
    const { page, sees, follow, press } = await visit(store, '', { readOnly: true })
    await sees('The database does not fit the config')
    await follow('See what is pending')
    await sees('create the event log')
    await store.migrate()
    await follow('Overview')
    await sees('total async')
    expect(await page.locator('main button').count()).toBe(0)
    proxy.down = true
    proxy.cutAll()
    await sees('The database cannot be reached')
    proxy.down = false
    await sees('total async')

    const isDark = () =>
      page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128)
    expect(await isDark()).toBe(false)
    await page.emulateMedia({ colorScheme: 'dark' })
    expect(await isDark()).toBe(true)
    await press('Theme: system')
    await expect.poll(isDark).toBe(false)
  })
})
