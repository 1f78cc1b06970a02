import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { databaseUrl } from './database.ts'

export const root = fileURLToPath(new URL('../..', import.meta.url))

/** A temporary folder with these files, in which `erminedb` is the built package. */
export function project(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ermine-project-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(root, join(folder, 'node_modules', 'erminedb'), 'junction')
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

/** Starts Node. `output` grows as it prints, and `ended` resolves to it with the exit status. */
export function startNode(cwd, args, env = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    // Reading extra certificates slows every start, and no test leaves loopback.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, DATABASE_URL: databaseUrl(), ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }))
  onTestFinished(async () => {
    child.kill('SIGKILL')
    await ended
  })
  return { child, output, ended }
}

export const startCommand = (cwd, args, env) => startNode(cwd, [join(root, 'dist', 'cli.js'), ...args], env)

export const erminedb = (cwd, args, env) => startCommand(cwd, args, env).ended
