import { spawn } from 'node:child_process'
import { once } from 'node:events'
import type { Socket } from 'node:net'
import { serverUser } from './server-folder.ts'

/** Runs in a process of its own, and cleans up when its standard input closes. */
const PROGRAM = `
  const { folder, program, args, user } = JSON.parse(process.argv[1])
  process.stdin.resume().on('close', () => {
    require('node:child_process').spawnSync(program, args, { ...user, cwd: folder, stdio: 'ignore' })
    require('node:fs').rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
  })`

/**
 * Starts a process that stops the server and removes its folder: when the returned function is called, or
 * when this process ends in any way, SIGKILL included.
 */
export function startCaretaker(
  folder: string,
  program: string,
  args: readonly string[],
): () => Promise<void> {
  const child = spawn(
    process.execPath,
    ['-e', PROGRAM, JSON.stringify({ folder, program, args, user: serverUser })],
    {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { ...process.env, NODE_OPTIONS: '' },
      windowsHide: true,
    },
  )
  const ended = once(child, 'exit')
  ended.catch(() => {})
  child.unref()
  ;(child.stdin as Socket).on('error', () => {}).unref()
  return async () => {
    child.ref()
    child.stdin.destroy()
    await ended
  }
}
