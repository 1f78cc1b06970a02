#!/usr/bin/env node
import { messageOf } from '@ermine/store'
import { complain } from './output.ts'
import { run } from './program.ts'

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', () => {})

// A config or a handler may throw in a callback, or leave a promise to reject.
process.on('uncaughtException', (error) => {
  complain(
    `Stopped by an error that nothing caught: ${messageOf(error)}. Look for a missing await in the config or its handlers.`,
  )
  process.exit(1)
})

const status = await run(process.argv)
// A user's config may hold the event loop open, with a pool of its own for instance.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
)
process.exit(status)
