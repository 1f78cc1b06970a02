import { once } from 'node:events'
import type { Config } from '@ermine/erminedb'
import { readOnly, withStore } from '../load-config.ts'
import { stopSignal } from '../stop-signal.ts'

interface Options {
  readonly port?: number
  readonly host?: string
  readonly token?: string
  readonly readOnly?: boolean
}

/** It never migrates, and starts even while the database is down. */
export async function runConsole(loadConfig: () => Promise<Config>, options: Options): Promise<void> {
  const signal = stopSignal()
  const config = await loadConfig()
  const { serveConsole } = await import('../console-server.ts')
  await withStore(readOnly(config), async (store) => {
    const { close } = await serveConsole(store, options)
    if (!signal.aborted) await once(signal, 'abort')
    close()
  })
}
