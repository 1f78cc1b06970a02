import { existsSync, writeFileSync } from 'node:fs'
import { hasConfig } from '../load-config.ts'
import { say } from '../output.ts'
import { STARTER_FILES } from '../starter-files.ts'

/** It never overwrites a file. */
export function init(): void {
  const existing = hasConfig(process.cwd())
  if (existing)
    throw new Error(
      `This folder has a config already, ${existing}, so nothing was written. Edit it, or use another folder.`,
    )
  for (const [name, text] of Object.entries(STARTER_FILES)) {
    const isTaken = existsSync(name)
    if (!isTaken) writeFileSync(name, text, { flag: 'wx' })
    say(isTaken ? `Kept your ${name}, and wrote no example.` : `Wrote ${name}.`)
  }
  say('')
  say('Next:')
  say(
    '  npx erminedb dev      # a local PostgreSQL and the daemon; or set DATABASE_URL and run `erminedb daemon`',
  )
  say('  npx jiti example.mts  # in another terminal')
}
