// The app whose store is in format-1.sql. It uses every kind of stored data, and must never change its meaning.
const CENTURY = 99 * 365 * 24 * 3_600_000

export function describeApp(ermine) {
  const {
    customProjection,
    defineDocument,
    defineEvent,
    defineMessage,
    flatTable,
    handler,
    queue,
    recurring,
    saga,
    multiStream,
    singleStream,
    subscription,
  } = ermine
  const Country = defineDocument('country', { global: true })
  const Team = defineDocument('team')
  const User = defineDocument('user', {
    softDelete: true,
    upcasters: [({ name, ...rest }) => ({ ...rest, name: name.toUpperCase() })],
    references: [{ on: 'team', to: Team }],
    indexes: [
      { on: ['name'], unique: true },
      { on: ['joined'], where: (f) => f('team', '=', 'red') },
      { on: ['tags'], using: 'gin' },
      { on: ['name'], using: 'trigram', name: 'like' },
      { on: ['bio'], using: 'fullText', language: 'english' },
    ],
  })
  const Receipt = defineDocument('receipt')
  const Bought = defineEvent('Bought', { mask: { buyer: '(removed)' } })
  const Added = defineEvent('Added').upcasts(Bought, (old) => ({ ...old, qty: 1 }))
  const [Hidden, Dropped, Odd] = ['Hidden', 'Dropped', 'Odd'].map((name) => defineEvent(name))
  const add = ({ qty }, { data }) => ({ qty: qty + data.qty })
  const initial = () => ({ qty: 0 })
  const cart = (name, options) =>
    singleStream(name, { initial, ...options })
      .on(Added, add)
      .on(Hidden, (state, _, { softDelete }) => softDelete(state))
      .on(Dropped, () => null)
  const views = {
    Cart: cart('cart'),
    LateCart: cart('late_cart', { lifecycle: 'async', partitions: 2 }),
    Sales: multiStream('sales', { initial }).on(Added, () => 'all', add),
    Oddities: multiStream('oddities', { initial, lifecycle: 'inline' }).on(Odd, () => 'all', add),
    Daily: flatTable('daily', { key: { day: 'date' }, columns: { qty: 'integer' } }).on(
      Added,
      ({ data }) => ({
        key: { day: '2026-01-01' },
        increment: { qty: data.qty },
      }),
    ),
    Receipts: customProjection('receipts', {
      events: [Added],
      writes: [Receipt],
      handle: (events, { session }) =>
        events.map(({ stream, version }) => session.store(Receipt, { id: stream, version })),
    }),
  }
  const mailer = { sent: [], refuses: true }
  const Mailer = subscription('mailer', {
    from: 'now',
    retries: 0,
    onError: 'skip',
    handle(events) {
      if (mailer.refuses && events.some(({ type }) => type === 'Hidden')) throw new Error('no address')
      mailer.sent.push(...events.map(({ tenant, stream, version }) => `${tenant} ${stream} ${version}`))
    },
  })
  const Post = queue('post', { ordered: true, onError: {} })
  const Letter = defineMessage('Letter', { queue: Post })
  const [Signed, Sealed] = ['Signed', 'Sealed'].map((name) => defineMessage(name))
  const post = { delivered: [], refuses: true }
  const deliver = ({ data }) => {
    if (post.refuses) throw new Error('closed')
    post.delivered.push(data)
  }
  const Deal = saga('deal', { states: ['open', 'done', 'filed'], initial: () => ({}) })
    .start(Signed, { to: 'open' })
    .onAll([Signed, Sealed], { from: 'open', to: 'done', run: (_, [{ data }]) => data })
    .after(CENTURY / 2, { from: 'open', to: 'filed' })
  const config = {
    handlers: [
      handler(Letter, deliver),
      handler(Dropped, ({ stream }) => deliver({ data: stream }), { queue: Post }),
    ],
    sagas: [Deal],
    schedules: [recurring('far', { cron: '0 0 0 1 1 * 2999', message: Letter(), tenants: ['acme'] })],
    messageIdRetention: CENTURY,
    tenancy: { strategy: 'registry', rowLevelSecurity: true },
    documents: [Country, Team, User],
    events: [Added],
    projections: Object.values(views),
    subscriptions: [Mailer, subscription('paused', { events: [Odd], handle() {} })],
    seed: { acme: (session) => session.insert(Team, { id: 'red' }) },
    migrations: [{ name: 'own', sql: "CREATE TABLE own AS SELECT 'kept' AS note" }],
    idempotencyRetention: CENTURY,
    logger: { info() {}, warn() {}, error() {} },
  }
  return {
    config,
    mailer,
    Country,
    Team,
    User,
    Receipt,
    Bought,
    Added,
    Hidden,
    Dropped,
    Odd,
    post,
    Letter,
    Signed,
    Sealed,
    Deal,
    ...views,
  }
}

export const ADA = {
  id: 'ada',
  name: 'ADA',
  team: 'red',
  joined: new Date('1843-07-01T12:00:00.123Z'),
  looksLikeOne: '2026-01-01T00:00:00.000Z',
  bio: 'Writes programs for engines 😀 "quoted" \\ \n',
  tags: ['a', 1.5, null, { at: new Date(0) }],
}
