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
import { loadEnvFiles } from './env-file.ts'

const NAMES = ['ts', 'mts', 'js', 'mjs'].map((extension) => `erminedb.config.${extension}`)

/** The given file, or the nearest config in this folder or above it. */
export function configPath(given: string | undefined): string {
  const path = given === undefined ? findConfig(process.cwd()) : resolve(given)
  if (!path)
    throw invalid(
      `No config was found in ${process.cwd()} or above it. Create ${NAMES[0]} with \`erminedb init\`, or pass --config FILE.`,
    )
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path
  throw invalid(`There is no config file at ${path}. Check the path after --config.`)
}

export const hasConfig = (folder: string) => NAMES.find((name) => existsSync(join(folder, name)))

/** Reads `.env` first, here and beside the config. */
export async function loadConfig(given: string | undefined): Promise<Config> {
  const path = configPath(given)
  loadEnvFiles([process.cwd(), dirname(path)])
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

/** For a command that only looks, and so never migrates. */
export const readOnly = (config: Config): Config => ({
  ...config,
  migrate: config.migrate === 'off' ? 'off' : 'check',
})

/** The definitions of the config and all its modules. */
export function listed<Option extends 'documents' | 'projections' | 'sagas'>(
  config: Config,
  option: Option,
): NonNullable<ModuleConfig[Option]>[number][] {
  const modules = new Set<ModuleConfig>([config])
  for (const module of modules) for (const inner of module.modules ?? []) modules.add(inner)
  return [...new Set([...modules].flatMap((module) => [...(module[option] ?? [])]))]
}

export function documentTypeOf(config: Config, name: string): DocumentType<Record<string, unknown>> {
  const types = [
    ...listed(config, 'documents'),
    ...listed(config, 'sagas'),
    ...listed(config, 'projections').flatMap((each) =>
      'writes' in each ? (each.writes as DocumentType<unknown>[]) : [],
    ),
  ]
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
