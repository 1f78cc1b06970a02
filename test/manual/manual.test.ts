import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import ts from 'typescript'
import { expect, onTestFinished, test } from 'vitest'
import { root } from '../support/command.ts'

const read = (path) => readFileSync(join(root, path), 'utf8')
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
]

/** A sample that imports from erminedb is a whole file. Any other may use its exports without. */
function withImports(sample) {
  if (sample.includes("from 'erminedb'")) return sample
  const exports = Array.from(
    read('test/compatibility/api.txt').matchAll(/^\/\/ index.d.ts exports (\w+)/gm),
    ([, name]) => name,
  )
  const used = exports.filter((name) => new RegExp(`\\b${name}\\b`).test(sample))
  return `${sample}\nimport { ${used} } from 'erminedb'`
}

test('every sample compiles against the built types', () => {
  const folder = mkdtempSync(join(root, 'test', 'node_modules', '.samples-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const files = []
  const write = (name, text) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
    return join(folder, name)
  }
  write('package.json', '{ "type": "module" }')
  for (const page of PAGES) {
    write(`${page}/erminedb.config.ts`, 'export default config')
    for (const [index, [, sample]] of [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].entries())
      files.push(
        write(
          `${page}/${/^\/\/ ([\w.]+\.ts)$/m.exec(sample)?.[1] ?? `sample-${index + 1}.ts`}`,
          withImports(sample),
        ),
      )
  }
  const built = (name) => [join(root, 'dist', `${name}.d.ts`)]
  const program = ts.createProgram([...files, join(root, 'test/manual/prelude.ts')], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ESNext,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(root, 'node_modules', '@types')],
    paths: { erminedb: built('index'), 'erminedb/*': built('*') },
  })
  const host = {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => folder,
    getNewLine: () => '\n',
  }
  expect(files.length).toBeGreaterThan(60)
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host).split('\n')).toEqual([''])
})

test('every link within the manual leads somewhere', () => {
  const anchorsOf = (page) =>
    Array.from(read(page).matchAll(/^#+ (.+)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap((page) =>
    Array.from(
      read(page)
        .replace(/^```.*?^```/gms, '')
        .matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g),
    ).flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`
    }),
  )
  expect(broken).toEqual([])
})

test.each([
  ['docs/errors.md', 'packages/store/src/errors/ermine-error.ts', /\| '([A-Z_]+)'/g],
  ['docs/config.md', 'packages/erminedb/src/config.ts', /readonly (\w+)\?/g],
])('%s names all that %s has', (page, source, pattern) => {
  const names = Array.from(read(source).matchAll(pattern), ([, name]) => name)
  expect(names.length).toBeGreaterThan(20)
  expect(names.filter((name) => !new RegExp(`[\`.]${name}[\`.]`).test(read(page)))).toEqual([])
})
