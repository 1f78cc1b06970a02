// Installs the locked dependencies and builds, each only when its inputs have changed. It needs only Node and npm.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command) {
  // Inside `npx -p`, a nested npx would take that package list for its own.
  const { npm_config_package: _, ...env } = process.env
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit', env })
  if (status !== 0) process.exit(status ?? 1)
}

function filesIn(path) {
  if (!existsSync(path)) return []
  return statSync(path).isFile() ? [path] : readdirSync(path).flatMap((name) => filesIn(join(path, name)))
}

/** Runs the command, unless these files and folders are as it last left them. */
function keepUp(name, paths, command) {
  const stampFile = `node_modules/.ermine-${name}`
  const stamp = () => {
    const hash = createHash('sha256')
    for (const file of paths.flatMap(filesIn)) hash.update(file).update(readFileSync(file))
    return hash.digest('hex')
  }
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp()) return
  run(command)
  writeFileSync(stampFile, stamp())
}

const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'))
const install = `npx -y ${packageManager} install --frozen-lockfile --ignore-scripts --prod=false --config.confirmModulesPurge=false`
const manifests = ['pnpm-lock.yaml', 'package.json']
const sources = readdirSync('packages').map((name) => join('packages', name, 'src'))

keepUp('installed', manifests, install)
// The benchmark's peers are outside the workspace, so that nothing else installs them.
if (process.argv[2] === 'bench') run(`${install} --dir bench --ignore-workspace`)
keepUp(
  'built',
  [...manifests, ...sources, 'packages/console/page', 'tsconfig.base.json', 'tsdown.config.mjs', 'dist'],
  'npm run --silent build',
)
