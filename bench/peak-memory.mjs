// Loaded with --import. It reports the most memory that the process has held, in kilobytes.
import { readFileSync, writeSync } from 'node:fs'

/** On Linux, `maxRSS` begins at what the parent process held. */
const peak = () =>
  process.platform === 'linux'
    ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
    : process.resourceUsage().maxRSS

process.on('exit', () => writeSync(2, `peak ${peak()}\n`))
