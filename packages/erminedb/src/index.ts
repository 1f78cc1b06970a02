export type { Daemon, DaemonOptions, ProjectionStatus, StoreStatus, Subscription } from '@ermine/daemon'
export {
  type AppendOptions,
  type BulkAppendResult,
  type BulkEvent,
  defineEvent,
  type EventMetadata,
  type EventType,
  type LogBlocker,
  type NewEvent,
  type RecordedEvent,
} from '@ermine/events'
export {
  type ColumnType,
  type Decide,
  type EventSession,
  type FlatTableOptions,
  type FlatTableProjection,
  flatTable,
  type MultiStreamOptions,
  type MultiStreamProjection,
  multiStream,
  type Projection,
  type RowChange,
  type SingleStreamOptions,
  type SingleStreamProjection,
  type StreamForWriting,
  singleStream,
} from '@ermine/projections'
export {
  type Abortable,
  type CallerTransaction,
  type DocumentOptions,
  type DocumentSource,
  type DocumentType,
  defineDocument,
  ErmineError,
  type ErrorCode,
  type Filter,
  type FilterBuilder,
  type JsonSchema,
  type Limits,
  type Logger,
  type NewDocument,
  type Operator,
  type Query,
  type Tenancy,
  type ValidationIssue,
  type WriteOptions,
} from '@ermine/store'
export { type Config, defineConfig, type ModuleConfig, type Timeouts } from './config.ts'
export { createStore, startDaemon } from './create-store.ts'
export type { CommitResult, HandlerSession, Session } from './session.ts'
export type {
  ExecuteOptions,
  MigrateOptions,
  MigrateResult,
  SessionOptions,
  Store,
  WaitOptions,
} from './store.ts'
export { type SubscriptionContext, type SubscriptionOptions, subscription } from './subscription.ts'
