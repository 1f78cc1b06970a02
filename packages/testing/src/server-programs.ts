import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { serverUser } from './server-folder.ts'

export function programPath(folder: string, program: string): string {
  return join(folder, 'native', 'bin', program)
}

export async function runProgram(folder: string, program: string, args: readonly string[]): Promise<void> {
  // Variables such as PGDATA and PGPORT describe the user's other servers, not this one.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('PG')))
  const child = spawn(programPath(folder, program), args, {
    ...serverUser,
    cwd: folder,
    env: { ...env, LC_ALL: 'C' },
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  let complaint = ''
  child.stderr.on('data', (chunk) => {
    complaint += chunk
  })
  const [status] = await once(child, 'exit')
  child.stderr.destroy()
  if (status !== 0) throw new Error(complaint.trim() || `${program} ended with status ${status}`)
}
