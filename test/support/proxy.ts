import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { onTestFinished } from 'vitest'
import { databaseUrl } from './database.ts'

const prepared = new Map()

/** Shows the text of a prepared statement once wherever it is run, as an unnamed one's is. */
function spelledOut(request) {
  return request
    .replace(/P\0.{3}(em_[\da-f]{32})\0([^\0]*)/gs, (_, name, text) => prepared.set(name, text) && '')
    .replace(/B\0.{3}\0(em_[\da-f]{32})/gs, (_, name) => prepared.get(name))
}

/**
 * A loopback relay in front of the test server. `onRequest` sees what the client sends, and may return
 * 'cut before' to lose it, or 'cut after' to deliver it and lose the answer.
 */
export async function startProxy() {
  const target = new URL(databaseUrl())
  const sockets = new Set()
  const proxy = {
    url: '',
    down: false,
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
      for (const socket of sockets) socket.destroy()
    },
  }
  const server = createServer({ noDelay: true }, (client) => {
    if (proxy.down) return void client.destroy()
    const upstream = connect({ port: Number(target.port || 5432), host: target.hostname, noDelay: true })
    let loseAnswer = false
    for (const socket of [client, upstream]) {
      sockets.add(socket)
      socket.on('error', () => {})
      socket.on('close', () => {
        sockets.delete(socket)
        client.end()
        upstream.end()
      })
    }
    client.on('data', (chunk) => {
      const verdict = proxy.onRequest(spelledOut(chunk.toString('latin1')))
      if (verdict === 'cut before') return void client.destroy()
      loseAnswer ||= verdict === 'cut after'
      upstream.write(chunk)
    })
    upstream.on('data', (chunk) => (loseAnswer ? client.destroy() : client.write(chunk)))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    proxy.cutAll()
    server.close()
  })
  const url = new URL(target)
  url.host = `127.0.0.1:${server.address().port}`
  proxy.url = url.href
  return proxy
}
