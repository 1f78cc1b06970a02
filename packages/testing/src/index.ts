export { createTestStore } from './create-test-store.ts'
export { given, type Outcome, type Scenario } from './scenario.ts'
export { type EmbeddedPostgres, type PostgresOptions, startPostgres } from './start-postgres.ts'
export { advanceTime, type MessageActivity, type TrackOptions, trackMessages } from './track-messages.ts'
