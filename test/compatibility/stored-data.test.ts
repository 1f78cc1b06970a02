// Data that a release has stored must open, whole, in every later one. The fixture and these values never change.
import { readFileSync } from 'node:fs'
import * as ermine from 'erminedb'
import { advanceTime, trackMessages } from 'erminedb/testing'
import { expect, test } from 'vitest'
import { commit, failureOf, freshDatabaseUrl, openStore, sql } from '../support/database.ts'
import { ADA, describeApp } from './app.mjs'

async function restored() {
  const connection = await freshDatabaseUrl()
  await sql(readFileSync(new URL('format-1.sql', import.meta.url), 'utf8'), [], connection)
  return connection
}

test('once migrated, a store of format 1 has the functions and indexes of a new one', async () => {
  const definitionsIn = async (connection) => {
    const store = openStore({ ...describeApp(ermine).config, connection })
    await store.tenants.add('newcomer')
    await store.migrate()
    const text = `
      SELECT pg_get_functiondef(oid) AS text FROM pg_proc WHERE pronamespace = 'ermine'::regnamespace
      UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'ermine' AND starts_with(tablename, 'em_') ORDER BY 1`
    return (await sql(text, [], connection)).map((row) => row.text)
  }
  const fresh = await definitionsIn(await freshDatabaseUrl())
  expect(fresh).toContainEqual(expect.stringContaining('em_append'))
  expect(await definitionsIn(await restored())).toEqual(fresh)
})

test('a store of format 1 is read whole, and goes on', async () => {
  const connection = await restored()
  const app = describeApp(ermine)
  const { Added, Cart, Country, LateCart, Oddities, Receipt, Sales, Team, User, mailer } = app
  const store = openStore({ ...app.config, connection })
  expect(await store.migrate()).toMatchObject({ withheld: [], drift: [] })
  const session = store.session({ tenant: 'acme' })
  const { events } = session

  expect((await store.tenants.list()).map(({ name, state }) => `${name} ${state}`)).toEqual([
    'acme active',
    'closed disabled',
    "o'hare active",
  ])
  expect(await session.query(User).orderBy('name').all()).toEqual([ADA, { id: 'old', name: 'OLD' }])
  expect(await session.loadWithMetadata(User, 'gone', { includeDeleted: true })).toMatchObject({
    document: { name: 'GONE' },
    metadata: { revision: 2, deleted: expect.any(Date) },
  })
  expect(await session.query(User).search('engine').count()).toBe(1)
  expect([await session.query(Country).all(), await session.query(Team).all()]).toEqual([
    [{ id: 'no', name: 'Norway' }],
    [{ id: 'red' }],
  ])
  expect(await sql('SELECT note FROM ermine.own', [], connection)).toEqual([{ note: 'kept' }])

  expect(await events.read('open')).toMatchObject([
    {
      type: 'Added',
      version: 1,
      position: 1,
      data: { buyer: '(removed)', qty: 1 },
      metadata: { user: 'ada' },
    },
    { type: 'Added', version: 2, position: 2, data: { qty: 4, at: new Date(0) }, tags: ['sku:tea'] },
  ])
  expect(await store.session({ tenant: "o'hare" }).events.read('open')).toMatchObject([
    { data: { buyer: 'Bo', qty: 1 } },
  ])
  const all = await events.query({ includeCompacted: true }).all()
  expect(all.map(({ position }) => position)).toEqual([1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 14])
  expect(
    (await events.listStreams()).map(({ id, version, archived, type }) => [id, version, archived, type]),
  ).toEqual([
    ['archived', 2, true, null],
    ['cold', 2, false, null],
    ['discarded', 2, false, null],
    ['dropped', 2, false, null],
    ['hidden', 2, false, null],
    ['odd', 1, false, null],
    ['open', 2, false, 'cart'],
  ])
  expect((await events.fetchByTags({ tags: ['sku:tea'] })).events).toHaveLength(1)

  const streams = ['open', 'cold', 'discarded', 'archived', 'hidden', 'dropped']
  const states = [{ qty: 5 }, { qty: 5 }, { qty: 5 }, { qty: 5 }, null, null]
  for (const view of [Cart, LateCart]) {
    expect(await Promise.all(streams.map((id) => session.load(view, id)))).toEqual(states)
    expect(await Promise.all(streams.map((id) => events.aggregate(view, id)))).toEqual(states)
    expect(await session.load(view, 'hidden', { includeDeleted: true })).toEqual({ qty: 1 })
  }
  expect([await session.load(Sales, 'all'), await session.query(Receipt).sum('version')]).toEqual([
    { qty: 22 },
    10,
  ])

  events.append('open', [Added({ qty: 100 })])
  expect(await session.commit({ idempotencyKey: 'first' })).toMatchObject({ duplicate: true, position: 12 })
  const refusals = [{ name: 'ADA' }, { name: 'NEW', team: 'none' }].map((user) =>
    failureOf(commit(store, (other) => other.store(User, user), { tenant: 'acme' })),
  )
  expect((await Promise.all(refusals)).map(({ code }) => code)).toEqual([
    'ALREADY_EXISTS',
    'REFERENCE_VIOLATED',
  ])

  mailer.refuses = false
  await store.execute(Cart, 'discarded', () => [Added({ qty: 10 })], { tenant: 'acme' })
  await ermine.startDaemon(store)
  await store.waitForProjections({ projections: [...app.config.projections, 'mailer'] })
  for (const letter of await store.deadLetters.list({ name: 'mailer' })) await store.deadLetters.retry(letter)
  expect(mailer.sent).toEqual(['acme odd 1', 'acme discarded 3', 'acme hidden 2'])
  const now = [
    [LateCart, 'discarded'],
    [Sales, 'all'],
    [Oddities, 'all'],
  ].map((given) => session.load(...given))
  expect(await Promise.all(now)).toEqual([{ qty: 15 }, { qty: 32 }, { qty: 7 }])
  expect(await sql("SELECT qty FROM ermine.daily WHERE tenant_id = 'acme'", [], connection)).toEqual([
    { qty: 32 },
  ])
  expect((await store.status()).projections.find(({ name }) => name === 'paused').state).toBe('paused')

  const { Deal, Letter, Sealed, post } = app
  post.refuses = false
  await store.resume('paused')
  for (const letter of await store.deadLetters.list()) await store.deadLetters.retry(letter)
  session.send(Letter('again'), { id: 'used' })
  session.send(Sealed(), { group: 'one' })
  await trackMessages(store, () => session.commit())
  expect(post.delivered).toEqual(['dead'])
  await store.resume('post')
  await advanceTime(store, 60 * 365 * 24 * 3_600_000)
  // Where the scheduled one comes depends on the year in which this runs.
  expect(post.delivered.filter((data) => data !== 'later')).toEqual(['dead', { at: new Date(0) }, 'dropped'])
  expect(post.delivered).toContain('later')
  expect(await session.query(Deal).all()).toMatchObject([
    { id: 'one', state: 'done', data: { on: new Date(0) } },
    { id: 'two', state: 'filed' },
  ])
})
