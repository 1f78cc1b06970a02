export { createTestStore } from './create-test-store.ts'
export { type EmbeddedPostgres, type PostgresOptions, startPostgres } from './start-postgres.ts'
