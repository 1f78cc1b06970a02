import pg from 'pg'
import { pause } from '../time/pause.ts'

/** Most statements end sooner than a request could reach them. */
const FIRST_WAIT = 20
const REPEAT_EVERY = 200
const REQUEST_TIMEOUT = 2000

/**
 * Waits for `work`, and once the signal fires asks the server to cancel it. The request is repeated, since
 * one that arrives between two statements is ignored. Returns only when no request is still under way,
 * so that none can hit a later statement.
 */
export async function cancelling<T>(
  work: Promise<T>,
  signal: AbortSignal,
  cancel: () => Promise<void>,
): Promise<T> {
  let settled: AbortController | undefined
  let requests: Promise<void> | undefined
  const start = () => {
    settled = new AbortController()
    const { signal: over } = settled
    requests = (async () => {
      await pause(FIRST_WAIT, over)
      while (!over.aborted) {
        await cancel().catch(() => {})
        await pause(REPEAT_EVERY, over)
      }
    })()
  }
  if (signal.aborted) start()
  else signal.addEventListener('abort', start, { once: true })
  try {
    return await work
  } finally {
    signal.removeEventListener('abort', start)
    settled?.abort()
    await requests
  }
}

/** The parts of pg's protocol connection that its types leave out. */
interface CancelChannel extends pg.Connection {
  connect(portOrPath: number | string, host?: string): void
  requestSsl(): void
  cancel(processId: number, secretKey: number): void
}

/** Sends the protocol's cancel request, which needs no place in the pool and passes through poolers. */
export function requestCancel(client: pg.Client): Promise<void> {
  const { host, port, ssl, sslNegotiation, processID, secretKey } = client as pg.Client & {
    sslNegotiation?: string
    processID: number
    secretKey: number
  }
  const channel = new pg.Connection({ ssl, sslNegotiation } as pg.ConnectionConfig) as CancelChannel
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer)
      channel.stream.destroy()
      resolve()
    }
    const timer = setTimeout(finish, REQUEST_TIMEOUT)
    channel.on('error', finish).on('end', finish)
    channel.once(ssl ? 'sslconnect' : 'connect', () => channel.cancel(processID, secretKey))
    if (ssl && sslNegotiation !== 'direct') channel.once('connect', () => channel.requestSsl())
    if (host.startsWith('/')) channel.connect(`${host}/.s.PGSQL.${port}`)
    else channel.connect(port, host)
  })
}
