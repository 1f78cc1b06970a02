// The console's page exists only in the build, and a console works only with a store of the same build.
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { onTestFinished } from 'vitest'
import { root } from './command.ts'
import { databaseUrl, freshSchema } from './database.ts'

const load = (name) => import(pathToFileURL(join(root, 'dist', name)).href)

export const ermine = await load('index.js')
export const { createConsole } = await load('console.js')
export const { trackMessages } = await load('testing.js')

export function builtStore(config = {}) {
  const schema = config.schema ?? freshSchema()
  const store = ermine.createStore({
    connection: databaseUrl(),
    logger: { info() {}, warn() {}, error() {} },
    ...config,
    schema,
  })
  onTestFinished(() => store.close())
  return store
}

export const chromiumPath =
  process.env.TEST_CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .map((name) => spawnSync('which', [name], { encoding: 'utf8' }).stdout?.trim())
    .find(Boolean)
