export { type CommitContext, type CommitStep, type Outcomes, Stage } from './commit/commit-step.ts'
export { PoolGateway } from './commit/pool-gateway.ts'
export type { Pending, Transaction } from './commit/transaction.ts'
export { UnitOfWork } from './commit/unit-of-work.ts'
export { groupBy, inLockOrder, rowKey, runsOf } from './commit/write-order.ts'
export type { CallerTransaction } from './connections/caller-connection.ts'
export { ConnectionPool, type ConnectionSource } from './connections/connection-pool.ts'
export { type CopyRow, checkIterable, copyChunks } from './connections/copy-rows.ts'
export { arrayOf, epochMilliseconds, type Statement, timeParameter } from './connections/statement.ts'
export { Database } from './databases/database.ts'
export type { MigrateMode } from './databases/migrator.ts'
export { type Tenancy, TenantRouter } from './databases/tenant-router.ts'
export {
  type Collection,
  Collections,
  documentCollection,
  documentTable,
  TENANT_COLUMN,
} from './documents/collection.ts'
export {
  type DocumentDefinition,
  type DocumentOptions,
  type DocumentSource,
  type DocumentType,
  defineDocument,
  type NewDocument,
} from './documents/define-document.ts'
export type { DocumentSession, WriteOptions } from './documents/document-session.ts'
export { Documents } from './documents/documents.ts'
export { deleteRows } from './documents/write-statements.ts'
export { conflictError, conflictsComponent, raiseConflict } from './errors/conflicts.ts'
export { kindOf, messageOf, show } from './errors/describe.ts'
export { ErmineError, type ErrorCode, hasCode, type ValidationIssue } from './errors/ermine-error.ts'
export { defaultLogger, guardLogger, type Logger } from './logging/logger.ts'
export { printable } from './logging/printable.ts'
export { checkOptions, isRecord, type Rule, rules } from './options/check-options.ts'
export type { Filter, FilterBuilder, Operator } from './queries/filter.ts'
export type { Query } from './queries/query.ts'
export { ABORTABLE, type Abortable, throwIfAborted, untilAborted } from './time/abort.ts'
export { Activity, storeClosed } from './time/activity.ts'
export { backoff, pause } from './time/pause.ts'
export { checkId, checkName, textFault } from './values/check-text.ts'
export { decodeValue, reviveDates } from './values/decode-value.ts'
export { type EncodedValue, encodeValue } from './values/encode-value.ts'
export { type Limits, resolveLimits } from './values/limits.ts'
export type { JsonSchema } from './values/validator.ts'
