import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { defineDocument } from 'erminedb'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { root } from '../support/command.ts'
import { begin, blockedBackends, commit, failureOf, range, sql, testStore } from '../support/database.ts'
import { startProxy } from '../support/proxy.ts'
import { equal, keyPath, kindOf, memberOf, object, value } from '../support/random-documents.ts'
import { User } from '../support/shop.ts'

async function holding(document, config = {}) {
  const store = await testStore({ documents: [User], ...config })
  const [type] = config.documents ?? [User]
  await store.bulkInsert(type, [{ id: 'a', ...document }])
  const load = () => store.session().load(type, 'a')
  const patch = (change) => commit(store, (session) => session.patch(type, 'a', change)).then(load)
  return { store, patch, load }
}

describe('RFC 6902', () => {
  const files = ['json-patch-tests.json', 'json-patch-spec-tests.json'].map((name) =>
    join(root, '..', 'shared', 'data', name),
  )
  const present = files.every((file) => existsSync(file))
  if (!present)
    console.warn('The JSON Patch conformance cases are not run, because ../shared/data is absent.')

  test.runIf(present)(
    'every enabled conformance case passes, with its document under one field',
    async () => {
      const cases = files
        .flatMap((file) => JSON.parse(readFileSync(file, 'utf8')))
        .filter((each) => each.patch && !each.disabled)
      const store = await testStore({ documents: [User] })
      const under = (pointer) =>
        typeof pointer === 'string' && /^(\/|$)/.test(pointer) ? `/doc${pointer}` : pointer
      for (const { doc, patch, expected, error, comment } of cases) {
        const session = store.session()
        const id = session.store(User, { doc })
        await session.commit()
        const operations = patch.map((each) => ({ ...each, path: under(each.path), from: under(each.from) }))
        const outcome = await commit(store, (other) => other.patch(User, id, operations)).catch(
          (thrown) => thrown,
        )
        const label = comment ?? JSON.stringify(patch)
        expect(outcome.code, label).toBe(error === undefined ? undefined : 'PATCH_FAILED')
        expect(await session.load(User, id), label).toEqual({ id, doc: error === undefined ? expected : doc })
      }
      expect(cases).toHaveLength(108)
    },
  )

  test('Dates survive, move and can be tested for', async () => {
    const at = new Date(5)
    const { patch } = await holding({ list: [at], text: at.toISOString() })
    const patched = await patch([
      { op: 'test', path: '/list/0', value: at },
      { op: 'test', path: '/list', value: [at.toISOString()] },
      { op: 'add', path: '/list/0', value: { at: new Date(6) } },
      { op: 'copy', from: '/list', path: '/copy' },
      { op: 'move', from: '/list/1', path: '/at' },
    ])
    expect(patched).toEqual({
      id: 'a',
      at,
      list: [{ at: new Date(6) }],
      copy: [{ at: new Date(6) }, at],
      text: at.toISOString(),
    })
    await expect(patch([{ op: 'test', path: '/at', value: new Date(9) }])).rejects.toMatchObject({
      code: 'PATCH_FAILED',
      path: '/at',
    })
  })

  test('of racing patches that test the same value, one wins; others are all applied', async () => {
    const { patch, load } = await holding({ owner: null, log: [] })
    const claim = (n) =>
      patch([
        { op: 'test', path: '/owner', value: null },
        { op: 'replace', path: '/owner', value: n },
      ])
    const outcomes = await Promise.allSettled(
      range(20).flatMap((n) => [claim(n), patch([{ op: 'add', path: '/log/-', value: n }])]),
    )
    expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(19)
    expect((await load()).log.sort((a, b) => a - b)).toEqual(range(20))
  })

  test('a patch that doubles the document again and again is refused', async () => {
    const { patch } = await holding({ text: 'x'.repeat(100) }, { limits: { valueBytes: 100_000 } })
    const doubling = range(60).map((n) => ({ op: 'copy', from: '', path: `/${n}` }))
    await expect(patch(doubling)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' })
  })
})

describe('the builder', () => {
  /** What each operation means. It throws where the database must refuse. */
  function applied(document, operations) {
    const result = structuredClone(document)
    const put = (holder, key, member) =>
      Object.defineProperty(holder, key, {
        value: member,
        enumerable: true,
        writable: true,
        configurable: true,
      })
    const at = (path) => path.reduce(memberOf, result)
    const set = (path, member) =>
      path.reduce((holder, key, index) => {
        if (kindOf(holder) !== 'object' && memberOf(holder, key) === undefined)
          throw new Error('no such place')
        if (index < path.length - 1 && kindOf(memberOf(holder, key)) === 'null' && path[index + 1] === '0')
          throw new Error('array or object')
        return put(
          holder,
          key,
          index === path.length - 1 ? structuredClone(member) : (memberOf(holder, key) ?? {}),
        )[key]
      }, result)
    const unset = (path) => {
      if (at(path) === undefined) return
      const holder = at(path.slice(0, -1))
      if (Array.isArray(holder)) holder.splice(path.at(-1), 1)
      else delete holder[path.at(-1)]
    }
    const typed = (path, empty) => {
      if (kindOf(at(path) ?? empty) !== kindOf(empty)) throw new Error('wrong type')
      return at(path) ?? empty
    }
    const lacks = (list) => (member) => !list.some((each) => equal(each, member))
    const meanings = {
      set,
      unset,
      increment: (path, by) => set(path, typed(path, 0) + by),
      append: (path, ...members) => set(path, [...typed(path, []), ...members]),
      appendIfAbsent: (path, ...members) =>
        set(
          path,
          members.reduce(
            (list, member) => (lacks(list)(member) ? list.concat([member]) : list),
            typed(path, []),
          ),
        ),
      insert: (path, index, ...members) => {
        if (index > typed(path, []).length) throw new Error('past the end')
        set(path, typed(path, []).toSpliced(index, 0, ...members))
      },
      remove: (path, ...members) =>
        kindOf(at(path)) !== 'null' && set(path, typed(path, []).filter(lacks(members))),
      rename: (from, to) => {
        const moved = at(from)
        unset(from)
        if (moved !== undefined) set(to, moved)
      },
    }
    for (const [name, ...args] of operations) meanings[name](...args)
    return result
  }

  test('random patches agree with a model, and keep each Date apart from its text', async () => {
    const values = fc.array(value, { maxLength: 3 })
    const operation = fc.oneof(
      fc.tuple(fc.constant('set'), keyPath, value),
      fc.tuple(fc.constant('unset'), keyPath),
      fc.tuple(fc.constant('increment'), keyPath, fc.constantFrom(1, -2, 0.5)),
      fc.tuple(fc.constant('rename'), keyPath, keyPath),
      fc
        .tuple(fc.constantFrom('append', 'appendIfAbsent', 'remove'), keyPath, values)
        .map(([name, path, members]) => [name, path, ...members]),
      fc
        .tuple(keyPath, fc.nat(2), values)
        .map(([path, index, members]) => ['insert', path, index, ...members]),
    )
    const store = await testStore({ documents: [User] })
    const outcomes = { patched: 0, refused: 0 }
    const property = fc.asyncProperty(
      object,
      values,
      fc.array(operation, { minLength: 1, maxLength: 3 }),
      async (rest, a, operations) => {
        const session = store.session()
        const document = { ...rest, a, id: 'a' }
        session.store(User, document)
        session.patch(User, 'a', (p) =>
          operations.reduce((sofar, [name, ...args]) => sofar[name](...args), p),
        )
        const expected = await (async () => applied(document, operations))().catch(() => undefined)
        outcomes[expected ? 'patched' : 'refused']++
        if (!expected) return (await failureOf(session.commit())).code === 'PATCH_FAILED'
        // Equality also compares the note of Dates, so this finds one that is stale.
        session.store(User, { ...expected, id: 'b' })
        await session.commit()
        expect(equal(await session.load(User, 'a'), expected)).toBe(true)
        expect(await session.query(User).where('$', '=', expected).count()).toBe(1)
      },
    )
    await fc.assert(property, {
      seed: Number(process.env.TEST_SEED ?? 4),
      numRuns: Number(process.env.TEST_RUNS ?? 250),
      unbiased: true,
    })
    expect(Math.min(outcomes.patched, outcomes.refused)).toBeGreaterThan(
      (outcomes.patched + outcomes.refused) / 10,
    )
  }, 600_000)

  test('it creates parents that are null, in one round trip, and says what it met where it cannot', async () => {
    const proxy = await startProxy()
    const { store, patch, load } = await holding({ a: null, name: 'Ada', n: 0.1 }, { connection: proxy.url })
    const write = (session) => session.patch(User, 'a', (p) => p.set('a.b.x', 1).increment('n', 0.2))
    expect(await proxy.roundTrips(() => commit(store, write))).toBe(1)
    expect(await load()).toEqual({ id: 'a', a: { b: { x: 1 } }, name: 'Ada', n: 0.3 })
    expect(await failureOf(patch((p) => p.set('n', 1).increment('name')))).toMatchObject({
      code: 'PATCH_FAILED',
      id: 'a',
      path: 'name',
      message: expect.stringContaining('it meets a string, and not a number'),
    })
    await expect(patch((p) => p.set('n', 1e308).increment('n', 1e308))).rejects.toThrow(/too large/)
  })

  test('racing increments and appends are all applied', async () => {
    const { patch, load } = await holding({})
    await Promise.all(range(40).map((n) => patch((p) => p.increment('n').appendIfAbsent('seen', n % 5))))
    const { n, seen } = await load()
    expect([n, seen.sort()]).toEqual([40, range(5)])
  })

  test('the limits on size and nesting hold for the patched document', async () => {
    const { patch } = await holding(
      { list: range(30).map(() => 0) },
      { limits: { valueBytes: 100, depth: 3 } },
    )
    const room = 100 - JSON.stringify(await patch((p) => p.set('s', ''))).length
    expect((await patch((p) => p.set('s', ' '.repeat(room)))).s).toHaveLength(room)
    await expect(patch((p) => p.set('s', ' '.repeat(room + 1)))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 100,
    })
    await patch((p) => p.unset('s').set('a.b.c', 1))
    await expect(patch((p) => p.set('a.b.c', []))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 3 })
  })
})

describe.each([
  ['RFC 6902', (keys, given) => [{ op: 'add', path: `/${keys.join('/')}`, value: given }]],
  ['the builder', (keys, given) => (p) => p.set(keys, given)],
])('by %s', (_, setting) => {
  test('a missing document is NOT_FOUND, and the id cannot change', async () => {
    const { store, patch } = await holding({})
    await expect(
      commit(store, (session) => session.patch(User, 'x', setting(['n'], 1))),
    ).rejects.toMatchObject({ code: 'NOT_FOUND', id: 'x' })
    await expect(patch(setting(['id'], 'b'))).rejects.toMatchObject({ code: 'PATCH_FAILED' })
    await expect(patch(setting(['n'], Number.NaN))).rejects.toMatchObject({ code: 'UNSTORABLE_VALUE' })
  })

  test('no path reaches a prototype, and such keys are ordinary data', async () => {
    const { patch, load } = await holding({ list: [1] })
    for (const keys of [
      ['__proto__', 'polluted'],
      ['constructor', 'prototype', 'polluted'],
      ['toString', 'polluted'],
      ['list', 'length'],
    ]) {
      await patch(setting(keys, 0)).catch((error) => expect(error.code).toBe('PATCH_FAILED'))
    }
    await patch(setting(['__proto__'], { polluted: 1 }))
    const document = await load()
    expect([{}.polluted, {}.toString.polluted, document.polluted, document.list]).toEqual([
      undefined,
      undefined,
      undefined,
      [1],
    ])
    expect(JSON.stringify(document)).toContain('"__proto__":{"polluted":1}')
  })

  test('the patched document must meet its validator', async () => {
    const Checked = defineDocument('checked', {
      validate: { properties: { n: { type: 'number', minimum: 0 } } },
    })
    const { patch, load } = await holding({ n: 1 }, { documents: [Checked] })
    await expect(patch(setting(['n'], -1))).rejects.toMatchObject({
      code: 'VALIDATION_FAILED',
      id: 'a',
      issues: [{ path: 'n' }],
    })
    expect([await load(), await patch(setting(['n'], 2))]).toEqual([
      { id: 'a', n: 1 },
      { id: 'a', n: 2 },
    ])
  })

  test("a loaded document is guarded, and a patch past another's change does not make the copy current", async () => {
    const { store, patch } = await holding({})
    const session = store.session()
    await session.load(User, 'a')
    for (const n of [1, 2]) {
      session.patch(User, 'a', setting(['n'], n))
      await session.commit()
    }
    await patch(setting(['other'], 1))
    session.patch(User, 'a', setting(['n'], 3))
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT', expected: 3, actual: 4 })
    session.patch(User, 'a', setting(['n'], 3), { expectedRevision: 'any' })
    await session.commit()
    session.store(User, { id: 'a' })
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })
})

describe('by filter', () => {
  test('it sees the writes before it and none after, counts, and keeps to its tenant', async () => {
    const store = await testStore({ documents: [User], tenancy: { strategy: 'shared' } })
    for (const tenant of ['one', 'two'])
      await store.bulkInsert(
        User,
        range(4).map((n) => ({ id: `${n}`, n, tags: [n] })),
        { tenant },
      )
    const session = store.session({ tenant: 'one' })
    session.store(User, { id: 'before', n: 9 })
    const patched = session.patchWhere(
      User,
      (f) => f.or([f('n', '>', 2), f('tags', 'contains', 2)]),
      (p) => p.increment('n', 100),
    )
    const deleted = session.deleteWhere(User, (f) => f('n', '<', 100))
    session.store(User, { id: 'after', n: 9 })
    expect(patched.count).toBeUndefined()
    await session.commit()
    expect([patched.count, deleted.count]).toEqual([3, 2])
    expect(await session.query(User).distinct('n')).toEqual([9, 102, 103, 109])
    expect(await store.session({ tenant: 'two' }).query(User).distinct('n')).toEqual(range(4))
    expect(() => session.deleteWhere(User)).toThrow(/Expected a function/)
  })

  test('a document that stops matching while it is awaited is left alone', async () => {
    const { store, load } = await holding({ stock: 1 })
    const take = (session) =>
      session.patchWhere(
        User,
        (f) => f('stock', '>', 0),
        (p) => p.increment('stock', -1),
      )
    const transaction = await begin()
    await commit(store, take, { transaction })
    const waiting = commit(store, take)
    await blockedBackends(1)
    await transaction.query('COMMIT')
    await waiting
    expect(await load()).toEqual({ id: 'a', stock: 0 })
  })

  test('one invalid result among many undoes all', async () => {
    const Checked = defineDocument('checked', {
      validate: { properties: { n: { type: 'number', maximum: 250 } } },
    })
    const store = await testStore({ documents: [Checked] })
    await store.bulkInsert(
      Checked,
      range(250).map((n) => ({ n })),
    )
    const add = (by) =>
      commit(store, (session) =>
        session.patchWhere(
          Checked,
          (f) => f.and([]),
          (p) => p.increment('n', by),
        ),
      )
    await add(1)
    await expect(add(1)).rejects.toMatchObject({ code: 'VALIDATION_FAILED' })
    expect(await sql(`SELECT DISTINCT revision::int FROM ${store.schema}.em_doc_checked`)).toEqual([
      { revision: 2 },
    ])
  })
})
