// A released program must keep working. So a line may be added to these reports, and none may be narrowed or removed.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { createProgram } from '../../packages/cli/src/program.ts'
import { root } from '../support/command.ts'

const dist = join(root, 'dist')

test('the exports and their types are those of the report', async () => {
  const printer = ts.createPrinter({ removeComments: true })
  const declarations = readdirSync(dist)
    .filter((name) => name.endsWith('.d.ts'))
    .flatMap((name) => {
      const file = ts.createSourceFile(name, readFileSync(join(dist, name), 'utf8'), ts.ScriptTarget.Latest)
      const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, file)
      return file.statements.flatMap((node) => {
        if (ts.isImportDeclaration(node)) return []
        if (!ts.isExportDeclaration(node)) return print(node)
        if (!['index.d.ts', 'testing.d.ts', 'rabbitmq.d.ts', 'console.d.ts'].includes(name)) return []
        return node.exportClause.elements.map((each) => `// ${name} exports ${each.name.text}`)
      })
    })
  await expect(`${declarations.sort().join('\n')}\n`).toMatchFileSnapshot('api.txt')
})

test('the commands and their flags are those of the report', async () => {
  const linesOf = (command, path) => [
    `${path} ${command.usage()}`,
    ...command.options.map(({ flags }) => `${path} ${flags}`),
    ...command.commands.flatMap((inner) => linesOf(inner, `${path} ${inner.name()}`)),
  ]
  await expect(`${linesOf(createProgram(), 'erminedb').sort().join('\n')}\n`).toMatchFileSnapshot(
    'commands.txt',
  )
})
