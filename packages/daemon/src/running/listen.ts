import { Socket } from 'node:net'
import { type Database, pause, untilAborted } from '@ermine/store'
import pgListen from 'pg-listen'
import { retryDelay } from './retry-delay.ts'

const ANSWER_TIMEOUT = 10_000
const GOODBYE_TIME = 500

type Listeners = Readonly<Record<string, () => void>>

/** Calls a channel's listener on each notification for this store, until the signal fires. Failures only cost latency. */
export async function listen(database: Database, listeners: Listeners, signal: AbortSignal): Promise<void> {
  let failures = 0
  while (!signal.aborted) {
    try {
      await listenOnce(database, signal, listeners, () => {
        failures = 0
      })
    } catch {
      await pause(retryDelay(++failures), signal)
    }
  }
}

async function listenOnce(
  database: Database,
  signal: AbortSignal,
  listeners: Listeners,
  onListening: () => void,
): Promise<never> {
  const socket = new Socket()
  const subscriber = pgListen.default(
    { stream: () => socket, ...database.pool.settings, query_timeout: ANSWER_TIMEOUT },
    // A limit of 1 means no attempt at all. pg-listen's own loop gives up too soon, and outlives close().
    { retryLimit: 1, parse: (text) => text },
  )
  const lost = new Promise<never>((_, reject) => subscriber.events.on('error', reject))
  const unlessLost = <T>(work: Promise<T> | undefined) => untilAborted(Promise.race([work, lost]), signal)
  try {
    await unlessLost(subscriber.connect())
    for (const [channel, wake] of Object.entries(listeners)) {
      subscriber.notifications.on(channel, (schema) => schema === database.schema && wake())
      await unlessLost(subscriber.listenTo(channel))
      // Something may have happened while nobody was listening.
      wake()
    }
    onListening()
    return await untilAborted(lost, signal)
  } finally {
    await untilAborted(subscriber.close(), AbortSignal.timeout(GOODBYE_TIME)).catch(() => {})
    socket.destroy()
  }
}
