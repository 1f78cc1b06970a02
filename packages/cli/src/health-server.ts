import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { ErmineError, messageOf } from '@ermine/store'

export interface HealthServer {
  readonly port: number
  close(): void
}

/**
 * Serves probes. Liveness says only that the process answers, since a restart mends no outage. Neither tells anything
 * of the data.
 */
export async function serveHealth(
  port: number,
  host: string | undefined,
  isReady: () => boolean,
): Promise<HealthServer> {
  const answer = (path: string | undefined): [number, string] => {
    if (path === '/livez' || path === '/healthz') return [200, 'alive']
    if (path === '/readyz') return isReady() ? [200, 'ready'] : [503, 'not ready']
    return [404, 'Ask for /livez or /readyz.']
  }
  const server = createServer((request, response) => {
    const [status, text] = answer(request.url?.split('?')[0])
    response
      .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' })
      .end(`${text}\n`)
  })
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `Cannot serve health checks: ${messageOf(cause)}. Choose another --health-port or --health-host.`,
      { cause },
    )
  })
  return { port: (server.address() as AddressInfo).port, close: () => server.close().closeAllConnections() }
}
