import { defineEvent, multiStream, singleStream, startDaemon } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { commit, deferred, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { Abandoned, append, cart, catchUp, item, recorder, sales, Viewed } from '../support/shop.ts'

const Cart = cart('live')
const versions = (events) => events.map(({ version }) => version).join('')

describe('compaction', () => {
  test('the view restarts from its snapshot, and others read the cold table', async () => {
    const store = await testStore()
    await store.bulkAppend(
      [1, 10, 100, 1000].map((qty, n) => ({ stream: 'c', ...item(qty), timestamp: new Date(n) })),
    )
    expect(await store.compact(Cart, 'c', { timestamp: new Date(1) })).toEqual({ events: 2, version: 2 })
    expect(await store.compact(Cart, 'c', { version: 2 })).toEqual({ events: 0, version: 2 })
    const { events } = store.session()
    expect([
      versions(await events.read('c')),
      versions(await events.read('c', { includeCompacted: true })),
    ]).toEqual(['34', '1234'])
    // Only a fold that reads the cold events can notice this.
    await sql(`UPDATE ${store.schema}.em_cold_events SET data = '{"qty": 0}'`)
    expect([
      (await events.fetchLatest(Cart, 'c')).items,
      (await events.fetchLatest(cart('live', 'other'), 'c')).items,
    ]).toEqual([1111, 1100])
    await expect(store.compact(Cart, 'unknown')).rejects.toMatchObject({ code: 'NOT_FOUND' })
  })

  test('cold events below a snapshot can be discarded step by step', async () => {
    const store = await testStore()
    await append(store, 'c', [item(1), item(10), item(100), item(1000)])
    await store.compact(Cart, 'c')
    for (const version of [1, 3])
      expect(await store.compact(Cart, 'c', { version, archiver: 'discard' })).toMatchObject({ version: 4 })
    expect(await store.compact(Cart, 'c', { version: 3 })).toEqual({ events: 0, version: 4 })
    const { events } = store.session()
    expect(versions(await events.read('c', { includeCompacted: true }))).toBe('4')
    expect((await events.fetchLatest(Cart, 'c')).items).toBe(1111)
  })

  test('it refuses what a projection or subscription wants and has not read', async () => {
    const subscriptions = [
      recorder({}, 'all').subscription,
      recorder({ events: [Viewed] }, 'views').subscription,
    ]
    const store = await testStore({ projections: [sales('async')], subscriptions })
    await append(store, 'c')
    await expect(store.compact(Cart, 'c')).rejects.toMatchObject({
      code: 'EVENTS_UNREAD',
      behind: ['sales', 'all'],
    })
    await catchUp(store)
    await append(store, 'c')
    expect(await store.compact(Cart, 'c', { version: 1 })).toMatchObject({ events: 1 })
  })

  test('a discard also waits for consumers that only the database knows, until they are forgotten', async () => {
    const worker = await testStore({
      projections: [sales('async'), sales('inline', 'totals')],
      subscriptions: [recorder().subscription],
    })
    await catchUp(worker)
    const web = openStore({ schema: worker.schema })
    await append(web, 'c')
    const discard = (more) => web.compact(Cart, 'c', { archiver: 'discard', ...more })
    expect((await failureOf(discard)).behind.sort()).toEqual(['recorder', 'sales', 'totals'])
    await expect(worker.forget('sales')).rejects.toThrow(/still in the config/)
    for (const name of (await web.status()).unlisted) await web.forget(name)
    await expect(web.forget('sales')).rejects.toMatchObject({ code: 'NOT_FOUND' })
    await expect(discard({ timestamp: undefined })).rejects.toThrow(/would mean every event/)
    expect(await discard()).toEqual({ events: 1, version: 1 })
  })

  test('an export or a tail that starts after the removed events is not refused', async () => {
    const store = await testStore()
    await store.bulkAppend([0, 1000].map((ms) => ({ stream: 'c', ...item(), timestamp: new Date(ms) })))
    await store.compact(Cart, 'c', { version: 1, archiver: 'discard' })
    for (const events of [
      store.exportEvents({ after: 1 }),
      store.exportEvents({ since: new Date(1) }),
      store.tail({ since: new Date(1) }),
    ]) {
      expect((await events.next()).value).toMatchObject({ version: 2 })
      await events.return()
    }
  })

  test('beside live appends and a daemon, every count stays exact', async () => {
    const [Inline, Async, Sales] = [cart('inline', 'inline'), cart('async', 'async'), sales('async')]
    const store = await testStore({ projections: [Inline, Async, Sales, Cart] })
    await startDaemon(store)
    await append(store, 'c')
    let writing = true
    let compacted = 0
    const compactors = ['cold', 'discard'].map(async (archiver) => {
      while (writing) {
        const { version } = await store.session().events.streamInfo('c')
        await store.waitForProjections()
        const { events } = await store.compact(Cart, 'c', { version, archiver })
        compacted += events
      }
    })
    const writers = Promise.all(
      range(3).map(async () => {
        for (const _ of range(40)) {
          await append(store, 'c')
          const { state, version } = await store.session().events.fetchForWriting(Cart, 'c')
          expect(state.items).toBe(version)
        }
      }),
    ).finally(() => {
      writing = false
    })
    await Promise.all([writers, ...compactors])
    await store.waitForProjections()
    const session = store.session()
    expect([
      (await session.load(Inline, 'c')).items,
      (await session.load(Async, 'c')).items,
      (await session.load(Sales, 'a')).sold,
    ]).toEqual([121, 121, 121])
    expect(compacted).toBeGreaterThan(0)
  })

  test('an archiver of your own gets every event first, and if it fails nothing is removed', async () => {
    const archived = []
    const store = await testStore({ archiver: { archive: (events) => archived.push(...events) } })
    await store.bulkAppend(range(1200).map(() => ({ stream: 'c', ...item() })))
    const all = await store.session().events.read('c')
    await store.compact(Cart, 'c', { version: 100, archiver: 'cold' })
    await expect(
      store.compact(Cart, 'c', { archiver: { archive: () => Promise.reject(new Error('full')) } }),
    ).rejects.toThrow('full')
    expect(await store.compact(Cart, 'c', { version: 1100 })).toEqual({ events: 1100, version: 1100 })
    expect([...archived, ...(await store.session().events.read('c', { includeCompacted: true }))]).toEqual(
      all,
    )
    await append(store, 'tagged', [Viewed({}, { tags: ['t'] })])
    await expect(store.compact(Cart, 'tagged')).rejects.toThrow(/has events with tags/)
  })

  test('once events are gone, whatever needs them refuses and says why, and a view with a snapshot is built right', async () => {
    const Async = cart('async')
    const store = await testStore({ projections: [Async] })
    await append(store, 'c', [item(1), item(10)])
    await append(store, 'gone', [item(1), Abandoned()])
    await catchUp(store)
    for (const stream of ['c', 'gone']) await store.compact(Async, stream, { archiver: 'discard' })
    await append(store, 'c', [item(100), Viewed()])

    const { events } = store.session()
    for (const call of [
      () => events.fetchLatest(cart('live', 'other'), 'c'),
      () => events.aggregate(Async, 'c', { version: 1 }),
      () => events.aggregate(Async, 'c', { timestamp: new Date(0) }),
      () => store.tail().next(),
      () => store.exportEvents().next(),
    ]) {
      expect((await failureOf(call)).code, String(call)).toBe('EVENTS_REMOVED')
    }

    await sql(`DROP TABLE ${store.schema}.em_view_cart`)
    const views = recorder({ events: [Viewed] })
    const later = openStore({
      schema: store.schema,
      projections: [Async, sales('async')],
      subscriptions: [views.subscription],
    })
    await startDaemon(later)
    await later.waitForProjections({ projections: [Async, views.subscription] })
    expect([await later.session().query(Async).all(), views.seen.length]).toEqual([
      [{ id: 'c', items: 111 }],
      1,
    ])
    await expect
      .poll(async () => (await later.status()).projections[1])
      .toMatchObject({
        position: 0,
        lastError: expect.stringMatching(/"sales" needs events of stream .* that compaction removed/),
      })
  })
})

describe('masking', () => {
  const V1 = defineEvent('Joined')
  const Joined = defineEvent('Joined.v2', {
    mask: { name: 'x', 'mails.*': (mail) => mail.replace(/.*@/, '@'), born: undefined, nick: 'x' },
  }).upcasts(V1, ({ fullName, ...rest }) => ({ ...rest, name: fullName }))
  const person = (options = {}) =>
    singleStream('person', { lifecycle: 'live', initial: () => ({}), ...options }).on(
      Joined,
      (_, { data }) => ({ name: data.name }),
    )
  const Names = multiStream('names', { lifecycle: 'inline', initial: () => ({}) }).on(
    Joined,
    () => null,
    (state) => state,
  )
  const secret = { mails: ['SECRET@example.com'], born: new Date(1), since: new Date(2) }
  const dump = async ({ schema }) =>
    JSON.stringify([
      await sql(`SELECT * FROM ${schema}.em_history WHERE tenant_id <> 'two'`),
      await sql(`SELECT * FROM ${schema}.em_snapshots WHERE tenant_id <> 'two'`),
    ])

  test('it reaches hot, cold and old events, their metadata and snapshots, in one tenant, and can be repeated', async () => {
    const Person = person()
    const store = await testStore({
      tenancy: { strategy: 'shared' },
      projections: [Person, Names, cart('inline')],
    })
    for (const tenant of ['one', 'two']) {
      const events = [
        V1({ fullName: 'SECRET', ...secret }),
        item(),
        ...range(250).map(() => Joined({ name: 'SECRET', ...secret })),
      ]
      await commit(store, (session) => session.events.append('p', events), {
        tenant,
        metadata: { user: 'SECRET', correlationId: 'r' },
      })
      await store.compact(Person, 'p', { tenant, version: 100 })
    }
    const { events } = store.session({ tenant: 'one' })
    const before = await events.read('p', { includeCompacted: true })
    const mask = (options) => store.mask({ tenant: 'one', stream: 'p', ...options })
    expect(await mask()).toMatchObject({
      events: 251,
      snapshots: 1,
      viewsToRebuild: ['names'],
      unmaskedSnapshots: [],
    })
    expect(await mask()).toEqual({
      events: 0,
      snapshots: 0,
      viewsToRebuild: ['names'],
      unmaskedSnapshots: [],
    })
    expect(await mask({ metadata: { user: null } })).toMatchObject({
      events: 252,
      viewsToRebuild: ['names', 'cart'],
    })

    expect(await dump(store)).not.toContain('SECRET')
    const data = { name: 'x', mails: ['@example.com'], since: new Date(2) }
    expect(await events.read('p', { includeCompacted: true })).toStrictEqual(
      before.map((event) => ({
        ...event,
        data: Joined.is(event) ? data : event.data,
        metadata: { user: null, correlationId: 'r' },
      })),
    )
    expect(
      await sql(`SELECT tenant_id, version::int, data FROM ${store.schema}.em_snapshots ORDER BY 1`),
    ).toEqual([
      { tenant_id: 'one', version: 100, data: { name: 'x' } },
      { tenant_id: 'two', version: 100, data: { name: 'SECRET' } },
    ])
  })

  test('a filter chooses the events, and an undefined stream never means all', async () => {
    const store = await testStore({ events: [Joined] })
    for (const name of ['ada', 'bo']) await append(store, name, [Joined({ name })])
    await expect(store.mask({ stream: undefined })).rejects.toThrow(/is undefined/)
    for (const blank of [{ tags: [] }, { where: undefined }, { types: undefined }, { until: undefined }])
      await expect(store.mask(blank)).rejects.toThrow(/would mean every event/)
    await expect(store.mask()).rejects.toThrow(/takes the events to mask/)
    await store.mask({ where: (f) => f('data.name', '=', 'bo') })
    expect((await store.session().events.query().all()).map(({ data }) => data.name)).toEqual(['ada', 'x'])
    await expect((await testStore()).mask({})).rejects.toThrow(/no masking rule/)
  })

  test("a snapshot whose events are gone is masked by its projection's rules, or reported", async () => {
    const store = await testStore({ projections: [person()] })
    await append(store, 'p', [Joined({ name: 'SECRET' })])
    await store.compact(person(), 'p', { archiver: 'discard' })
    expect(await store.mask({ stream: 'p' })).toMatchObject({
      unmaskedSnapshots: [{ stream: 'p', projection: 'person' }],
    })
    const withRules = openStore({ schema: store.schema, projections: [person({ mask: { name: 'x' } })] })
    expect(await withRules.mask({})).toMatchObject({ snapshots: 1, unmaskedSnapshots: [] })
    expect(await dump(store)).not.toContain('SECRET')
  })

  test("a projection's rules reach its snapshot although the event type has none", async () => {
    const Named = singleStream('named', { lifecycle: 'live', mask: { name: 'x' } }).create(
      Viewed,
      ({ data }) => data,
    )
    const store = await testStore({ projections: [Named] })
    await append(store, 'p', [Viewed({ name: 'SECRET' })])
    await store.compact(Named, 'p', { archiver: 'discard' })
    expect(await store.mask({ stream: 'p' })).toMatchObject({ snapshots: 1 })
    expect(await dump(store)).not.toContain('SECRET')
  })

  test('masked events export and import as they are, and a rule that fails is named', async () => {
    const Signed = defineEvent('Signed', {
      validate: { type: 'object', required: ['born'] },
      tags: ({ user }) => [`user:${user.toLowerCase()}`],
      mask: {
        born: undefined,
        user: 'gone',
        'phones.*': undefined,
        'mails.0': undefined,
        odd: () => JSON.parse('{'),
      },
    })
    const store = await testStore({ tenancy: { strategy: 'shared' }, events: [Signed] })
    const add = (stream, data) =>
      store.bulkAppend([{ stream, ...Signed({ born: 1, ...data }) }], { tenant: 'one' })
    await add('p', { user: 'Ada', phones: [1, 2], mails: [1, 2] })
    await store.mask({ tenant: 'one' })
    await store.bulkAppend(store.exportEvents({ tenant: 'one' }), { tenant: 'two' })
    const [{ data, tags }] = await store.session({ tenant: 'two' }).events.read('p')
    expect({ data, tags }).toEqual({
      data: { user: 'gone', phones: [], mails: [null, 2] },
      tags: ['user:ada'],
    })
    await expect(add('q', {})).rejects.toThrow(
      /tags of the "Signed" event for stream "q" cannot be worked out/,
    )
    await add('q', { user: 'Bo', odd: 1 })
    await expect(store.mask({ tenant: 'one' })).rejects.toThrow(/masking rule for "odd" failed/)
  })

  test('a compaction that folded before a masking starts again', async () => {
    const store = await testStore({ projections: [person()] })
    await append(store, 'p', [Joined({ name: 'SECRET' })])
    const [folded, masked] = [deferred(), deferred()]
    const archive = () => {
      folded.resolve()
      return masked.promise
    }
    const compacting = store.compact(person(), 'p', { archiver: { archive } })
    await folded.promise
    masked.resolve(await store.mask({}))
    await compacting
    expect(await store.session().events.fetchLatest(person(), 'p')).toEqual({ name: 'x' })
  })
})
