// Ermine's public API, from the built package, with default settings.
import {
  batchHandler,
  createStore,
  defineDocument,
  defineEvent,
  defineMessage,
  flatTable,
  handler,
  singleStream,
  startDaemon,
  subscription,
} from '../../dist/index.js'
import { addItem, newCart, POOL_SIZE, tally } from '../data.mjs'
import { queryOnce } from '../measure.mjs'

const FOR_EVER = 3_600_000

const ItemAdded = defineEvent('ItemAdded')
const User = defineDocument('user')
const Job = defineMessage('Job')

const Sales = flatTable('sales', { key: { sku: 'text' }, columns: { sold: 'integer' } }).on(
  ItemAdded,
  ({ data }) => ({ key: { sku: data.sku }, increment: { sold: data.qty } }),
)

export const cartView = (name, lifecycle) =>
  singleStream(name, { lifecycle, initial: newCart }).on(ItemAdded, addItem)

export async function open(
  url,
  { lifecycle = 'live', views = 1, flat = false, onEvent, onMessage, batch } = {},
) {
  const carts = Array.from({ length: views }, (_, index) => cartView(`cart${index}`, lifecycle))
  const [Cart] = carts
  const handle = (events) => events.forEach(onEvent)
  const onJob = ({ data }) => void onMessage(data)
  const OnJob = batch
    ? batchHandler(Job, (jobs) => jobs.forEach(onJob), { size: batch })
    : handler(Job, onJob)
  const countWaiting = async () =>
    (await queryOnce(url, 'SELECT count(*)::int FROM ermine.em_messages'))[0].count
  const sendMany = (all) => {
    const session = store.session()
    for (const data of all) session.send(Job(data))
    return session.commit()
  }
  const store = createStore({
    handlers: onMessage ? [OnJob] : [],
    connection: { connectionString: url, max: POOL_SIZE },
    documents: [User],
    projections: flat ? [Sales] : carts,
    subscriptions: onEvent ? [subscription('listener', { handle })] : [],
  })
  await store.migrate()

  return {
    store,
    append(stream, event, expectedVersion) {
      const session = store.session()
      session.events.append(stream, [event], { expectedVersion })
      return session.commit()
    },
    command: (stream, decide) => store.execute(Cart, stream, (cart) => [decide(cart)]),
    bulkAppend: (events) => store.bulkAppend(events),
    storeDocument(document) {
      const session = store.session()
      session.store(User, document)
      return session.commit()
    },
    load: (id) => store.session().load(User, id),
    bulkInsert: (documents) => store.bulkInsert(User, documents),
    async catchUp() {
      const daemon = await startDaemon(store)
      await store.waitForProjections({ timeout: FOR_EVER })
      return daemon
    },
    send: (data) => sendMany([data]),
    sendMany,
    countWaiting,
    async handleAll(allSeen) {
      const daemon = await startDaemon(store)
      await allSeen
      await daemon.stop()
    },
    rebuild: () => store.rebuild(Cart),
    subscribe: () => startDaemon(store),
    countEvents: () => store.session().events.query().count(),
    countDocuments: () => store.session().query(User).count(),
    countSold: async () => (await queryOnce(url, 'SELECT sum(sold)::int AS sold FROM ermine.sales'))[0].sold,
    async tallyCarts() {
      const all = carts.map(({ name }) => `SELECT data FROM ermine.em_view_${name}`).join(' UNION ALL ')
      return queryOnce(url, tally(`(${all}) carts`))
    },
    /** So that a daemon has the whole log before it again. */
    rewindCarts: () =>
      queryOnce(url, 'TRUNCATE ermine.em_view_cart0; UPDATE ermine.em_checkpoints SET position = 0'),
    /** So that a rebuild which did nothing would be seen. */
    spoilCart: () => queryOnce(url, "UPDATE ermine.em_view_cart0 SET data = '{}' WHERE id = 'cart-0'"),
    close: () => store.close(),
  }
}
