import { defineDocument, ErmineError } from 'erminedb'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { commit, failureOf, range, sql, testStore } from '../support/database.ts'
import { cart, User } from '../support/shop.ts'

const userStore = () => testStore({ documents: [User] })
const load = (store, id) => store.session().load(User, id)

describe('writing', () => {
  test('a write is invisible until the commit, which empties the queue', async () => {
    const store = await userStore()
    const session = store.session()
    expect(session.insert(User, { id: 'a', name: 'Ada' })).toBe('a')
    expect(await session.load(User, 'a')).toBeNull()
    expect(await session.commit()).toEqual({ position: 0, events: [], duplicate: false })
    await session.commit()
    expect(await load(store, 'a')).toEqual({ id: 'a', name: 'Ada' })
  })

  test('missing ids become rising UUIDv7s, and the given object is left alone', async () => {
    const store = await userStore()
    const session = store.session()
    const document = Object.freeze({ name: 'Ada' })
    const ids = range(50).map(() => session.store(User, document))
    const empty = session.insert(User, { id: undefined })
    await session.commit()
    expect(ids[0]).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
    expect(ids).toEqual([...new Set(ids)].sort())
    expect(await session.loadMany(User, [ids[0], empty])).toEqual([
      { id: ids[0], name: 'Ada' },
      { id: empty },
    ])
  })

  test('the value is captured at the call', async () => {
    const store = await userStore()
    const user = { id: 'a', tags: ['x'] }
    await commit(store, (session) => {
      session.store(User, user)
      user.tags.push('later')
    })
    expect(await load(store, 'a')).toEqual({ id: 'a', tags: ['x'] })
  })

  test('insert refuses a taken id, and update a missing one, and the rest of the commit is undone', async () => {
    const store = await userStore()
    await commit(store, (session) => session.store(User, { id: 'a', n: 1 }))
    const attempt = (write) =>
      failureOf(
        commit(store, (session) => {
          session.store(User, { id: '0' })
          write(session)
        }),
      )
    const taken = await attempt((session) => session.insert(User, { id: 'a', n: 2 }))
    expect(taken).toBeInstanceOf(ErmineError)
    expect(taken).toMatchObject({ name: 'ErmineError', code: 'ALREADY_EXISTS', document: 'user', id: 'a' })
    expect(await attempt((session) => session.update(User, { id: 'b' }))).toMatchObject({
      code: 'NOT_FOUND',
      id: 'b',
    })
    expect(await store.session().query(User).all()).toEqual([{ id: 'a', n: 1 }])
  })

  test('several writes to one document act in the order of the calls', async () => {
    const store = await userStore()
    await commit(store, (session) => {
      session.insert(User, { id: 'a', n: 1 })
      session.store(User, { id: 'b' })
      session.delete(User, 'a')
      session.delete(User, 'b')
      session.delete(User, 'never stored')
      session.insert(User, { id: 'a', n: 2 })
      session.update(User, { id: 'a', n: 3 })
    })
    expect(await store.session().query(User).all()).toEqual([{ id: 'a', n: 3 }])
  })

  test('loadMany keeps the order of the ids, and leaves out repeats and what is missing', async () => {
    const store = await userStore()
    await commit(store, (session) => range(3).map((n) => session.store(User, { id: `${n}` })))
    expect(await store.session().loadMany(User, ['2', 'x', '0', '2'])).toEqual([{ id: '2' }, { id: '0' }])
    expect(await store.session().loadMany(User, [])).toEqual([])
  })

  test('ids are data, whatever they hold', async () => {
    const store = await userStore()
    const ids = ["'; DROP TABLE x; --", '"', '\\', '$1', 'NULL', '{a,b}', ' ', '😀', '__proto__']
    await commit(store, (session) => ids.map((id) => session.insert(User, { id })))
    expect(await store.session().loadMany(User, ids)).toEqual(ids.map((id) => ({ id })))
  })

  test('the data is plain JSONB for any SQL user', async () => {
    const store = await userStore()
    await commit(store, (session) => session.store(User, { id: 'a', at: new Date(0) }))
    expect(await sql(`SELECT tenant_id, data FROM ${store.schema}.em_doc_user`)).toEqual([
      { tenant_id: 'default', data: { id: 'a', at: '1970-01-01T00:00:00.000Z' } },
    ])
  })

  test('misuse is refused at the call, with the remedy', async () => {
    const [Cart, Live] = [cart('inline'), cart('live', 'live')]
    const session = (await testStore({ documents: [User], projections: [Cart, Live] })).session()
    expect(() => session.store(defineDocument('other'), {})).toThrow(/Add it to "documents"/)
    expect(() => session.store(Cart, {})).toThrow(/is a view/)
    expect(() => session.store('user', {})).toThrow(/must be a definition/)
    expect(() => session.store(User, [])).toThrow(/must be an object, not an array/)
    expect(() => session.store(User, { id: 7 })).toThrow(/id must be text/)
    expect(() => session.update(User, {})).toThrow(/id must be text/)
    expect(() => session.store(User, {}, { expectedVersion: 1 })).toThrow(/no option "expectedVersion"/)
    await expect(session.load(Live, 'a')).rejects.toThrow(/fetchLatest/)
  })
})

describe('revisions', () => {
  async function loadedElsewhere() {
    const store = await userStore()
    await commit(store, (session) => session.store(User, { id: 'a', n: 0 }))
    const session = store.session()
    await session.loadMany(User, ['a'])
    return { store, session }
  }

  test.each([
    ['store', (session) => session.store(User, { id: 'a' })],
    ['update', (session) => session.update(User, { id: 'a' })],
    ['delete', (session) => session.delete(User, 'a')],
  ])('%s of a loaded document fails if it changed since', async (_, write) => {
    const { store, session } = await loadedElsewhere()
    await commit(store, (other) => other.store(User, { id: 'a', n: 1 }))
    write(session)
    await expect(session.commit()).rejects.toMatchObject({
      code: 'VERSION_CONFLICT',
      id: 'a',
      expected: 1,
      actual: 2,
    })
    expect(await load(store, 'a')).toEqual({ id: 'a', n: 1 })
  })

  test('a document that was deleted, or deleted and created again, counts as changed', async () => {
    const { store, session } = await loadedElsewhere()
    await commit(store, (other) => other.delete(User, 'a'))
    session.store(User, { id: 'a' })
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT', actual: 0 })
    await commit(store, (other) => other.store(User, { id: 'a', n: 'new' }))
    session.store(User, { id: 'a' })
    await expect(session.commit()).rejects.toThrow(/deleted and created again/)
  })

  test("a session's own commits keep its documents current, and still guarded", async () => {
    const { store, session } = await loadedElsewhere()
    session.store(User, { id: 'a', n: 1 })
    session.store(User, { id: 'a', n: 2 })
    const first = session.commit()
    session.delete(User, 'a')
    await Promise.all([first, session.commit()])
    session.store(User, { id: 'a', n: 3 })
    await session.commit()
    await commit(store, (other) => other.store(User, { id: 'a', n: 4 }))
    session.store(User, { id: 'a', n: 5 })
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })

  test('loading again does not excuse a write that was queued before', async () => {
    const { store, session } = await loadedElsewhere()
    session.store(User, { id: 'a', n: 'stale' })
    await commit(store, (other) => other.store(User, { id: 'a', n: 1 }))
    await session.load(User, 'a')
    await expect(session.commit()).rejects.toMatchObject({ code: 'VERSION_CONFLICT' })
  })

  test('expectedRevision overrides what the session saw', async () => {
    const { store, session } = await loadedElsewhere()
    await commit(store, (other) => other.store(User, { id: 'a', n: 1 }))
    session.store(User, { id: 'a', n: 2 }, { expectedRevision: 'any' })
    session.store(User, { id: 'b' }, { expectedRevision: 0 })
    await session.commit()
    session.delete(User, 'a', { expectedRevision: 2 })
    await expect(session.commit()).rejects.toMatchObject({ expected: 2, actual: 3 })
    session.delete(User, 'a', { expectedRevision: 3 })
    await session.commit()
    expect(await session.query(User).all()).toEqual([{ id: 'b' }])
  })
})

describe('validation', () => {
  test('a JSON Schema names each bad path, and sees Dates as text', async () => {
    const properties = {
      email: { format: 'email' },
      at: { format: 'date-time' },
      tags: { items: { type: 'string' } },
    }
    const Checked = defineDocument('checked', {
      validate: { type: 'object', required: ['id', 'name'], properties },
    })
    const session = (await testStore({ documents: [Checked] })).session()
    session.store(Checked, { name: 'Ada', at: new Date() })
    const error = await failureOf(() => session.store(Checked, { email: 'x', tags: ['a', 1] }))
    expect(error.code).toBe('VALIDATION_FAILED')
    expect(error.issues.map((issue) => issue.path)).toEqual(['name', 'email', 'tags.1'])
    await session.commit()
    expect(await session.query(Checked).count()).toBe(1)
  })

  test('an asynchronous Standard Schema rejects the whole commit', async () => {
    const validate = z.object({
      id: z.string(),
      at: z.date(),
      n: z.number().refine(async (n) => n > 0, 'too low'),
    })
    const Checked = defineDocument('checked', { validate })
    const session = (await testStore({ documents: [Checked] })).session()
    session.store(Checked, { at: new Date(), n: 1 })
    session.store(Checked, { at: new Date(), n: 0 })
    await expect(session.commit()).rejects.toMatchObject({ issues: [{ path: 'n', message: 'too low' }] })
    expect(await session.query(Checked).count()).toBe(0)
  })

  test('a faulty schema is refused at the definition', () => {
    defineDocument('annotated', { validate: { example: {}, properties: { a: { 'x-order': 1 } } } })
    expect(() => defineDocument('checked', { validate: { tpye: 'object' } })).toThrow(
      /unknown keyword: "tpye"/,
    )
  })
})
