import { existsSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import {
  type Config,
  createStore,
  type DocumentType,
  ErmineError,
  type ModuleConfig,
  type Store,
} from '@ermine/erminedb'
import { isRecord, messageOf, show } from '@ermine/store'

const NAMES = ['ts', 'mts', 'js', 'mjs'].map((extension) => `erminedb.config.${extension}`)

/** Loads the given file, or the nearest config in this folder or above it. */
export async function loadConfig(given: string | undefined): Promise<Config> {
  const path = given === undefined ? findConfig(process.cwd()) : resolve(given)
  if (!path) {
    throw invalid(
      `No config was found in ${process.cwd()} or above it. Create ${NAMES[0]}, or pass --config FILE.`,
    )
  }
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw invalid(`There is no config file at ${path}. Check the path after --config.`)
  }
  let exported: unknown
  try {
    const { createJiti } = await import('jiti')
    exported = (
      await createJiti(import.meta.url, { interopDefault: false }).import<{ default?: unknown }>(path)
    ).default
  } catch (error) {
    throw invalid(`The config ${path} failed to load: ${messageOf(error).replace(/\nRequire stack:.*/s, '')}`)
  }
  if (!isRecord(exported)) {
    throw invalid(
      `The config ${path} has no default export that is a config. Add: export default defineConfig({ ... })`,
    )
  }
  return exported
}

export async function withStore(config: Config, work: (store: Store) => Promise<void>): Promise<void> {
  const store = createStore(config)
  try {
    await work(store)
  } finally {
    await store.close()
  }
}

export function documentTypeOf(config: Config, name: string): DocumentType<Record<string, unknown>> {
  const modules = new Set<ModuleConfig>([config])
  for (const module of modules) for (const inner of module.modules ?? []) modules.add(inner)
  const types = [...modules].flatMap((module) => module.documents ?? [])
  const found = types.find((type) => type.name === name)
  if (found) return found as DocumentType<Record<string, unknown>>
  throw invalid(
    `The config has no document type ${show(name)}. It has: ${types.map((type) => show(type.name)).join(', ') || 'none'}.`,
  )
}

function findConfig(folder: string): string | undefined {
  const found = NAMES.map((name) => join(folder, name)).find((path) => existsSync(path))
  return found ?? (dirname(folder) === folder ? undefined : findConfig(dirname(folder)))
}

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_CONFIG', message)
}
