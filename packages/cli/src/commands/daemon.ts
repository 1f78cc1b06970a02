import { once } from 'node:events'
import { type Config, type Daemon, type Store, startDaemon } from '@ermine/erminedb'
import { guardLogger } from '@ermine/store'
import { serveHealth } from '../health-server.ts'
import { withStore } from '../load-config.ts'
import { jsonLogger, textLogger } from '../loggers.ts'
import { stopSignal } from '../stop-signal.ts'

interface Options {
  readonly healthPort?: number
  readonly healthHost?: string
  readonly json?: boolean
}

export async function daemon(
  loadConfig: () => Promise<Config>,
  { healthPort, healthHost, json }: Options,
): Promise<void> {
  const signal = stopSignal()
  const config = await loadConfig()
  const own = guardLogger(json ? jsonLogger : textLogger)
  let running: Daemon | undefined
  let watched: Store | undefined
  const serve = async (port: number) => {
    const metrics = (await import('../prometheus.ts')).prometheus()
    return serveHealth(
      port,
      healthHost,
      () => running?.ready ?? false,
      () => metrics(watched),
    )
  }
  const health = healthPort === undefined ? undefined : await serve(healthPort)
  if (health) own.info(`Serving /livez, /readyz and /metrics on port ${health.port}.`, { port: health.port })
  await withStore({ ...config, logger: json ? own : (config.logger ?? own) }, async (store) => {
    try {
      running = await startDaemon(store, { signal })
      watched = store
    } catch (error) {
      if (!signal.aborted) throw error
    }
    if (signal.aborted) return
    own.info(`The daemon is running on the schema ${store.schema}. Stop it with Ctrl-C or SIGTERM.`, {
      owner: running?.id,
    })
    await once(signal, 'abort')
  }).finally(() => health?.close())
  own.info('The daemon has stopped.', {})
}
