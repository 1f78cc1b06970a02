// node test/compatibility/write-fixture.mjs URL > format-N.sql, with the URL of an empty database that pg_dump can read.
// The file of a released format is never written again.
import { execFileSync } from 'node:child_process'
import { hostname } from 'node:os'
import * as ermine from '../../dist/index.js'
import { trackMessages } from '../../dist/testing.js'
import { ADA, describeApp } from './app.mjs'

const [connection] = process.argv.slice(2)
const app = describeApp(ermine)
const { Added, Bought, Cart, Country, Dropped, Hidden, Letter, Odd, Signed, User } = app
const store = ermine.createStore({ ...app.config, connection })

async function write(queue, { through = store, tenant = 'acme', ...options } = {}) {
  const session = through.session({ tenant, metadata: { user: 'ada' } })
  queue(session, session.events)
  await session.commit(options)
}

for (const tenant of ['acme', "o'hare", 'closed']) await store.tenants.add(tenant)
await store.tenants.disable('closed')
const daemon = await ermine.startDaemon(store)
await store.waitForProjections()
await store.pause('paused')
await trackMessages(store, () =>
  write((session) => {
    session.send(Letter('dead'), { id: 'used' })
    for (const deal of ['one', 'one', 'two']) session.send(Signed({ on: new Date(0) }), { group: deal })
  }),
)
await store.pause('post')
await write((session) => {
  session.send(Letter({ at: new Date(0) }))
  session.send(Letter('later'), { at: new Date('2060-01-01') })
})

await write((session) => {
  session.store(Country, { id: 'no', name: 'Norway' })
  session.store(User, ADA)
  session.store(User, { id: 'gone', name: 'GONE' })
  session.delete(User, 'gone')
})
const two = [Added({ qty: 2 }), Added({ qty: 3 })]
await write(
  (_, events) => {
    events.start(
      'open',
      [Bought({ buyer: 'Ada' }), { ...Added({ qty: 4, at: new Date(0) }), tags: ['sku:tea'] }],
      { streamType: 'cart' },
    )
    for (const stream of ['cold', 'discarded', 'archived']) events.append(stream, two)
    events.archive('archived')
    events.append('hidden', [Added({ qty: 1 }), Hidden()])
    events.append('dropped', [Added({ qty: 1 }), Dropped()])
  },
  { idempotencyKey: 'first' },
)
await write((_, events) => events.append('open', [Bought({ buyer: 'Bo' })]), { tenant: "o'hare" })
await store.waitForProjections({ projections: [...app.config.projections, 'mailer', 'post feed'] })
await daemon.stop()
await store.mask({ tenant: 'acme', stream: 'open' })
await store.compact(Cart, 'cold', { tenant: 'acme', version: 1 })
await store.compact(Cart, 'discarded', { tenant: 'acme', version: 1, archiver: 'discard' })
await store.close()

// Older code writes a document of the first version, and an event that an inline view and the daemon have yet to see.
const FirstUser = ermine.defineDocument('user')
const older = ermine.createStore({
  connection,
  tenancy: app.config.tenancy,
  documents: [FirstUser],
  migrate: 'off',
})
await write(
  (session, events) => {
    session.store(FirstUser, { id: 'old', name: 'old' })
    events.append('odd', [Odd({ qty: 7 })])
  },
  { through: older },
)
await older.close()

const dump = execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', connection], {
  encoding: 'utf8',
})
const plain = dump
  .replaceAll(`'${hostname()}:`, "'host:")
  .split('\n')
  .filter((line) => !/^(--|\\(un)?restrict |SET transaction_timeout)/.test(line))
console.log(
  plain
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim(),
)
