import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (name) => fileURLToPath(new URL(`./packages/${name}/src/index.ts`, import.meta.url))

// A zone with an odd offset, and another than the server's, so that no test passes by luck of UTC.
process.env.TZ = 'America/St_Johns'

// These start many processes and servers, run the compiler, or try many random cases.
const SLOW = '{{cli,package,limits,types,manual}/*,*/model,tenancy/{strategies,scaling}}'

const SUITES = {
  test: '!(faults|node_modules)/*',
  slow: SLOW,
  faults: 'faults/*',
  // What is run again on other servers, and through a pooler.
  behaviour:
    '{commit/*,daemon/*,documents/*,events/*,messaging/{handlers,queues,sagas},projections/*,queries/*,schema/*,tenancy/{strategies,shared},compatibility/stored-data}',
  // The tests of racing writers, with group commit off.
  ungrouped: '*/{appending,consistency,ordering,documents,patches,views,failures}',
}

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^erminedb$/, replacement: source('erminedb') },
      { find: /^erminedb\/(testing|rabbitmq)$/, replacement: source('$1') },
      { find: /^@ermine\/(\w+)$/, replacement: source('$1') },
    ],
  },
  test: {
    include: [`test/${SUITES[mode]}.test.ts`],
    exclude: mode === 'test' ? [`test/${SLOW}.test.ts`] : [],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/leak-check.ts',
    // Node's own loader tells a default export from a named one, and Vitest's would hide the difference.
    deps: { interopDefault: false },
    server: { deps: { external: [/\/dist\//] } },
    // Each test has its own schema, so files can share a process and load the packages once.
    isolate: false,
    maxWorkers: 3,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 10 } },
  },
}))
