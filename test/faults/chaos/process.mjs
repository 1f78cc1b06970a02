// One process of a fault run: node process.mjs writer|daemon|rebuild|migration NAME
import { openSync, writeSync } from 'node:fs'
import { Socket } from 'node:net'
import { setTimeout } from 'node:timers/promises'
import { config, Entry, ermine, TENANTS } from './app.mjs'
import { seeded } from './random.mjs'
import { perform, plan } from './work.mjs'

const [role, name, argument] = process.argv.slice(2)
const LOOPS = 6

const acknowledged = Array(LOOPS).fill(0)
let [isRunning, isHeld, ended, skew] = [true, false, 0, 0]

let sockets = 0
const { connect } = Socket.prototype
Socket.prototype.connect = function (...given) {
  sockets++
  return connect.apply(
    this.once('close', () => sockets--),
    given,
  )
}

const TrueDate = Date
globalThis.Date = new Proxy(TrueDate, {
  construct: (_, given, target) =>
    Reflect.construct(TrueDate, given.length > 0 ? given : [TrueDate.now() + skew], target),
  get: (_, key) => (key === 'now' ? () => TrueDate.now() + skew : TrueDate[key]),
})

const indexed = () => ermine.defineDocument('entry', { indexes: [{ on: [argument] }] })
const store = ermine.createStore(
  role === 'migration'
    ? { ...config, documents: config.documents.map((type) => (type === Entry ? indexed() : type)) }
    : config,
)

/** Takes every connection of the pool and keeps it, and reports whether a further read then had to wait. */
async function exhaust(milliseconds) {
  const entries = () => store.session({ tenant: TENANTS[0] }).query(Entry)
  const streams = Array.from({ length: config.connection.max }, () => entries().stream())
  const firsts = await Promise.allSettled(streams.map((stream) => stream.next()))
  const hasToWait = () =>
    Promise.race([
      entries()
        .exists()
        .then(
          () => false,
          () => false,
        ),
      setTimeout(500, true),
    ])
  process.send({ isExhausted: firsts.every(({ value }) => value?.done === false) && (await hasToWait()) })
  await setTimeout(milliseconds)
  await Promise.allSettled(streams.map((stream) => stream.return()))
}

process.on('disconnect', () => process.exit(1))
process.on('message', (message) => {
  if (message.skew !== undefined) skew = message.skew
  if (message.exhaust) void exhaust(message.exhaust)
  isHeld = message.hold ?? isHeld
  if (message.stop) isRunning = false
  if (message.measure) {
    globalThis.gc()
    process.send({ memory: process.memoryUsage(), sockets })
  }
})

const roles = {
  async writer() {
    const journal = openSync(`${process.env.JOURNALS}/${name}.ops`, 'a')
    const note = (entry) => writeSync(journal, `${JSON.stringify(entry)}\n`)
    const loop = async (_, index) => {
      const random = seeded(`${name} ${index}`)
      for (let n = 0; isRunning; n++) {
        const operation = plan(`${name}-${index}-${n}`, random)
        const start = performance.now()
        note(operation)
        const result = await perform(store, operation)
        note({ op: operation.op, ...result, took: Math.round(performance.now() - start) })
        ended++
        if (result.outcome === 'acknowledged') acknowledged[index]++
        await setTimeout(result.outcome === 'acknowledged' ? Number(argument) : 50)
        if (isHeld) await setTimeout(500)
      }
    }
    const reports = setInterval(() => process.send({ acknowledged, ended }), 200)
    await Promise.all(Array.from({ length: LOOPS }, loop))
    clearInterval(reports)
  },
  async daemon() {
    // A daemon cannot start without its database. A supervisor would try again, too.
    while (isRunning && !(await ermine.startDaemon(store).catch(() => setTimeout(200))));
    while (isRunning) await setTimeout(100)
  },
  rebuild: () => store.rebuild(argument),
  migration: () => store.migrate({ allowDestructive: true }),
}

process.send({ started: true })
const failure = await roles[role]().then(
  () => undefined,
  (error) => error,
)
await store.close()
if (failure) console.error(`${failure.code}: ${failure.message}`)
process.exit(failure ? 3 : 0)
