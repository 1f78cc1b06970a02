// Emmett and Pongo, through their public APIs.
import { projections, STREAM_DOES_NOT_EXIST } from '@event-driven-io/emmett'
import { getPostgreSQLEventStore, pongoSingleStreamProjection } from '@event-driven-io/emmett-postgresql'
import { pongoClient } from '@event-driven-io/pongo'
import pg from 'pg'
import { addItem, inChunks, newCart, POOL_SIZE, tally } from '../data.mjs'

const BATCH = 1000

const cartView = () =>
  pongoSingleStreamProjection({
    canHandle: ['ItemAdded'],
    collectionName: 'carts',
    initialState: () => newCart(''),
    evolve: addItem,
  })

export async function open(url, { lifecycle = 'live', onEvent } = {}) {
  const pool = new pg.Pool({ connectionString: url, max: POOL_SIZE }).on('error', () => {})
  const store = getPostgreSQLEventStore(url, {
    connectionOptions: { pool },
    projections: lifecycle === 'inline' ? projections.inline([cartView()]) : [],
  })
  const database = pongoClient(url, { connectionOptions: { pool } }).db()
  const users = database.collection('users')
  await store.schema.migrate()
  await users.schema.migrate()
  await database.collection('carts').schema.migrate()
  const numberOf = async (text) => Number((await pool.query({ text, rowMode: 'array' })).rows[0][0])
  let consumer

  return {
    append: (stream, event, expected) =>
      store.appendToStream(
        stream,
        [event],
        expected === 0 ? { expectedStreamVersion: STREAM_DOES_NOT_EXIST } : undefined,
      ),
    async command(stream, decide) {
      const { state, currentStreamVersion } = await store.aggregateStream(stream, {
        evolve: addItem,
        initialState: () => newCart(stream),
      })
      await store.appendToStream(stream, [decide(state)], { expectedStreamVersion: currentStreamVersion })
    },
    // It has no bulk form. One writer fills the log: after several, its consumer's view failed the check.
    async bulkAppend(events) {
      let run = { stream: undefined, events: [] }
      for (const { stream, ...event } of [...events, {}]) {
        if (stream !== run.stream) {
          if (run.stream) await store.appendToStream(run.stream, run.events)
          run = { stream, events: [] }
        }
        run.events.push(event)
      }
    },
    storeDocument: (document) => users.insertOne({ _id: document.id, ...document }),
    load: (id) => users.findOne({ _id: id }),
    async bulkInsert(documents) {
      for (const chunk of inChunks(documents, BATCH))
        await users.insertMany(chunk.map((document) => ({ _id: document.id, ...document })))
    },
    async catchUp() {
      consumer = store.consumer({ stopWhen: { noMessagesLeft: true }, pulling: { batchSize: BATCH } })
      consumer.projector({ processorId: 'carts', projection: cartView() })
      await consumer.start()
    },
    async subscribe() {
      consumer = store.consumer()
      consumer.reactor({ processorId: 'listener', eachMessage: (event) => void onEvent(event) })
      consumer.start().catch((error) => console.error(error))
    },
    countEvents: () => numberOf('SELECT count(*) FROM emt_messages'),
    countDocuments: () => numberOf('SELECT count(*) FROM users'),
    tallyCarts: async () => (await pool.query(tally('carts'))).rows,
    async close() {
      await consumer?.stop()
      await pool.end()
    },
  }
}
