import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { setTimeout } from 'node:timers/promises'
import { onTestFinished } from 'vitest'
import { databaseUrl } from './database.ts'

const EXECUTE_AND_SYNC = 15

/** When a backend whose silent client has gone is closed, or they would use up max_connections. One that may hold locks stays. */
const SERVER_KEEP_ALIVE = 30_000

const READY_AND_IDLE = Buffer.from('Z\0\0\0\x05I')

const prepared = new Map()

/** Shows the text of a prepared statement once wherever it is run, as an unnamed one's is. */
function spelledOut(request) {
  return request
    .replace(/P\0.{3}(em_[\da-f]{32})\0([^\0]*)/gs, (_, name, text) => prepared.set(name, text) && '')
    .replace(/B\0.{3}\0(em_[\da-f]{32})/gs, (_, name) => prepared.get(name))
}

/**
 * A loopback relay in front of a server. `onRequest` sees what the client sends, and may return:
 * - 'cut before' to lose it, or 'cut after' to deliver it and lose the answer, with a reset;
 * - 'drop before' or 'drop after' for the same in silence, after which neither end hears anything again;
 * - 'drop the end' to deliver all but its last messages, or a number to deliver that many bytes, and fall silent;
 * - a promise to deliver it, and take no answer from the server until that resolves.
 */
export async function startProxy(targetUrl = databaseUrl()) {
  const links = new Set()
  const proxy = {
    url: '',
    target: new URL(targetUrl),
    down: false,
    /** New connections get no answer. */
    silent: false,
    /** Milliseconds that each piece of data is held. */
    delay: 0,
    onRequest: (_text) => undefined,
    /** Counts the round trips that a call takes, apart from waking the daemon and a store's first look at its views. */
    async roundTrips(call) {
      let trips = 0
      proxy.onRequest = (text) => {
        if (!/pg_notify|em_leases/.test(text) && text.endsWith('S\0\0\0\x04')) trips++
      }
      await call()
      return trips
    },
    cutAll() {
      for (const link of links) link.cut()
    },
    dropAll(choose = () => true) {
      for (const link of links) link.isSilent ||= choose()
    },
  }
  const server = createServer({ noDelay: true }, (client) => {
    if (proxy.down) return void client.destroy()
    const upstream = connect({
      port: Number(proxy.target.port || 5432),
      host: proxy.target.hostname,
      noDelay: true,
    })
    const link = { isSilent: proxy.silent, cut: () => [client.destroy(), upstream.destroy()] }
    let [loseAnswer, held, isIdle] = [false, undefined, true]
    const inOrder = (step) => {
      if (!held && !proxy.delay) return step()
      const due = Promise.all([held, setTimeout(proxy.delay)]).then(() => {
        step()
        if (held === due) held = undefined
      })
      held = due
    }
    links.add(link)
    for (const socket of [client, upstream]) {
      socket.on('error', () => {})
      socket.on('close', () => {
        if (client.destroyed && upstream.destroyed) links.delete(link)
        if (!link.isSilent) inOrder(() => [client.end(), upstream.end()])
        else if (socket === client)
          void setTimeout(SERVER_KEEP_ALIVE, undefined, { ref: false }).then(() => isIdle && link.cut())
      })
    }
    client.on('data', (chunk) => {
      if (link.isSilent) return
      const verdict = proxy.onRequest(spelledOut(chunk.toString('latin1')))
      if (verdict === 'cut before') return void client.destroy()
      loseAnswer ||= verdict === 'cut after'
      const end = verdict === 'drop the end' ? -EXECUTE_AND_SYNC : verdict
      link.isSilent = typeof end === 'number' || verdict?.startsWith?.('drop') === true
      const passed = typeof end === 'number' ? chunk.subarray(0, end) : chunk
      if (verdict instanceof Promise) {
        upstream.pause()
        void verdict.then(() => upstream.resume())
      }
      isIdle &&= verdict === 'drop before'
      if (verdict !== 'drop before') inOrder(() => upstream.write(passed))
    })
    upstream.on('data', (chunk) => {
      isIdle = chunk.subarray(-READY_AND_IDLE.length).equals(READY_AND_IDLE)
      if (loseAnswer) client.destroy()
      else if (!link.isSilent) inOrder(() => client.write(chunk))
    })
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    proxy.cutAll()
    server.close()
  })
  const url = new URL(targetUrl)
  url.host = `127.0.0.1:${server.address().port}`
  proxy.url = url.href
  return proxy
}
