import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { ErmineError, messageOf } from '@ermine/store'

export interface HealthServer {
  readonly port: number
  close(): void
}

/**
 * Serves probes and metrics. Liveness says only that the process answers, since a restart mends no outage. None of it
 * holds a payload or a tenant's name.
 */
export async function serveHealth(
  port: number,
  host: string | undefined,
  isReady: () => boolean,
  metrics: () => Promise<string>,
): Promise<HealthServer> {
  const answer = async (path: string | undefined): Promise<[number, string]> => {
    if (path === '/metrics') return [200, (await metrics()).trimEnd()]
    if (path === '/livez' || path === '/healthz') return [200, 'alive']
    if (path === '/readyz') return isReady() ? [200, 'ready'] : [503, 'not ready']
    return [404, 'Ask for /livez, /readyz or /metrics.']
  }
  const server = createServer(async (request, response) => {
    const [status, text] = await answer(request.url?.split('?')[0]).catch(() => [500, 'It failed.'] as const)
    response
      .writeHead(status, {
        'content-type': 'text/plain; version=0.0.4; charset=utf-8',
        'cache-control': 'no-store',
      })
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
