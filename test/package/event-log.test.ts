import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root, startNode } from '../support/command.ts'

const data = join(root, '..', 'shared', 'data')
const present = existsSync(join(data, 'permits.ndjson'))
if (!present) console.warn('The event-log example is not checked, because ../shared/data is absent.')

test.runIf(present)('the event-log example builds the expected views from a real log', async () => {
  const args = [
    'node_modules/jiti/lib/jiti-cli.mjs',
    'examples/event-log/main.ts',
    join(data, 'permits.ndjson'),
  ]
  const { status, stdout } = await startNode(root, args).ended
  expect(status).toBe(0)
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(data, 'permits.expected.json'), 'utf8')))
})
