// The app that the fault runs work on. ERMINE_BUILD names a build with a planted defect.
import { appendFileSync } from 'node:fs'

export const ermine = await import(
  process.env.ERMINE_BUILD ?? new URL('../../../dist/index.js', import.meta.url).href
)
const {
  defineDocument,
  defineEvent,
  defineMessage,
  flatTable,
  handler,
  multiStream,
  queue,
  recurring,
  saga,
  singleStream,
  subscription,
} = ermine

export const TENANTS = ['north', "o'hare", 'Süd']

export const Noted = defineEvent('Noted')
export const Entry = defineDocument('entry')
export const Counter = defineDocument('counter')
export const Ledger = defineDocument('ledger')

/** `chain` depends on every event and on their order. */
export const START = { count: 0, chain: 0 }
export const next = ({ count, chain }, { position }) => ({
  count: count + 1,
  chain: (chain * 31 + position) % 1_000_003,
})

const perStream = (name, options) => singleStream(name, { ...options, initial: () => START }).on(Noted, next)

export const Live = perStream('live', { lifecycle: 'live' })

const viewsNamed = (suffix) => [
  perStream(`inline${suffix}`),
  perStream(`late${suffix}`, { lifecycle: 'async', partitions: 2, batchSize: 200 }),
  multiStream(`buckets${suffix}`, { batchSize: 200, initial: () => START }).on(
    Noted,
    ({ data }) => data.bucket,
    next,
  ),
  flatTable(`totals${suffix}`, { key: { bucket: 'text' }, columns: { count: 'integer' } }).on(
    Noted,
    ({ data }) => ({
      key: { bucket: data.bucket },
      increment: { count: 1 },
    }),
  ),
]

/** A rebuild would mend a fault before the checker saw it, so only their twins are rebuilt. */
export const KEPT = viewsNamed('')
export const REBUILT = viewsNamed('_rebuilt')
export const [Inline, Late] = KEPT

const Recorder = subscription('recorder', {
  handle(events, { session }) {
    const positions = events.map(({ position }) => position)
    appendFileSync(`${process.env.JOURNALS}/${process.pid}.seen`, `${JSON.stringify(positions)}\n`)
    session.queue({ sql: 'INSERT INTO ermine.deliveries (positions) VALUES ($1)', parameters: [positions] })
  },
})

export const Task = defineMessage('Task')
const FollowUp = defineMessage('FollowUp')
const Tick = defineMessage('Tick')

const noteEffect = (session, type, op, lane = null) =>
  session.queue({
    sql: 'INSERT INTO ermine.effects (type, op, tenant, lane) VALUES ($1, $2, $3, $4)',
    parameters: [type, op, session.tenant, lane],
  })

/** One task in 20 fails at its first attempt, and one in 4 sends another message. */
const handlers = [Task, FollowUp, Tick].map((type) =>
  handler(type, ({ data, group }, { session, attempt }) => {
    noteEffect(session, type.type, data.op, group)
    if (type === Task && data.dice % 4 === 0) session.send(FollowUp(data))
    if (data.dice === 0 && attempt === 1) throw new Error('not at first')
  }),
)

/** Each follow-up starts an instance, which ends by its timeout. */
const Reminder = saga('reminder', { states: ['waiting', 'over'], final: ['over'], initial: () => ({}) })
  .correlate(FollowUp, ({ data }) => data.op)
  .start(FollowUp, { to: 'waiting' })
  .after(50, { from: 'waiting', to: 'over' })
  .enter('over', (_, { session, id }) => void noteEffect(session, 'Expiry', id))

const EverySecond = recurring('every_second', {
  cron: '* * * * * *',
  missed: 'all',
  tenants: [TENANTS[0]],
  message: (time) => Tick({ op: String(time / 1000) }),
})

export const config = {
  connection: { connectionString: process.env.DATABASE_URL, max: 6, application_name: 'chaos' },
  tenancy: { strategy: 'shared' },
  migrate: 'check',
  documents: [Entry, Counter, Ledger],
  projections: [Live, ...KEPT, ...REBUILT],
  subscriptions: [Recorder],
  handlers,
  sagas: [Reminder],
  schedules: [EverySecond],
  queues: [queue('default', { onError: { retry: [20] } })],
  migrations: [
    { name: 'deliveries', sql: 'CREATE TABLE deliveries (nth bigserial, positions bigint[])' },
    {
      name: 'effects',
      sql: 'CREATE TABLE effects (nth bigserial, type text, op text, tenant text, lane text)',
    },
  ],
  // Shorter than the defaults, so that a run fits more faults.
  timeouts: { connect: 2000, idleTransaction: 1500, silence: 1500 },
  daemon: { leaseTime: 2000 },
  logger: { info() {}, warn() {}, error() {} },
}
