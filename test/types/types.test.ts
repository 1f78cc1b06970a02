import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { root } from '../support/command.ts'

const folder = join(root, 'test', 'types', 'cases')
const declarations = readdirSync(join(root, 'dist')).filter((name) => name.endsWith('.d.ts'))

test('the built types accept what they should, and refuse what is marked', () => {
  const program = ts.createProgram(
    readdirSync(folder).map((name) => join(folder, name)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.NodeNext,
      types: ['node'],
      typeRoots: [join(root, 'node_modules', '@types')],
      paths: { erminedb: [join(root, 'dist', 'index.d.ts')] },
    },
  )
  const host = {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => root,
    getNewLine: () => '\n',
  }
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('')
})

test.each(declarations)('there is no `any` in %s', (name) => {
  const file = ts.createSourceFile(
    name,
    readFileSync(join(root, 'dist', name), 'utf8'),
    ts.ScriptTarget.Latest,
    true,
  )
  const found = []
  const visit = (node) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) found.push(node.parent.getText())
    node.forEachChild(visit)
  }
  visit(file)
  expect(found).toEqual([])
})
