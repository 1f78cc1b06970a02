import { once } from 'node:events'
import { type Config, type Logger, startDaemon } from '@ermine/erminedb'
import { withStore } from '../load-config.ts'
import { complain, say } from '../output.ts'
import { stopSignal } from '../stop-signal.ts'

const logger: Logger = { info: say, warn: complain, error: complain }

export async function daemon(loadConfig: () => Promise<Config>): Promise<void> {
  const signal = stopSignal()
  const config = await loadConfig()
  await withStore({ ...config, logger: config.logger ?? logger }, async (store) => {
    try {
      await startDaemon(store, { signal })
    } catch (error) {
      if (!signal.aborted) throw error
    }
    if (signal.aborted) return
    say(`The daemon is running on the schema ${store.schema}. Stop it with Ctrl-C or SIGTERM.`)
    await once(signal, 'abort')
  })
  say('The daemon has stopped.')
}
