import { expect, test } from 'vitest'
import { project, startNode } from '../support/command.ts'

async function loadedBy(specifier) {
  const folder = project({
    'hooks.mjs': `
      import { writeSync } from 'node:fs'
      export async function load(url, context, next) {
        const loaded = await next(url, context)
        writeSync(1, url + (/function (createConsole|createProgram)\\(/.exec(loaded.source)?.[1] ?? '') + '\\n')
        return loaded
      }`,
    'main.mjs': `(await import('node:module')).register('./hooks.mjs', import.meta.url); await import('${specifier}')`,
  })
  const { stdout, status } = await startNode(folder, ['main.mjs']).ended
  expect(status).toBe(0)
  const heavy =
    /createConsole|createProgram|(?<=node_modules\/)(hono|commander|jiti|prom-client|amqplib)(?=\/)/g
  return [...new Set(stdout.match(heavy))].sort()
}

test("importing erminedb loads none of the console's or the command line's code", async () => {
  expect(await Promise.all(['erminedb', 'erminedb/console'].map(loadedBy))).toEqual([
    [],
    ['createConsole', 'hono'],
  ])
})
