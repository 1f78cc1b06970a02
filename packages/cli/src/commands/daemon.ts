import { once } from 'node:events'
import { type Config, type Daemon, startDaemon } from '@ermine/erminedb'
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
  const health =
    healthPort === undefined
      ? undefined
      : await serveHealth(healthPort, healthHost, () => running?.ready ?? false)
  if (health) own.info(`Serving /livez and /readyz on port ${health.port}.`, { port: health.port })
  await withStore({ ...config, logger: json ? own : (config.logger ?? own) }, async (store) => {
    try {
      running = await startDaemon(store, { signal })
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
