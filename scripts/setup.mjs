// Installs the locked dependencies when they have changed, and builds. It needs only Node and npm.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command) {
  // Inside `npx -p`, a nested npx would take that package list for its own.
  const { npm_config_package: _, ...env } = process.env
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit', env })
  if (status !== 0) process.exit(status ?? 1)
}

const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'))
const stampFile = 'node_modules/.ermine-installed'
const stamp = createHash('sha256')
  .update(readFileSync('pnpm-lock.yaml'))
  .update(readFileSync('package.json'))
  .digest('hex')

const install = `npx -y ${packageManager} install --frozen-lockfile --ignore-scripts --prod=false --config.confirmModulesPurge=false`

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
  run(install)
  writeFileSync(stampFile, stamp)
}
// The benchmark's peers are outside the workspace, so that nothing else installs them.
if (process.argv[2] === 'bench') run(`${install} --dir bench --ignore-workspace`)
run('npm run --silent build')
