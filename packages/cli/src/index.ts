#!/usr/bin/env node
import { run } from './program.ts'

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', () => {})

const status = await run(process.argv)
// A user's config may hold the event loop open, with a pool of its own for instance.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
)
process.exit(status)
