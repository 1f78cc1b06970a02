export { isKeyUsed, keyStep } from './commit/commit-keys.ts'
export type { CommitObserver, WritesOf } from './commit/commit-observer.ts'
export { type CommitContext, type CommitStep, type Outcomes, Stage } from './commit/commit-step.ts'
export type { Gateway } from './commit/gateway.ts'
export { PoolGateway } from './commit/pool-gateway.ts'
export type { Queued } from './commit/run-steps.ts'
export { statementsStep } from './commit/statements-step.ts'
export { type Pending, readAll, type Transaction } from './commit/transaction.ts'
export { UnitOfWork } from './commit/unit-of-work.ts'
export { groupBy, inLockOrder, rowKey, runsOf } from './commit/write-order.ts'
export { type Address, addressText } from './connections/address.ts'
export type { CallerTransaction } from './connections/caller-connection.ts'
export { ConnectionPool, type ConnectionSource } from './connections/connection-pool.ts'
export { type CopyColumns, type CopyRow, copyInto } from './connections/copy-format.ts'
export { checkIterable, copyChunks } from './connections/copy-rows.ts'
export type { PooledConnection } from './connections/pooled-connection.ts'
export {
  arrayOf,
  epochMilliseconds,
  JsonArray,
  perSchema,
  rowsOf,
  type Statement,
  sparseArrayOf,
  timeParameter,
  unsized,
} from './connections/statement.ts'
export { type Database, DEFAULT_TENANT, type Route } from './databases/database.ts'
export type { MigrateMode, MigrateResult, SiteMigration } from './databases/migrator.ts'
export { Site } from './databases/site.ts'
export { STARTS_TABLE, storeComponent } from './databases/store-schema.ts'
export { type BulkInsertResult, bulkInsertStep } from './documents/bulk-insert.ts'
export {
  type Collection,
  Collections,
  documentCollections,
  documentConstraints,
  plainCollection,
  TENANT_COLUMN,
} from './documents/collection.ts'
export {
  type DocumentDefinition,
  type DocumentOptions,
  type DocumentSource,
  type DocumentType,
  defineDocument,
  defineIndexes,
  type NewDocument,
} from './documents/define-document.ts'
export { type DocumentChange, documentChanges } from './documents/document-changes.ts'
export type {
  Affected,
  DocumentMetadata,
  DocumentSession,
  LoadOptions,
  WriteOptions,
} from './documents/document-session.ts'
export { documentStep } from './documents/document-step.ts'
export type { DocumentWrite } from './documents/document-write.ts'
export { Documents } from './documents/documents.ts'
export type { Tracking } from './documents/session-memory.ts'
export { upgradeDocuments } from './documents/upgrade-documents.ts'
export { deleteRows, keyParameters, type RowKey } from './documents/write-statements.ts'
export { conflictError, raiseConflict } from './errors/conflicts.ts'
export type { Constraint } from './errors/constraints.ts'
export { kindOf, messageOf, show } from './errors/describe.ts'
export { ErmineError, type ErrorCode, hasCode, type ValidationIssue } from './errors/ermine-error.ts'
export { isOutage } from './errors/outage.ts'
export type { DocumentIndex } from './indexes/document-index.ts'
export type { IndexOptions, ReferenceOptions } from './indexes/index-options.ts'
export { defaultLogger, guardLogger, type Logger } from './logging/logger.ts'
export { printable } from './logging/printable.ts'
export { checkOptions, isRecord, type Rule, rules } from './options/check-options.ts'
export type { JsonPatchOperation, PatchBuilder } from './patches/patch.ts'
export { type CompiledQuery, compileQuery, type QueryParameters } from './queries/compiled-query.ts'
export { escapeLike } from './queries/filters/compile-comparison.ts'
export type { Filter, FilterBuilder, Operator, SearchOptions } from './queries/filters/filter.ts'
export { valueFilter } from './queries/filters/value-filter.ts'
export { memberOf, parsePath } from './queries/paths/parse-path.ts'
export type { ListedPath, NoPaths } from './queries/paths/path-types.ts'
export type { AggregateBuilder, Query } from './queries/query.ts'
export { blameQuery, checkCount } from './queries/query-errors.ts'
export type {
  CursorPage,
  NumberedPage,
  QueryResults,
  StreamOptions,
} from './queries/results/query-results.ts'
export { streamRows } from './queries/results/stream-rows.ts'
export { Run, statementOf, Translator } from './queries/translator.ts'
export {
  COUNTERS,
  GAUGES,
  type GaugeName,
  measure,
  measureListeners,
  POOL_WAIT,
} from './telemetry/metrics.ts'
export {
  keepTrace,
  onDatabase,
  traced,
  tracedAfter,
  unsampled,
  untraced,
  withTraceparent,
} from './telemetry/tracing.ts'
export type { Placement } from './tenancy/directory.ts'
export { onEachSite, type SiteOutcome, valuesOf } from './tenancy/each-site.ts'
export { dropDatabase, dropSchema } from './tenancy/own-places.ts'
export { tenantsComponent } from './tenancy/registry-table.ts'
export {
  checkTenancy,
  hasOneDatabase,
  hasOneSite,
  isConnection,
  type ReplicaSource,
  type Tenancy,
  tenancyOn,
} from './tenancy/tenancy.ts'
export { deleteTenant, exportTenant } from './tenancy/tenant-data.ts'
export type { AddTenantOptions } from './tenancy/tenant-registry.ts'
export { TenantRouter } from './tenancy/tenant-router.ts'
export { ABORTABLE, type Abortable, longLivedController, throwIfAborted, untilAborted } from './time/abort.ts'
export { Activity, storeClosed } from './time/activity.ts'
export { parseTime } from './time/parse-time.ts'
export { backoff, pause } from './time/pause.ts'
export { Permits } from './time/permits.ts'
export { checkId, checkName, textFault } from './values/check-text.ts'
export { decodeValue, reviveDates } from './values/decode-value.ts'
export { encodeContent } from './values/encode-content.ts'
export { type EncodedValue, encodeValue, exoticKind, jsonForm } from './values/encode-value.ts'
export { type Limits, resolveLimits } from './values/limits.ts'
export { newId } from './values/new-id.ts'
export type { JsonSchema } from './values/validator.ts'
export { compileValidator, type Validator, validate } from './values/validator.ts'
