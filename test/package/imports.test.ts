import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, root, startNode } from '../support/command.ts'

const check = (folder) => startNode(root, [join(root, 'scripts', 'check-imports.mjs'), folder]).ended

test('the packages import only downward, and only through index.ts', async () => {
  expect(await check(root)).toMatchObject({ status: 0, stderr: '' })
})

test('the check reports each kind of wrong import', async () => {
  const { status, stderr } = await check(
    project({
      'package.json': '{ "dependencies": { "pg": "8" } }',
      'packages/events/package.json': '{ "dependencies": { "@ermine/store": "*", "@ermine/daemon": "*" } }',
      'packages/events/src/index.ts': `
        import 'node:fs'; import 'pg'; import '@ermine/store'; import './own.ts'
        import type { Daemon } from '@ermine/daemon'
        export { x } from '@ermine/store/src/x.ts'
        await import('../../store/src/x.ts')
        import '@ermine/migrations'
        import 'left-pad'`,
    }),
  )
  expect(status).toBe(1)
  expect(
    stderr
      .trim()
      .split('\n')
      .map((line) => line.split('index.ts: ')[1]),
  ).toEqual([
    '"@ermine/daemon" is not below events',
    '"@ermine/store/src/x.ts" reaches past the index.ts of store',
    '"../../store/src/x.ts" leaves its package; import @ermine/<name> instead',
    '"@ermine/migrations" is not a dependency of events',
    '"left-pad" is not a dependency of the root package',
  ])
})
