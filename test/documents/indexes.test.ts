import { createHash } from 'node:crypto'
import { compileQuery, defineDocument } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { erminedb, project } from '../support/command.ts'
import { begin, commit, failureOf, isPooled, openStore, range, sql, testStore } from '../support/database.ts'

const day = (n) => new Date(Date.UTC(2020, 0, 1 + n))

/** How many users the server reads for `ask`. */
async function rowsRead(store, ask) {
  const transaction = await begin()
  await ask(store.session({ transaction }))
  const { rows } = await transaction.query(
    `SELECT (seq_tup_read + idx_tup_fetch)::int AS read FROM pg_stat_xact_user_tables WHERE schemaname = $1 AND relname = 'em_doc_user'`,
    [store.schema],
  )
  return rows[0].read
}

test.skipIf(isPooled)(
  'the planner, left to itself, uses each kind of index for what it is meant',
  async () => {
    const Team = defineDocument('team')
    const User = defineDocument('user', {
      references: [{ on: 'team', to: Team }],
      indexes: [
        { on: ['email'], unique: true, ignoreCase: true },
        { on: ['score'] },
        { on: ['joined'] },
        { on: ['address.city', { path: 'level', direction: 'desc' }], name: 'compound' },
        { on: ['ticket'], where: (f) => f('state', '=', 'open') },
        { on: ['$updated'], name: 'updated' },
        { on: ['tags.$length'], name: 'length' },
        { on: ['tags', 'orders'], using: 'gin' },
        { on: ['name'], using: 'trigram' },
        { on: ['bio'], using: 'fullText' },
      ],
    })
    const Loose = defineDocument('loose', { indexes: [{ using: 'gin', name: 'whole' }] })
    const store = await testStore({ documents: [Team, User, Loose] })
    const documents = range(6000).map((n) => ({
      team: `t${n % 500}`,
      email: `User${n}@example.com`,
      score: n % 5 ? n : null,
      joined: day(n),
      address: { city: `city ${n % 30}` },
      level: n % 97,
      state: n % 10 ? 'closed' : 'open',
      ticket: n % 200,
      tags: n === 7 ? ['a', 'b', 'c'] : [`tag${n % 1000}`],
      orders: [{ sku: `sku${n}` }],
      name: `name ${createHash('md5').update(`${n}`).digest('hex').slice(0, 12)}`,
      bio: `writes about topic${n}`,
    }))
    await store.bulkInsert(
      Team,
      range(500).map((n) => ({ id: `t${n}` })),
    )
    for (const type of [User, Loose]) await store.bulkInsert(type, documents)
    await sql(`VACUUM ANALYZE ${store.schema}.em_doc_user, ${store.schema}.em_doc_loose`)

    const session = store.session()
    const [users, loose] = [session.query(User), session.query(Loose)]
    const byScore = compileQuery(User, (all, p) => all.where('score', '=', p.score))
    const cases = [
      ['user_score', users.where('score', '=', 77), 1],
      ['user_score', session.query(byScore, { score: 77 }), 1],
      ['user_score', users.where('score', 'in', [1, 2]), 2],
      ['user_score', users.where('score', '>', 5990), 8],
      ['user_joined', users.where('joined', '>=', day(10)).where('joined', '<', day(20)), 10],
      ['user_joined', users.where('joined', '=', day(10)), 1],
      ['user_email', users.where('email', '=', 'user5@EXAMPLE.com', { ignoreCase: true }), 1],
      ['user_score', users.orderBy('score').limit(5), 5],
      ['user_score', users.orderBy('score', 'desc').limit(5), 5],
      ['user_compound', users.where('address.city', '=', 'city 3').orderBy('level', 'desc').limit(5), 5],
      ['user_ticket', users.where('state', '=', 'open').where('ticket', '=', 10), 30],
      ['user_updated', users.where('$updated', '<', day(0)), 0],
      ['user_length', users.where('tags.$length', '>', 2), 1],
      ['user_tags', users.where('tags', 'contains', 'tag5'), 6],
      ['user_tags', users.where((f) => f.some('orders', (order) => order('sku', '=', 'sku9'))), 1],
      [
        'user_name',
        users.where('name', 'contains', documents[99].name.slice(6).toUpperCase(), { ignoreCase: true }),
        1,
      ],
      ['user_name', users.where('name', 'endsWith', documents[99].name.slice(6)), 1],
      ['user_bio', users.search('topic42'), 1],
      ['user_team', users.where('team', '=', 't3'), 12],
      ['loose_whole', loose.where('email', '=', 'User5@example.com'), 1],
      ['loose_whole', loose.where((f) => f.some('tags', (tag) => tag('$', '=', 'tag5'))), 6],
    ]
    const expectIndex = (plan, index) => {
      expect(plan).toContain(`em_index_${index}`)
      expect(plan).not.toMatch(/Seq Scan|em_key_doc|Rows Removed by Filter: \d{3}/)
    }
    for (const [index, query, count] of cases) {
      expectIndex(await query.explain({ analyze: true }), index)
      expect(await query.all()).toHaveLength(count)
    }

    expect(loose.where('score', 'in', range(51)).toSQL().sql).not.toContain('@>')

    // A deep page reads no more of the index than the first does.
    for (const direction of ['asc', 'desc']) {
      const sorted = users.orderBy('score', direction).select('id')
      const { next } = await sorted.page({ size: 3000 })
      expect(
        await rowsRead(store, (deep) =>
          deep.query(User).orderBy('score', direction).page({ size: 5, after: next }),
        ),
      ).toBeLessThan(50)
    }
  },
)

test.skipIf(isPooled).each([
  ['$created', 'asc'],
  ['$updated', 'desc'],
])('an index on %s %s gives pages in both directions, however many share a time', async (path, direction) => {
  const User = defineDocument('user', { indexes: [{ on: [{ path, direction }] }] })
  const store = await testStore({ documents: [User] })
  const ids = range(6000).map((n) => String(10_000 + n))
  await store.bulkInsert(
    User,
    ids.map((id) => ({ id })),
  )
  await sql(`VACUUM ANALYZE ${store.schema}.em_doc_user`)
  for (const [way, expected] of [
    ['asc', ids],
    ['desc', ids.toReversed()],
  ]) {
    const page = (session, options) => session.query(User).orderBy(path, way).select('id').page(options)
    const first = await page(store.session(), { size: 3000 })
    const second = await page(store.session(), { size: 3000, after: first.next })
    expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(expected)
    for (const options of [{ size: 5 }, { size: 5, after: first.next }])
      expect(await rowsRead(store, (session) => page(session, options))).toBeLessThan(50)
  }
})

describe('unique indexes', () => {
  const User = defineDocument('user', {
    softDelete: true,
    indexes: [
      { on: ['name', 'address.city'], unique: true },
      { on: ['email'], unique: true, ignoreCase: true, name: 'email' },
    ],
  })
  const ada = (id) => ({ id, name: 'Ada', address: { city: 'Oslo' } })

  test('a violation names the index and its paths, however it is written', async () => {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(User, [
      { ...ada('a'), email: 'a@example.com' },
      { id: 'b', name: 'Ada' },
      { id: 'c', name: 'Ada' },
    ])
    const violation = {
      code: 'ALREADY_EXISTS',
      document: 'user',
      index: 'name_address.city',
      paths: ['name', 'address.city'],
    }
    for (const call of [
      () => commit(store, (session) => session.store(User, ada('x'))),
      () => commit(store, (session) => session.patch(User, 'b', (p) => p.set('address.city', 'Oslo'))),
      () => store.bulkInsert(User, [ada('x')]),
      () => store.bulkInsert(User, [ada('x')], { onDuplicate: 'skip' }),
    ]) {
      const error = await failureOf(call)
      expect(error).toMatchObject(violation)
      expect(error.message).toContain('"name", "address.city", which the unique index "name_address.city"')
    }
    await expect(
      commit(store, (session) => session.store(User, { email: 'A@example.com' })),
    ).rejects.toMatchObject({ index: 'email' })
  })

  test('it holds within each tenant', async () => {
    const store = await testStore({ documents: [User], tenancy: { strategy: 'shared' } })
    for (const tenant of ['one', 'two']) await store.bulkInsert(User, [ada('a')], { tenant })
    await expect(store.bulkInsert(User, [ada('b')], { tenant: 'two' })).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
    })
  })

  test('one commit can free a value and take it, whatever the order of the ids', async () => {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(User, [ada('z')])
    await commit(store, (session) => {
      session.store(User, { id: 'z' })
      session.store(User, ada('m'))
      session.delete(User, 'm')
      session.insert(User, ada('a'))
    })
    expect(await store.session().query(User).where('name', '=', 'Ada').distinct('id')).toEqual(['a'])
    await expect(commit(store, (session) => session.restore(User, 'm'))).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
    })
  })

  test('a value too large for an index is refused with the index', async () => {
    const store = await testStore({ documents: [User] })
    const email = range(700)
      .map((n) => (n * 2654435761).toString(36))
      .join('')
    await expect(commit(store, (session) => session.store(User, { email }))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      index: 'email',
    })
  })
})

describe('references', () => {
  const Team = defineDocument('team', { references: [{ on: 'parent', to: 'team' }] })
  const Member = defineDocument('member', { references: [{ on: 'team.id', to: Team }] })
  const Note = defineDocument('a note', { references: [{ on: 'team', to: Team, onDelete: 'cascade' }] })
  const Zone = defineDocument('zone', { references: [{ on: 'team', to: Team, onDelete: 'cascade' }] })
  const documents = [Member, Note, Team, Zone]

  test("they are checked after the commit's writes, in any order, and within the tenant", async () => {
    const store = await testStore({ documents, tenancy: { strategy: 'shared' } })
    const as = (tenant, write) => commit(store, write, { tenant })
    await as('one', (session) => {
      session.store(Member, { id: 'm', team: { id: 't' } })
      session.store(Member, { id: 'free', team: null })
      session.store(Team, { id: 't', parent: 't' })
    })
    const violation = { code: 'REFERENCE_VIOLATED', document: 'member', paths: ['team.id'] }
    await expect(as('two', (session) => session.store(Member, { team: { id: 't' } }))).rejects.toMatchObject(
      violation,
    )
    await expect(as('one', (session) => session.delete(Team, 't'))).rejects.toMatchObject(violation)
    await expect(store.bulkInsert(Member, [{ team: { id: 'x' } }], { tenant: 'one' })).rejects.toMatchObject(
      violation,
    )
    const teams = store.session({ tenant: 'one' }).query(Team)
    expect(await teams.include('members', Member, { by: 'team.id' }).all()).toMatchObject([
      { members: [{ id: 'm' }] },
    ])
    await as('one', (session) => {
      session.delete(Team, 't')
      session.delete(Member, 'm')
    })
    expect(await teams.count()).toBe(0)
  })

  test('a cascade removes what still refers to the document when its turn comes', async () => {
    const store = await testStore({ documents })
    await store.bulkInsert(Team, [{ id: 'old' }, { id: 'new' }])
    for (const type of [Note, Zone])
      await store.bulkInsert(
        type,
        ['moved', 'left'].map((id) => ({ id, team: 'old' })),
      )
    await commit(store, (session) => {
      for (const type of [Note, Zone]) session.update(type, { id: 'moved', team: 'new' })
      session.delete(Team, 'old')
    })
    for (const type of [Note, Zone])
      expect(await store.session().query(type).distinct('id')).toEqual(['moved'])
  })

  test("a reference behind a cascade is checked by the session's commit too", async () => {
    const Pin = defineDocument('pin', { references: [{ on: 'zone', to: Zone }] })
    const store = await testStore({ documents: [...documents, Pin] })
    await commit(store, (session) =>
      session.store(Pin, { zone: session.store(Zone, { team: session.store(Team, { id: 't' }) }) }),
    )
    const removing = commit(store, (session) => session.delete(Team, 't'), { transaction: await begin() })
    await expect(removing).rejects.toMatchObject({ code: 'REFERENCE_VIOLATED', document: 'pin' })
  })

  test("in a caller's transaction a violation comes from commit(), and leaves the transaction usable", async () => {
    const store = await testStore({ documents })
    const transaction = await begin()
    await expect(
      commit(store, (session) => session.store(Note, { team: 'x' }), { transaction }),
    ).rejects.toThrow(/would refer to/)
    await commit(store, (session) => [session.store(Note, { team: 'x' }), session.store(Team, { id: 'x' })], {
      transaction,
    })
    expect((await transaction.query('COMMIT')).command).toBe('COMMIT')
  })
})

describe('migrating', () => {
  const withIndexes = (...indexes) => ({ documents: [defineDocument('user', { indexes })] })

  test('a second run has nothing to do, and an index made by hand stays', async () => {
    const config = withIndexes(
      { on: ['joined'] },
      {
        on: ['a'],
        where: (f) =>
          f.and([
            f('id', 'contains', 'x'),
            f('$deleted', 'exists', false),
            f('$created', '=', day(0)),
            f('b', '=', 'X', { ignoreCase: true }),
          ]),
      },
      { on: ['name'], using: 'trigram' },
      { on: [[`'"\\$1.`]], where: (f) => f('a', '>', day(0)) },
    )
    const store = await testStore(config)
    await sql(`CREATE INDEX mine ON ${store.schema}.em_doc_user (revision)`)
    expect(await store.migrate({ allowDestructive: true })).toEqual({
      changes: [],
      withheld: [],
      drift: [expect.objectContaining({ kind: 'added' })],
    })
    expect(await sql(`SELECT to_regclass('${store.schema}.mine') IS NOT NULL AS kept`)).toEqual([
      { kept: true },
    ])
  })

  test('an index that left the config is dropped only with consent', async () => {
    const { schema } = await testStore(withIndexes({ on: ['name'], unique: true }))
    const config = withIndexes({ on: ['name'] })
    const store = openStore({ schema, ...config })
    const twins = () => store.bulkInsert(config.documents[0], [{ name: 'a' }, { name: 'a' }])
    await expect(twins()).rejects.toThrow(/--allow-destructive/)
    const folder = project({
      'erminedb.config.mjs': `import { defineDocument } from 'erminedb'
        export default { schema: '${schema}', documents: [defineDocument('user', { indexes: [{ on: ['name'] }] })] }`,
    })
    expect((await erminedb(folder, ['migrate'])).stdout).toMatch(
      /needs --allow-destructive:\n {2}drop index "em_index_user_name/,
    )
    expect((await erminedb(folder, ['migrate', '--allow-destructive'])).stdout).toMatch(/Applied 1 change/)
    expect(await twins()).toMatchObject({ inserted: 2 })
  })

  test('a unique index that the stored data breaks is named, and not created', async () => {
    const config = withIndexes()
    const store = await testStore(config)
    await store.bulkInsert(config.documents[0], [{ name: 'a' }, { name: 'a' }])
    const stricter = openStore({ schema: store.schema, ...withIndexes({ on: ['name'], unique: true }) })
    await expect(stricter.migrate()).rejects.toMatchObject({ code: 'ALREADY_EXISTS', paths: ['name'] })
  })

  test('a reference on a table with rows rewrites it, and so needs consent', async () => {
    const config = withIndexes()
    const store = await testStore(config)
    await store.bulkInsert(config.documents[0], [{ id: 'a', boss: 'a' }])
    const next = openStore({
      schema: store.schema,
      documents: [defineDocument('user', { references: [{ on: 'boss', to: 'user' }] })],
    })
    await expect(next.migrate()).rejects.toThrow(/rewrites its table/)
    expect((await next.migrate({ allowDestructive: true })).changes).toHaveLength(4)
    expect(await store.migrate({ dryRun: true })).toEqual({
      changes: [],
      drift: [],
      withheld: ['column', 'index', 'foreign key'].map((kind) => expect.stringContaining(`drop ${kind}`)),
    })
  })

  test.each([
    [{ indexes: [{ on: [] }] }, /array of 1 to 30 paths/],
    [{ indexes: [{ on: ['a'], using: 'hash' }] }, /"using"/],
    [{ indexes: [{ on: ['a'], using: 'gin', unique: true }] }, /no option "unique"/],
    [{ indexes: [{ on: [{ path: 'a', direction: 'up' }] }] }, /"direction"/],
    [{ indexes: [{ using: 'fullText', language: "a'b" }] }, /"language"/],
    [{ indexes: [{ on: ['a..b'] }] }, /empty key/],
    [{ indexes: [{ on: ['a'] }, { on: ['a'] }] }, /listed twice/],
    [
      { indexes: [{ on: ['a'], where: (f) => f.every('b', (b) => b('$', '=', 1)) }] },
      /no some\(\), every\(\)/,
    ],
    [{ indexes: [{ on: ['a'], where: (f) => f('b', 'in', [day(0), day(1)]) }] }, /'in' with Dates/],
    [{ references: [{ on: 'a', to: 'nowhere' }] }, /Add that type/],
  ])('a faulty definition is refused: %j', async (options, message) => {
    const error = await failureOf(() => openStore({ documents: [defineDocument('user', options)] }))
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringMatching(message) })
  })
})
