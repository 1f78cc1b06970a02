import { readFileSync } from 'node:fs'
import { build, defineConfig } from 'tsdown'

/** The console's page goes into its bundle as text, so that it is served from wherever that code ends up. */
async function pageScript() {
  const [{ chunks }] = await build({
    config: false,
    entry: 'packages/console/page/main.tsx',
    tsconfig: 'packages/console/page/tsconfig.json',
    platform: 'browser',
    format: 'iife',
    target: 'es2022',
    deps: { onlyBundle: ['preact'] },
    minify: true,
    dts: false,
    write: false,
    clean: false,
    logLevel: 'error',
  })
  return `/* Includes Preact.\n${readFileSync('node_modules/preact/LICENSE', 'utf8')}*/\n${chunks[0].code}`
}

export default defineConfig(async () => ({
  entry: {
    index: 'packages/erminedb/src/index.ts',
    testing: 'packages/testing/src/index.ts',
    rabbitmq: 'packages/rabbitmq/src/index.ts',
    console: 'packages/console/src/index.ts',
    cli: 'packages/cli/src/index.ts',
  },
  define: {
    PAGE_SCRIPT: JSON.stringify(await pageScript()),
    PAGE_STYLE: JSON.stringify(readFileSync('packages/console/page/style.css', 'utf8')),
  },
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  dts: true,
}))
