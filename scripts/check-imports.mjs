// Fails when a package imports upward, past another's index.ts, or something that is not declared.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'

/** Lowest first. A package may import only those before it. */
const LAYERS = [
  'migrations',
  'store',
  'events',
  'projections',
  'daemon',
  'messaging',
  'rabbitmq',
  'internals',
  'erminedb',
  'testing',
  'console',
  'cli',
]

const root = resolve(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)))
function dependenciesOf(folder) {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return { ...dependencies, ...peerDependencies }
}

function faultOf(name, file, specifier) {
  const folder = join(root, 'packages', name)
  if (specifier.startsWith('node:')) return undefined
  if (specifier.startsWith('.')) {
    const target = resolve(dirname(file), specifier)
    const allowed = target.startsWith(folder + sep) || target === join(root, 'package.json')
    return allowed ? undefined : 'leaves its package; import @ermine/<name> instead'
  }
  const [first, second, ...deeper] = specifier.split('/')
  if (first !== '@ermine') {
    const dependency = first.startsWith('@') ? `${first}/${second}` : first
    return dependency in dependenciesOf(root) ? undefined : 'is not a dependency of the root package'
  }
  if (deeper.length > 0) return `reaches past the index.ts of ${second}`
  if (!LAYERS.slice(0, LAYERS.indexOf(name)).includes(second)) return `is not below ${name}`
  return specifier in dependenciesOf(folder) ? undefined : `is not a dependency of ${name}`
}

const faults = []
for (const name of readdirSync(join(root, 'packages'))) {
  if (!LAYERS.includes(name)) faults.push(`packages/${name} has no place in LAYERS`)
  const source = join(root, 'packages', name, 'src')
  for (const entry of readdirSync(source, { recursive: true }).filter((path) =>
    /\.[cm]?[jt]sx?$/.test(path),
  )) {
    const file = join(source, entry)
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8'), true, true).importedFiles) {
      const fault = faultOf(name, file, fileName)
      if (fault) faults.push(`${relative(root, file)}: "${fileName}" ${fault}`)
    }
  }
}
for (const fault of faults) console.error(fault)
if (faults.length === 0) console.log('Imports point one way, and only through index.ts.')
process.exitCode = faults.length === 0 ? 0 : 1
