import { randomBytes } from 'node:crypto'
import { type Config, createStore, type Store } from '@ermine/erminedb'
import { quoteIdentifier } from '@ermine/migrations'
import { addressText, ConnectionPool, PoolGateway, tenancyOn } from '@ermine/store'
import { startPostgres } from './start-postgres.ts'

const TIMEOUT = 10_000

/**
 * Creates a migrated store in a schema of its own, which `close()` drops. It ignores the config's `schema`
 * and `connection`, so that an app's config can be passed as it is and its database is never touched.
 *
 * The server is `options.connection`, or else `TEST_DATABASE_URL`, or else an embedded one that ends with
 * the store. Starting one takes seconds, so let a suite share one from `startPostgres()`.
 *
 * @example
 * await using store = await createTestStore(config, { connection: postgres.url })
 */
export async function createTestStore(
  config: Config = {},
  options: Pick<Config, 'connection'> = {},
): Promise<Store> {
  const given = options.connection ?? process.env.TEST_DATABASE_URL
  const postgres = given ? undefined : await startPostgres()
  const connection = given || postgres?.url
  const schema = `ermine_test_${randomBytes(8).toString('hex')}`
  const own = {
    ...config,
    connection,
    schema,
    replicas: undefined,
    tenancy: tenancyOn(config.tenancy, connection ?? ''),
  }
  try {
    const store = createStore(own)
    const close = store.close.bind(store)
    let closing: Promise<void> | undefined
    await store.migrate().catch(async (error: unknown) => {
      await close()
      throw error
    })
    store.close = () => {
      closing ??= close().then(() => (postgres ? postgres.stop() : dropAll(own)))
      return closing
    }
    return store
  } catch (error) {
    await postgres?.stop()
    throw error
  }
}

async function dropAll({ connection, schema, tenancy }: Config & { schema: string }): Promise<void> {
  if (tenancy && ['schema', 'server', 'registry'].includes(tenancy.strategy)) {
    const bare = createStore({ connection, schema, tenancy, migrate: 'off' })
    try {
      const home = addressText(new ConnectionPool(connection, TIMEOUT).address)
      // Those in the store's own schema go with it.
      for (const { name, database } of await bare.tenants.list())
        if (database !== home) await bare.tenants.remove(name)
    } finally {
      await bare.close()
    }
  }
  const pool = new ConnectionPool(connection, TIMEOUT)
  try {
    await new PoolGateway(pool, TIMEOUT).transact((transaction) => {
      transaction.queue({ text: `SET LOCAL lock_timeout = ${TIMEOUT}` })
      transaction.queue({ text: `DROP SCHEMA IF EXISTS ${quoteIdentifier(schema)} CASCADE` })
    })
  } finally {
    await pool.close()
  }
}
