// Loaded with --import. It reports the most memory that the process has held, in kilobytes.
import { writeSync } from 'node:fs'

process.on('exit', () => writeSync(2, `peak ${process.resourceUsage().maxRSS}\n`))
