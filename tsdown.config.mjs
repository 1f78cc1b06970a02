import { defineConfig } from 'tsdown'

export default defineConfig({
  entry: {
    index: 'packages/erminedb/src/index.ts',
    testing: 'packages/testing/src/index.ts',
    rabbitmq: 'packages/rabbitmq/src/index.ts',
    cli: 'packages/cli/src/index.ts',
  },
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  dts: true,
})
