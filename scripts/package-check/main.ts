import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createStore } from 'erminedb'
import { startPostgres } from 'erminedb/testing'
import config, { Total } from './erminedb.config.js'

const COMMAND = 'node_modules/.bin/erminedb'

await using postgres = await startPostgres()
process.env.DATABASE_URL = postgres.url
const output = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: 'utf8' })

assert.match(output('node', 'built/readme.js'), /items: 3.*sold: 2/s)

writeFileSync('log.ndjson', '{"stream":"s","type":"Counted","data":{"by":21}}\n'.repeat(2))
assert.match(output(COMMAND, 'migrate'), /^Applied/)
assert.match(output(COMMAND, 'import', 'events', 'log.ndjson'), /^Imported 2 events/)

await using store = createStore(config)
const daemon = spawn(COMMAND, ['daemon'], { stdio: 'inherit' })
const ended = once(daemon, 'exit')
try {
  await store.waitForProjections()
  assert.deepEqual(await store.session().load(Total, 'all'), { id: 'all', sum: 42 })
  assert.match(output(COMMAND, 'status'), /total +projection +running +2 +0/)
} finally {
  daemon.kill('SIGTERM')
}
assert.deepEqual(await ended, [0, null])
console.log('The installed package and its command work.')
