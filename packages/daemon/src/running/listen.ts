import { Socket } from 'node:net'
import { WAKE_CHANNEL } from '@ermine/events'
import { type ConnectionPool, type PooledConnection, pause, type Site, untilAborted } from '@ermine/store'
import pgListen from 'pg-listen'
import { STEER_CHANNEL } from '../state/steer.ts'
import { retryDelay } from './retry-delay.ts'

const ANSWER_TIMEOUT = 10_000
const GOODBYE_TIME = 500
const CHANNELS = [WAKE_CHANNEL, STEER_CHANNEL]

type Listeners = Readonly<Record<string, () => void>>

const hubs = new WeakMap<ConnectionPool, Hub>()

/** Calls a channel's listener on each notification for this site, until the signal fires. Failures only cost latency. */
export async function listen(site: Site, listeners: Listeners, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return
  const hub = hubs.get(site.hub) ?? new Hub(site.hub)
  hubs.set(site.hub, hub)
  const leave = hub.join(site.id, listeners)
  await new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }))
  await leave()
}

/** One connection for all that listen through one pool's database. */
class Hub {
  readonly #pool: ConnectionPool
  readonly #members = new Map<string, Set<Listeners>>()
  readonly #stop = new AbortController()
  readonly #running: Promise<void>
  #isDirect = false

  constructor(pool: ConnectionPool) {
    this.#pool = pool
    this.#running = this.#run(this.#stop.signal)
  }

  join(id: string, listeners: Listeners): () => Promise<void> {
    const ofSite = this.#members.get(id) ?? new Set()
    this.#members.set(id, ofSite.add(listeners))
    return async () => {
      ofSite.delete(listeners)
      if (ofSite.size === 0) this.#members.delete(id)
      if (this.#members.size > 0) return
      hubs.delete(this.#pool)
      this.#stop.abort()
      await this.#running
    }
  }

  async #run(signal: AbortSignal): Promise<void> {
    const { budget } = this.#pool
    for (let failures = 0; !signal.aborted; await pause(retryDelay(++failures), signal)) {
      const isPooler = await this.#isPooler(signal).catch(() => undefined)
      if (isPooler) return
      if (isPooler === undefined) continue
      const release = await budget?.reserveListener(signal).catch(() => undefined)
      if (budget && !release) continue
      await this.#listenOnce(signal, () => (failures = 0)).catch(() => {})
      release?.()
    }
  }

  /**
   * A pooler gives its clients process ids of its own. LISTEN would stay on a backend that it then lends to others, and
   * each notification would fill its log, or crash an older PgBouncer.
   */
  async #isPooler(signal: AbortSignal): Promise<boolean> {
    const ask = async (connection: PooledConnection) => {
      const [rows] = await connection.send(
        [{ text: 'SELECT WHERE pg_backend_pid() = $1::bigint', values: [String(connection.processId ?? 0)] }],
        signal,
      )
      return rows?.length === 0
    }
    this.#isDirect ||= !(await this.#pool.use(ask, { signal }))
    return !this.#isDirect
  }

  async #listenOnce(signal: AbortSignal, onListening: () => void): Promise<never> {
    const socket = new Socket()
    const subscriber = pgListen.default(
      { stream: () => socket, ...this.#pool.settings, query_timeout: ANSWER_TIMEOUT },
      // A limit of 1 means no attempt at all. pg-listen's own loop gives up too soon, and outlives close().
      { retryLimit: 1, parse: (text) => text },
    )
    const lost = new Promise<never>((_, reject) => subscriber.events.on('error', reject))
    const unlessLost = <T>(work: Promise<T> | undefined) => untilAborted(Promise.race([work, lost]), signal)
    const tell = (id: string, channel: string) => {
      for (const listeners of this.#members.get(id) ?? []) listeners[channel]?.()
    }
    try {
      await unlessLost(subscriber.connect())
      for (const channel of CHANNELS) {
        subscriber.notifications.on(channel, (id) => tell(id, channel))
        await unlessLost(subscriber.listenTo(channel))
        // Something may have happened while nobody was listening.
        for (const id of this.#members.keys()) tell(id, channel)
      }
      onListening()
      return await untilAborted(lost, signal)
    } finally {
      await untilAborted(subscriber.close(), AbortSignal.timeout(GOODBYE_TIME)).catch(() => {})
      socket.destroy()
    }
  }
}
