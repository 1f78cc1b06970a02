import { defineDocument, startDaemon, subscription } from 'erminedb'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import {
  begin,
  blockedBackends,
  commit,
  databaseUrl,
  failureOf,
  freshSchema,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { append, cart, item, sales, User } from '../support/shop.ts'

describe('soft delete', () => {
  const Note = defineDocument('note', { softDelete: true })
  async function withOneDeleted() {
    const store = await testStore({ documents: [Note] })
    await store.bulkInsert(Note, [
      { id: 'gone', n: 1 },
      { id: 'kept', n: 1, link: 'gone' },
    ])
    await commit(store, (session) => session.delete(Note, 'gone'))
    const stored = () => store.session().query(Note).includeDeleted().distinct('id')
    return { store, session: store.session(), stored }
  }

  test('one rule hides the document from every read and write', async () => {
    const { store, session } = await withOneDeleted()
    const query = session.query(Note)
    const loads = ['load', 'loadWithMetadata', 'loadJson'].map((method) => session[method](Note, 'gone'))
    expect(await Promise.all(loads)).toEqual([null, null, null])
    expect([
      await query.count(),
      await query.sum('n'),
      await query.distinct('id'),
      (await query.page({ size: 9, number: 1 })).total,
    ]).toEqual([1, 1, ['kept'], 1])
    expect(await query.include('linked', Note, { from: 'link' }).first()).toMatchObject({ linked: null })
    for (const write of [
      (other) => other.update(Note, { id: 'gone' }),
      (other) => other.patch(Note, 'gone', (p) => p.set('n', 2)),
      (other) => other.patch(Note, 'gone', []),
    ]) {
      await expect(commit(store, write)).rejects.toMatchObject({ code: 'NOT_FOUND' })
    }
    await expect(commit(store, (other) => other.insert(Note, { id: 'gone' }))).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
    })
    const patched = session.patchWhere(
      Note,
      (f) => f('n', '=', 1),
      (p) => p.set('n', 2),
    )
    session.delete(Note, 'gone')
    await session.commit()
    expect(patched.count).toBe(1)
    expect(await session.loadWithMetadata(Note, 'gone', { includeDeleted: true })).toMatchObject({
      document: { n: 1 },
      metadata: { revision: 2, deleted: expect.any(Date) },
    })
    expect(await query.includeDeleted().where('$deleted', '!=', null).distinct('id')).toEqual(['gone'])
  })

  test.each([
    ['restore', (session) => session.restore(Note, 'gone'), 1],
    ['restoreWhere', (session) => session.restoreWhere(Note, (f) => f('$deleted', '>', new Date(0))), 1],
    ['store', (session) => session.store(Note, { id: 'gone', n: 5 }), 5],
  ])('%s brings it back', async (_, write, n) => {
    const { store, session } = await withOneDeleted()
    await commit(store, write)
    expect(await session.loadWithMetadata(Note, 'gone')).toMatchObject({
      document: { n },
      metadata: { revision: 3, deleted: null },
    })
  })

  test('purging by filter takes only what is soft-deleted, and by id takes any', async () => {
    const { store, stored } = await withOneDeleted()
    await commit(store, (session) => session.purgeWhere(Note, (f) => f('n', '=', 1)))
    expect(await stored()).toEqual(['kept'])
    await expect(commit(store, (session) => session.restore(Note, 'gone'))).rejects.toMatchObject({
      code: 'NOT_FOUND',
    })
    await commit(store, (session) => session.deleteWhere(Note, (f) => f('n', '=', 1)))
    expect(await stored()).toEqual(['kept'])
    await commit(store, (session) => session.purge(Note, 'kept'))
    expect(await stored()).toEqual([])
  })

  test('a stale copy does not bring back what another session deleted', async () => {
    const { store, session } = await withOneDeleted()
    const note = await session.load(Note, 'kept')
    await commit(store, (other) => other.delete(Note, 'kept'))
    session.store(Note, note)
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })
})

describe('versions', () => {
  const split = ({ name }) => ({ names: name.split(' ') })
  const V3 = defineDocument('user', { upcasters: [split, (old) => ({ ...old, since: new Date(7) })] })
  const ada = { id: '0', names: ['Ada', 'L'], since: new Date(7) }
  async function upgraded(count = 1, type = V3) {
    const old = await testStore({ documents: [User] })
    await old.bulkInsert(
      User,
      range(count).map((n) => ({ id: `${n}`, name: 'Ada L' })),
    )
    const versions = async () =>
      (await sql(`SELECT DISTINCT schema_version FROM ${old.schema}.em_doc_user ORDER BY 1`)).map(
        (row) => row.schema_version,
      )
    return { old, store: openStore({ schema: old.schema, documents: [type] }), versions }
  }

  test('every read upcasts, and none writes', async () => {
    const { store, versions } = await upgraded()
    const session = store.session({ tracking: 'changes' })
    const query = session.query(V3)
    expect([await session.load(V3, '0'), await query.first(), (await query.stream().next()).value]).toEqual([
      ada,
      ada,
      ada,
    ])
    expect(
      await query
        .select('names.0', 'names.$length', 'since', 'name')
        .include('self', V3, { from: 'id' })
        .first(),
    ).toEqual({
      'names.0': 'Ada',
      'names.$length': 2,
      since: ada.since,
      self: ada,
    })
    for (const text of [await session.loadJson(V3, '0'), await query.firstJson()])
      expect(JSON.parse(text)).toEqual(JSON.parse(JSON.stringify(ada)))
    await session.commit()
    expect(await versions()).toEqual([1])
  })

  test.each([
    ['a patch', (session) => session.patch(V3, '0', (p) => p.append('names', 'X'))],
    ['an RFC 6902 patch', (session) => session.patch(V3, '0', [{ op: 'add', path: '/names/-', value: 'X' }])],
    [
      'a patch by filter',
      (session) =>
        session.patchWhere(
          V3,
          (f) => f('id', '=', '0'),
          (p) => p.append('names', 'X'),
        ),
    ],
  ])('%s applies to the current version, and older code then refuses the document', async (_, write) => {
    const { old, store } = await upgraded()
    await commit(store, write)
    expect(await store.session().loadWithMetadata(V3, '0')).toMatchObject({
      document: { ...ada, names: ['Ada', 'L', 'X'] },
      metadata: { revision: 2 },
    })
    await expect(old.session().load(User, '0')).rejects.toMatchObject({ code: 'SCHEMA_OUT_OF_DATE', id: '0' })
    await expect(
      commit(old, (session) => session.patch(User, '0', (p) => p.set('name', 'B'))),
    ).rejects.toMatchObject({ code: 'SCHEMA_OUT_OF_DATE' })
    const byFilter = (session) =>
      session.patchWhere(
        User,
        (f) => f.and([]),
        (p) => p.set('name', 'B'),
      )
    await expect(commit(old, byFilter)).rejects.toMatchObject({ code: 'SCHEMA_OUT_OF_DATE' })
  })

  test('upgrading lets filters see the new form, and disturbs no session', async () => {
    const { store, versions } = await upgraded(250)
    const session = store.session()
    const loaded = await session.load(V3, '0')
    expect([await store.upgradeDocuments(V3), await store.upgradeDocuments(V3), await versions()]).toEqual([
      250,
      0,
      [3],
    ])
    expect(await session.query(V3).where('since', '=', ada.since).count()).toBe(250)
    session.store(V3, loaded)
    await session.commit()
  })

  test('an upcaster that fails is named with its document', async () => {
    const Broken = defineDocument('user', { upcasters: [split, () => undefined] })
    const { store } = await upgraded(1, Broken)
    await expect(store.session().load(Broken, '0')).rejects.toMatchObject({
      code: 'UPCAST_FAILED',
      message: expect.stringContaining('"0" cannot be upcast from version 2'),
    })
  })
})

describe('hooks', () => {
  const Audit = defineDocument('audit')

  test('before a commit they see its changes and add to it; after it they see what was recorded', async () => {
    const calls = []
    const hooks = {
      beforeCommit(changes, { session }) {
        for (const { kind, id } of changes.documentsOf(User))
          session.insert(Audit, { id: `${kind} ${id}`, events: changes.events.length })
      },
      afterCommit: ({ documents, events }) =>
        calls.push([documents.map(({ type }) => type), events.map(({ position }) => position)]),
    }
    const store = await testStore({ documents: [User, Audit], modules: [{ hooks }] })
    const write = (session) => {
      session.store(User, { id: 'a' })
      session.deleteWhere(User, (f) => f('id', '=', 'b'))
      session.events.append('c', [item()])
    }
    await commit(store, write, { hooks: { afterCommit: (changes) => calls.push(changes.documents[0]) } })
    await commit(store, () => {})
    expect(await store.session().query(Audit).all()).toEqual([
      { id: 'delete null', events: 1 },
      { id: 'store a', events: 1 },
    ])
    expect(calls).toEqual([
      [['user', 'user', 'audit', 'audit'], [1]],
      { kind: 'store', tenant: 'default', type: 'user', id: 'a', document: { id: 'a' } },
    ])
  })

  test('one that throws before ends the commit; one that throws after is only logged', async () => {
    const errors = []
    const store = await testStore({
      documents: [User],
      logger: { info() {}, warn() {}, error: (message) => errors.push(message) },
    })
    const veto = new Error('not on Sundays')
    const write = (hooks) => commit(store, (session) => session.store(User, {}), { hooks })
    await expect(write({ beforeCommit: () => Promise.reject(veto) })).rejects.toBe(veto)
    await write({ afterCommit: () => Promise.reject(veto) })
    expect([await store.session().query(User).count(), errors]).toEqual([
      1,
      [expect.stringContaining('not on Sundays')],
    ])
  })

  test('of 50 writers from one revision one wins, and only its hook runs after', async () => {
    let runs = 0
    const store = await testStore({ documents: [User], hooks: { afterCommit: () => runs++ } })
    await store.bulkInsert(User, [{ id: 'a' }])
    const outcomes = await Promise.allSettled(
      range(50).map((n) =>
        commit(store, (session) => session.store(User, { id: 'a', n }, { expectedRevision: 1 })),
      ),
    )
    expect([outcomes.filter(({ reason }) => reason?.code === 'VERSION_CONFLICT').length, runs]).toEqual([
      49, 1,
    ])
  })

  test("they can read with a pool of one, and none runs after a caller's transaction", async () => {
    const counts = []
    const count = async () => counts.push(await store.session().query(User).count())
    const connection = { connectionString: databaseUrl(), max: 1 }
    const store = await testStore({
      documents: [User],
      connection,
      hooks: { beforeCommit: count, afterCommit: count },
    })
    await commit(store, (session) => session.store(User, {}))
    await commit(store, (session) => session.store(User, {}), { transaction: await begin() })
    expect(counts).toEqual([0, 1, 1])
  })

  test("a retry after a lost connection does not repeat a hook's writes", async () => {
    const proxy = await startProxy()
    const store = await testStore({
      documents: [User, Audit],
      connection: proxy.url,
      hooks: { beforeCommit: (_, { session }) => session.insert(Audit, {}) },
    })
    const session = store.session()
    session.store(User, {})
    proxy.onRequest = () => 'cut before'
    await failureOf(session.commit())
    proxy.onRequest = () => {}
    await session.commit()
    expect(await session.query(Audit).count()).toBe(1)
  })

  test("they run for commands and for a subscription's writes, but not for a bare checkpoint", async () => {
    const seen = []
    const Copier = subscription('copier', {
      handle: (events, { session }) =>
        events.filter(({ data }) => data.qty > 1).map(() => session.store(User, {})),
    })
    const hooks = { afterCommit: ({ documents, events }) => seen.push([documents.length, events.length]) }
    const store = await testStore({ documents: [User], subscriptions: [Copier], hooks })
    const daemon = await startDaemon(store)
    for (const qty of [1, 2]) {
      await store.execute(cart('live'), 'c', () => [item(qty)])
      await store.waitForProjections()
    }
    await daemon.stop()
    expect(seen).toEqual([
      [0, 1],
      [0, 1],
      [1, 0],
    ])
  })
})

describe('times', () => {
  const user = { id: 'a', n: 2 }
  const metadata = { revision: 1, created: new Date(0), updated: new Date(0), deleted: null }
  const overwrite = (item, withMetadata) => (store) =>
    store.bulkInsert(User, [item], { onDuplicate: 'overwrite', withMetadata })
  test.each(
    [
      ['a store', (store) => commit(store, (session) => session.store(User, user))],
      ['an update', (store) => commit(store, (session) => session.update(User, user))],
      ['a patch', (store) => commit(store, (session) => session.patch(User, 'a', (p) => p.set('n', 2)))],
      ['a bulk insert', overwrite(user, false)],
      ['a bulk insert with metadata', overwrite({ document: user, metadata }, true)],
      ['a view', (store) => append(store, 'a'), 'em_view_cart'],
    ].map(([name, write, table = 'em_doc_user']) => ({ name, write, table })),
  )(
    '$name that waited for a lock is later than the write that it follows',
    async ({ write, table: name }) => {
      const store = await testStore({ documents: [User], projections: [cart('inline')], groupCommit: false })
      const table = `${store.schema}.${name}`
      await store.bulkInsert(User, [{ id: 'a', n: 1 }])
      await append(store, 'a')
      const other = await begin()
      await other.query(`SELECT FROM ${table} FOR UPDATE`)
      const waiting = write(store)
      await blockedBackends()
      const { rows } = await other.query(
        `UPDATE ${table} SET updated_at = clock_timestamp() RETURNING updated_at::text AS time`,
      )
      await other.query('COMMIT')
      await waiting
      expect(await sql(`SELECT updated_at > $1 AS later FROM ${table}`, [rows[0].time])).toEqual([
        { later: true },
      ])
    },
  )

  test('documents that are created together have one time, which is also when they were updated', async () => {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(
      User,
      range(200).map((n) => ({ n })),
    )
    expect(
      await sql(
        `SELECT count(*)::int, created_at = updated_at AS same FROM ${store.schema}.em_doc_user GROUP BY created_at, updated_at`,
      ),
    ).toEqual([{ count: 200, same: true }])
  })
})

describe('bulkInsert', () => {
  test('it takes any iterable, gives ids, and keeps every character and Date', async () => {
    const store = await testStore({ documents: [User] })
    const odd = { id: '\\N\t\n\r', text: '\\.\n"\t', at: new Date(3) }
    async function* source() {
      yield odd
      for (const n of range(5000)) yield { n }
    }
    expect(await store.bulkInsert(User, source())).toEqual({ inserted: 5001, overwritten: 0, skipped: 0 })
    expect(await store.bulkInsert(User, new Set())).toEqual({ inserted: 0, overwritten: 0, skipped: 0 })
    expect(await store.session().load(User, odd.id)).toEqual(odd)
  })

  test('large documents go in several statements, so that the server does not hold them all', async () => {
    const store = await testStore({ documents: [User] })
    const text = 'x'.repeat(1024 * 1024)
    await store.bulkInsert(
      User,
      range(20).map(() => ({ text })),
    )
    // `cmin` numbers the statements of a transaction.
    const [{ total, most }] = await sql(
      `SELECT sum(count)::int AS total, max(count)::int AS most
       FROM (SELECT count(*) FROM ${store.schema}.em_doc_user WHERE data->>'text' = $1 GROUP BY cmin::text) statements`,
      [text],
    )
    expect(total).toBe(20)
    expect(most).toBeLessThanOrEqual(8)
  })

  test.each([
    ['skip', { inserted: 1, overwritten: 0, skipped: 2 }, ['stored', 'first']],
    ['overwrite', { inserted: 1, overwritten: 2, skipped: 0 }, ['new', 'last']],
  ])('duplicates in the table and in the source: %s', async (onDuplicate, result, values) => {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(User, [{ id: 'a', v: 'stored' }])
    const source = [
      { id: 'b', v: 'first' },
      { id: 'a', v: 'new' },
      { id: 'b', v: 'last' },
    ]
    expect(await store.bulkInsert(User, source, { onDuplicate })).toEqual(result)
    expect((await store.session().query(User).all()).map(({ v }) => v)).toEqual(values)
  })

  test.each([
    ['a duplicate', { id: '0', n: 0 }, 'ALREADY_EXISTS'],
    ['an invalid document', { n: -1 }, 'VALIDATION_FAILED'],
    ['an unstorable value', { n: 0, v: 1n }, 'UNSTORABLE_VALUE'],
  ])('%s in the middle leaves nothing, and ends the source', async (_, bad, code) => {
    const Checked = defineDocument('checked', {
      validate: z.object({ n: z.number().refine(async (n) => n >= 0) }),
    })
    const store = await testStore({ documents: [Checked] })
    let ended = false
    function* endless() {
      try {
        for (let n = 0; n < 1_000_000; n++) yield n === 3000 ? bad : { id: `${n}`, n }
        throw new Error('The source was read to its end')
      } finally {
        ended = true
      }
    }
    await expect(store.bulkInsert(Checked, endless())).rejects.toMatchObject({ code })
    await expect.poll(() => ended).toBe(true)
    expect(await store.session().query(Checked).count()).toBe(0)
  })
})

describe('seeds and reset', () => {
  const Sales = sales('async')
  const config = {
    documents: [User],
    projections: [cart('inline'), Sales],
    seed(session) {
      session.store(User, { name: 'Ada' })
      session.events.append('c', [item(2)])
    },
  }

  test('of many processes that start at once, one seeds, and none reads before that', async () => {
    const schema = freshSchema()
    const counts = await Promise.all(
      range(5).map(() =>
        openStore({ ...config, schema })
          .session()
          .query(User)
          .count(),
      ),
    )
    expect(counts).toEqual([1, 1, 1, 1, 1])
    expect((await openStore({ ...config, schema }).migrate()).changes).toEqual([])
  })

  test('a reset clears everything and seeds again, beside a running daemon', async () => {
    const store = await testStore(config)
    await startDaemon(store)
    const session = store.session()
    for (const _ of range(3)) {
      await commit(store, (other) => [
        other.store(User, {}),
        other.events.append('c', [item(10), item(1, 'b')]),
      ])
      await store.reset()
      await store.waitForProjections()
      expect(await session.query(User).all()).toMatchObject([{ name: 'Ada' }])
      expect(await session.events.read('c')).toMatchObject([{ version: 1 }])
      expect(await session.query(Sales).all()).toEqual([{ id: 'a', sold: 2 }])
    }
  })

  test('each tenant has its own seed, and one that fails writes nothing', async () => {
    const seed = { one: (session) => session.store(User, { id: session.tenant }) }
    const store = await testStore({ documents: [User], tenancy: { strategy: 'shared' }, seed })
    expect(await store.session({ tenant: 'one' }).query(User).all()).toEqual([{ id: 'one' }])
    const two = (session) => [session.store(User, {}), session.update(User, { id: 'x' })]
    const failing = openStore({
      schema: store.schema,
      documents: [User],
      tenancy: { strategy: 'shared' },
      seed: { two },
    })
    await expect(failing.migrate()).rejects.toMatchObject({ code: 'NOT_FOUND' })
    expect(await store.session({ tenant: 'two' }).query(User).count()).toBe(0)
    expect(() => openStore({ ...config, tenancy: { strategy: 'shared' } })).toThrow(/must name its tenant/)
  })

  test('in production a reset has to be forced', async () => {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(User, [{}])
    vi.stubEnv('NODE_ENV', 'production')
    onTestFinished(() => vi.unstubAllEnvs())
    await expect(store.reset()).rejects.toThrow(/force: true/)
    expect(await store.session().query(User).count()).toBe(1)
    await store.reset({ force: true })
    expect(await store.session().query(User).count()).toBe(0)
  })
})
