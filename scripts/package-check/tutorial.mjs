// Follows the tutorial of the installed package, in a folder of its own.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { createInterface } from 'node:readline'

const text = readFileSync('node_modules/erminedb/docs/tutorial.md', 'utf8')
const [command, jiti] = ['erminedb', 'jiti'].map((name) => resolve('node_modules/.bin', name))
mkdirSync('tutorial')
process.chdir('tutorial')
for (const name of ['DATABASE_URL', 'TEST_DATABASE_URL']) delete process.env[name]
for (const [, code, name] of text.matchAll(/^```ts\n(\/\/ (\S+)\n.*?)^```/gms)) writeFileSync(name, code)

const dev = spawn(command, ['dev', '--console-port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] })
const ended = once(dev, 'exit')
let said = ''
try {
  for await (const line of createInterface(dev.stdout)) {
    said += `${line}\n`
    if (line.startsWith('The daemon is running')) break
  }
  const run = (file) => execFileSync(jiti, [file], { encoding: 'utf8' })
  run('main.ts')
  assert.equal(run('main.ts'), /^```text\n(.*?)^```/ms.exec(text)[1])
  const [url] = /http:\S+/.exec(said)
  assert.match(await (await fetch(url)).text(), /<title>Ermine/)
  assert.equal((await (await fetch(`${url}?api=overview`)).json()).queues[0].scheduled, 2)
  assert.match(run('library.test.ts'), /pass 1\n/)
} finally {
  dev.kill('SIGINT')
  await ended
  const data = /data in (\S+)\. /.exec(said)?.[1]
  if (data) rmSync(data, { recursive: true })
}
console.log('The tutorial and the console work.')
