import { defineDocument, flatTable } from 'erminedb'
import { describe, expect, test } from 'vitest'
import {
  begin,
  blockedBackends,
  commit,
  failureOf,
  freshRole,
  freshSchema,
  grantUse,
  openStore,
  range,
  sql,
  testStore,
} from '../support/database.ts'
import { append, cart, catchUp, counters, ItemAdded, item, totals, User } from '../support/shop.ts'

const indexed = (options) => defineDocument('user', { indexes: [{ on: ['n'], ...options }] })
const indexes = async (schema) =>
  (
    await sql(`SELECT indisvalid FROM pg_index WHERE indexrelid::regclass::text LIKE '${schema}."em_index%'`)
  ).map((row) => row.indisvalid)
const put = (store, user, options) => commit(store, (session) => session.store(User, user), options)

describe('an index on a table in use', () => {
  async function inUse() {
    const store = await testStore({ documents: [User] })
    await store.bulkInsert(
      User,
      range(500).map((n) => ({ n })),
    )
    const writer = await begin()
    await put(store, { n: -1 }, { transaction: writer })
    return {
      store,
      writer,
      open: (options) => openStore({ schema: store.schema, documents: [indexed(options)] }),
    }
  }

  test('writes go on, and of several processes one builds it', async () => {
    const { store, writer, open } = await inUse()
    const migrations = Promise.all(range(3).map(() => open().migrate()))
    await blockedBackends(1)
    await put(store, { n: -2 })
    await writer.query('COMMIT')
    expect((await migrations).flatMap(({ changes }) => changes)).toEqual([
      expect.stringMatching(/^create index/),
    ])
    expect(await indexes(store.schema)).toEqual([true])
  })

  test('an app does not wait for it, and what a closed one leaves invalid is repaired', async () => {
    const { store, writer, open } = await inUse()
    const app = open()
    expect(await app.session().query(User).count()).toBe(500)
    await app.close()
    await writer.query('COMMIT')
    expect(await indexes(store.schema)).toEqual([false])
    expect((await open().migrate()).changes).toEqual([expect.stringMatching(/^repair index/)])
    expect(await indexes(store.schema)).toEqual([true])
  })

  test('a unique one that the rows break is refused, and leaves nothing behind', async () => {
    const { store, writer, open } = await inUse()
    await writer.query('COMMIT')
    await put(store, { n: 1 })
    expect(await failureOf(open({ unique: true }).migrate())).toMatchObject({
      code: 'ALREADY_EXISTS',
      message: expect.stringMatching(/rows that are stored break it/),
    })
    expect(await indexes(store.schema)).toEqual([])
  })
})

test('other DDL gives up on a lock, and changes nothing', async () => {
  const table = (columns) => ({ projections: [flatTable('t', { key: { k: 'text' }, columns })] })
  const { schema } = await testStore(table({}))
  await (await begin()).query(`SELECT FROM ${schema}.t`)
  const store = openStore({ schema, documents: [User], ...table({ a: 'text' }) })
  expect((await failureOf(store.migrate())).code).toBe('TIMEOUT')
  expect((await store.migrate({ dryRun: true })).changes).toContain('create table "em_doc_user"')
})

test("with consent, a flat table's columns are converted and dropped, and a new key builds it again", async () => {
  const table = (key, columns, keyOf) =>
    flatTable('t', { key, columns }).on(ItemAdded, (event) => ({ key: keyOf(event), increment: { sold: 1 } }))
  const bySku = ({ data }) => ({ sku: data.sku })
  const first = await testStore({
    projections: [table({ sku: 'text' }, { sold: 'integer', old: 'text' }, bySku)],
  })
  const { schema } = first
  await append(first, 'c', [item(), item()])
  await catchUp(first)
  await sql(`ALTER TABLE ${schema}.t ADD mine text`)
  await openStore({ schema, projections: [table({ sku: 'text' }, { sold: 'numeric' }, bySku)] }).migrate({
    allowDestructive: true,
  })
  expect(await sql(`SELECT * FROM ${schema}.t`)).toEqual([
    { tenant_id: 'default', sku: 'a', sold: '2', mine: null },
  ])
  const last = openStore({
    schema,
    projections: [table({ cart: 'text' }, { sold: 'numeric' }, ({ stream }) => ({ cart: stream }))],
  })
  await expect(last.migrate()).rejects.toThrow(
    /To drop table "t" and build it again, run `erminedb migrate --allow-destructive`/,
  )
  expect((await last.migrate({ allowDestructive: true })).drift).toEqual([])
  await catchUp(last)
  expect(await sql(`SELECT * FROM ${schema}.t`)).toEqual([{ tenant_id: 'default', cart: 'c', sold: '2' }])
})

test('drift is reported, and no later migration hides it', async () => {
  const { schema } = await testStore({ documents: [User] })
  await sql(`
    SET search_path = ${schema};
    CREATE INDEX mine ON em_doc_user (revision); CREATE TABLE not_ours (); DROP INDEX em_events_tags; DROP TABLE em_tags;
    ALTER TABLE em_doc_user ALTER data DROP NOT NULL; ALTER SEQUENCE em_positions CACHE 10;
    CREATE OR REPLACE FUNCTION em_announce() RETURNS void LANGUAGE plpgsql AS 'BEGIN END'`)
  const store = openStore({ schema, documents: [User, defineDocument('more')] })
  for (const changes of [['create table "em_doc_more"'], []]) {
    const result = await store.migrate()
    expect(result.changes).toEqual(changes)
    expect(
      result.drift.map(({ kind, description }) => `${kind}: ${description.replace(/-?\d{4,}/g, 'N')}`),
    ).toEqual([
      'changed: the function "em_announce" is with the checksum N, and should be with the checksum N',
      'changed: the column "data" of "em_doc_user" is jsonb, and should be jsonb not null',
      'added: the index "mine" of "em_doc_user" was added by hand',
      'missing: the index "em_events_tags" of "em_events" is missing',
      'changed: the sequence "em_positions" is cache 10 increment 1, and should be cache 1 increment 1',
      'missing: the table "em_tags" is missing',
    ])
  }
})

test("a module's own objects are made once, in order, and older code refuses only a breaking one", async () => {
  const audit = {
    name: 'audit',
    sql: "CREATE TABLE audit (note text); INSERT INTO audit VALUES ('it''s $body$')",
  }
  const report = {
    name: 'report',
    sql: (schema) =>
      `CREATE VIEW ${schema}.report AS SELECT note, (SELECT count(*) FROM em_doc_user) FROM audit`,
  }
  const drop = { name: 'drop', sql: 'DROP VIEW report', destructive: true, breaking: true }
  const { schema } = await testStore({
    documents: [User],
    migrations: [report],
    modules: [{ migrations: [audit] }],
  })
  expect(await sql(`SELECT * FROM ${schema}.report`)).toEqual([{ note: "it's $body$", count: '0' }])
  const migrate = (migrations, options) =>
    openStore({ schema, documents: [User], migrations }).migrate(options)
  expect(await migrate([])).toEqual({ changes: [], withheld: [], drift: [] })
  expect(await migrate([{ ...audit, sql: 'SELECT' }, drop, { name: 'after', sql: 'SELECT' }])).toEqual({
    changes: [],
    withheld: ['run the migration "drop"', 'run the migration "after"'],
    drift: [{ kind: 'changed', description: 'the migration "audit" has been edited since it ran' }],
  })
  await migrate([drop], { allowDestructive: true })
  await expect(migrate([])).rejects.toThrow(/"drop" has been applied, and is not safe for code that lacks it/)
})

test('older code accepts a later step that is marked as compatible', async () => {
  const { schema } = await testStore()
  await sql(`INSERT INTO ${schema}.em_migrations (component, step, breaking) VALUES ('events', 99, false)`)
  expect(await openStore({ schema, migrate: 'check' }).session().events.read('c')).toEqual([])
})

test("with 'check', an app does all its work under a role that cannot change the schema", async () => {
  const { role, url } = await freshRole()
  const views = [...counters('inline'), ...counters('async')]
  const config = { schema: freshSchema(), documents: [User], projections: views }
  const app = openStore({ ...config, connection: url, migrate: 'check' })
  await expect(append(app, 'c')).rejects.toMatchObject({ code: 'SCHEMA_OUT_OF_DATE' })
  await openStore(config).migrate()
  expect(
    (await app.diagnose()).filter(({ check }) => check === 'rights').map(({ remedy }) => remedy),
  ).toEqual([expect.stringMatching(/^GRANT USAGE ON SCHEMA/), expect.stringMatching(/^GRANT SELECT, INSERT/)])
  await grantUse(config.schema, role)
  await put(app, {})
  await append(app, 'c')
  await app.bulkAppend([{ stream: 'c', ...item() }])
  await catchUp(app)
  await app.compact(cart('live'), 'c')
  for (const view of views) await app.rebuild(view)
  expect(await totals(app, views)).toEqual(views.map(() => 2))
  expect((await app.diagnose()).filter(({ level }) => level === 'problem')).toEqual([])
})
