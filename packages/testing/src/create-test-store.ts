import { randomBytes } from 'node:crypto'
import { type Config, createStore, type Store } from '@ermine/erminedb'
import { addressText, ConnectionPool, dropDatabase, dropSchema, PoolGateway, tenancyOn } from '@ermine/store'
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

/** Nobody else uses the store, so its tenants go without the wait that `tenants.remove` allows other processes. */
async function dropAll({ connection, schema, tenancy }: Config & { schema: string }): Promise<void> {
  const pool = new ConnectionPool(connection, { connect: TIMEOUT, silence: TIMEOUT, idle: TIMEOUT })
  const server = new PoolGateway(pool, TIMEOUT)
  const bare = createStore({ connection, schema, tenancy, migrate: 'off' })
  try {
    const isRecorded = ['schema', 'server', 'registry'].includes(tenancy?.strategy ?? '')
    const here = addressText({ ...pool.address, database: '' })
    for (const tenant of isRecorded ? await bare.tenants.list() : []) {
      if (tenant.schema !== schema) await dropSchema(server, tenant.schema, {})
      else if (tenant.database.startsWith(here + schema))
        await dropDatabase(server, tenant.database.slice(here.length), {})
      else if (tenant.database !== addressText(pool.address)) await bare.tenants.remove(tenant.name)
    }
    await dropSchema(server, schema, {})
  } finally {
    await Promise.all([bare.close(), pool.close()])
  }
}
