import { randomBytes } from 'node:crypto'
import { createStore } from 'erminedb'
import { createTestStore } from 'erminedb/testing'
import pg from 'pg'
import { expect, inject, onTestFinished } from 'vitest'

/** Marks this worker's connections, so that one left open can be found. */
export const applicationName = `ermine_test_${process.pid}`

/** Tests of a connection's own state are skipped then. */
export const isPooled = process.env.TEST_POOLER === 'pgbouncer'

/** The test server's URL, with any extra parameters. PgBouncer refuses `options`, so those go past it. */
export function databaseUrl(parameters = {}) {
  const url = new URL(inject(parameters.options ? 'serverUrl' : 'databaseUrl'))
  for (const [name, value] of Object.entries({ application_name: applicationName, ...parameters })) {
    url.searchParams.set(name, value)
  }
  return url.href
}

const usual = { logger: { info() {}, warn() {}, error() {} }, groupCommit: process.env.MODE !== 'ungrouped' }

/**
 * Makes a store's first requests. Behind the pooler the second finds its prepared statements gone, and the store stops
 * preparing. Later, that would repeat a request that a test counts or cuts, and could use up a position.
 */
export async function settle(store) {
  await store.status()
  await store.status()
}

/** A migrated store in its own schema, dropped when the test ends. */
export async function testStore(config = {}) {
  const store = await createTestStore(
    { ...usual, ...config },
    { connection: config.connection ?? databaseUrl() },
  )
  onTestFinished(() => store.close())
  if (isPooled) await settle(store)
  return store
}

/** A store that is closed when the test ends. With the schema of another, it stands for a second process. */
export function openStore(config) {
  const store = createStore({ connection: databaseUrl(), ...usual, ...config })
  onTestFinished(() => store.close())
  return store
}

/** The name of a schema that does not exist yet, and is dropped when the test ends. */
export function freshSchema(suffix = '') {
  const schema = `fresh_${randomBytes(6).toString('hex')}${suffix}`
  onTestFinished(() => sql(`DROP SCHEMA IF EXISTS ${pg.escapeIdentifier(schema)} CASCADE`))
  return schema
}

/** A connection of the test's own, closed when the test ends. */
export async function connect(config = {}) {
  const client = new pg.Client({ connectionString: databaseUrl(), ...config }).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

export async function begin(config = {}) {
  const client = await connect(config)
  await client.query('BEGIN')
  return client
}

export async function sql(text, values = [], url = databaseUrl({ application_name: 'ermine_test_sql' })) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}

/** Waits until this many of the test's backends wait for a lock, and returns their process ids. */
export async function blockedBackends(count = 1) {
  let rows = []
  await expect
    .poll(async () => {
      rows = await sql(
        `SELECT pid FROM pg_stat_activity WHERE application_name = $1 AND wait_event_type = 'Lock'`,
        [applicationName],
      )
      return rows.length
    })
    .toBe(count)
  return rows.map((row) => row.pid)
}

/** Runs `write` in a new session, and commits. */
export async function commit(store, write, options = {}) {
  const session = store.session(options)
  await write(session)
  return session.commit()
}

/** The error that a call throws or rejects with. */
export async function failureOf(call) {
  try {
    await (typeof call === 'function' ? call() : call)
  } catch (error) {
    return error
  }
  throw new Error('Expected a failure, but the call succeeded')
}

export function deferred() {
  const parts = {}
  const promise = new Promise((resolve) => Object.assign(parts, { resolve }))
  return { ...parts, promise }
}

export const range = (count) => Array.from({ length: count }, (_, index) => index)

/** The URL of a new database, which is dropped when the test ends. */
export async function freshDatabaseUrl(options = '', parameters = {}) {
  const name = `fresh_${randomBytes(6).toString('hex')}`
  await sql(`CREATE DATABASE ${name} ${options}`)
  onTestFinished(() => sql(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`))
  const url = new URL(databaseUrl(parameters))
  url.pathname = name
  return url.href
}

/** Its text sorts as American English does. */
export const englishDatabaseUrl = (parameters = {}) =>
  freshDatabaseUrl(
    process.env.TEST_POSTGRES === '14' ? '' : "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'",
    parameters,
  )

/** A role that is no superuser, and a URL that connects as it. It may create schemas only if `mayCreate`. */
export async function freshRole({ mayCreate = false } = {}) {
  const role = `role_${randomBytes(6).toString('hex')}`
  const url = new URL(databaseUrl())
  await sql(`CREATE ROLE ${role} LOGIN PASSWORD '${role}'`)
  onTestFinished(() => sql(`DROP OWNED BY ${role} CASCADE; DROP ROLE ${role}`))
  if (mayCreate) await sql(`GRANT CREATE ON DATABASE ${url.pathname.slice(1)} TO ${role}`)
  return { role, url: Object.assign(url, { username: role, password: role }).href }
}

/** What the manual says that an app needs. */
export const grantUse = (schema, role) =>
  sql(`
    GRANT USAGE ON SCHEMA ${schema} TO ${role}; GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA ${schema} TO ${role};
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO ${role}`)

/** Waits until the statement that `start` sends is blocked on the server, aborts it, and returns its error. */
export async function abortWhileBlocked(start) {
  const controller = new AbortController()
  const failure = failureOf(() => start(controller.signal))
  await blockedBackends(1)
  controller.abort()
  const error = await failure
  await blockedBackends(0)
  return error
}
