import { once } from 'node:events'
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parseEnv } from 'node:util'
import { startDaemon } from '@ermine/erminedb'
import { tenancyOn } from '@ermine/store'
import { startPostgres } from '@ermine/testing'
import { readEnvFile } from '../env-file.ts'
import { configPath, loadConfig, withStore } from '../load-config.ts'
import { textLogger } from '../loggers.ts'
import { count, say } from '../output.ts'
import { stopSignal } from '../stop-signal.ts'

const MARK = '# Written by erminedb dev.'

/** It uses only its own server, wherever the config points. */
export async function dev(
  givenConfig: string | undefined,
  { port, consolePort }: { port?: number; consolePort?: number },
): Promise<void> {
  const signal = stopSignal()
  const project = dirname(configPath(givenConfig))
  const own = join(project, '.erminedb')
  const postgres = await startPostgres({ directory: join(own, 'postgres'), port: port || undefined }).catch(
    (error: unknown) => (signal.aborted ? undefined : Promise.reject(error)),
  )
  if (!postgres) return say('Stopped.')
  try {
    const { url } = postgres
    mkdirSync(own, { recursive: true })
    writeFileSync(join(own, '.gitignore'), '*\n')
    process.env.DATABASE_URL = url
    const config = await loadConfig(givenConfig)
    const local = {
      ...config,
      connection: url,
      replicas: undefined,
      tenancy: tenancyOn(config.tenancy, url),
      logger: config.logger ?? textLogger,
    }
    await withStore({ ...local, migrate: 'auto' }, async (store) => {
      const { changes, withheld } = await store.migrate({ signal })
      say(
        `PostgreSQL is running, with its data in ${postgres.directory}. Applied ${count(changes.length, 'change')}.`,
      )
      if (withheld.length > 0)
        say(`Left for \`erminedb migrate --allow-destructive\`: ${withheld.join('; ')}.`)
      await startDaemon(store, { signal })
      say(
        noteUrl(project, url)
          ? 'The URL is in .env, where the other commands find it:'
          : 'Your .env has another DATABASE_URL, and was left as it is. Use:',
      )
      say(`DATABASE_URL=${url}`)
      const { serveConsole } = await import('../console-server.ts')
      const served = await serveConsole(store, { port: consolePort, mayMove: consolePort === undefined })
      say('The daemon is running. Stop all of it with Ctrl-C; the data stays.')
      if (!signal.aborted) await once(signal, 'abort')
      served.close()
    })
  } catch (error) {
    if (!signal.aborted) throw error
  } finally {
    await postgres.stop()
  }
  say('PostgreSQL and the daemon have stopped.')
}

/** It changes only a line that it wrote itself. */
function noteUrl(folder: string, url: string): boolean {
  const path = join(folder, '.env')
  const before = readEnvFile(folder)
  const others = before.replace(
    new RegExp(`^${MARK}\\r?\\nDATABASE_URL=postgres://postgres:\\w+@127.0.0.1:\\d+/postgres\\r?$\\n?`, 'm'),
    '',
  )
  const { DATABASE_URL: theirs } = parseEnv(others) as Record<string, string>
  if (theirs !== undefined) return theirs === url
  const after = `${others}${others && !others.endsWith('\n') ? '\n' : ''}${MARK}\nDATABASE_URL=${url}\n`
  if (after !== before) writeFileSync(path, after, existsSync(path) ? {} : { mode: 0o600 })
  return true
}
