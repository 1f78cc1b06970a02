export {
  type CustomProjection,
  type CustomProjectionOptions,
  defineCustomProjection,
  documentsOf,
  EVENT_LIST,
} from './custom/custom-projection.ts'
export {
  CONSUMER_OPTIONS,
  type ConsumerOptions,
  type ConsumerSettings,
  consumerSettings,
  PARTITIONS,
  type PartitionOption,
  STREAM_TYPES,
} from './definitions/consumer-options.ts'
export type { EvolveContext, HandlerContext, ReadSession } from './definitions/handler-context.ts'
export { eventFailure } from './definitions/handlers.ts'
export { eventsOf, PROJECTION_KINDS, type Projection } from './definitions/projection.ts'
export type { Sendable, SendOptions } from './definitions/send-options.ts'
export type { EventSession, FetchOptions, StreamForWriting, TagBoundary, TagQuery } from './event-session.ts'
export { type Decide, executeCommand } from './execute-command.ts'
export type { ColumnType } from './flat-table/column-types.ts'
export {
  type FlatRow,
  type FlatTableOptions,
  type FlatTableProjection,
  flatTable,
  type RowChange,
} from './flat-table/flat-table.ts'
export type { ProjectionKit } from './folding/begin-fold.ts'
export { Fold } from './folding/fold.ts'
export { closeGates, countSwitch, tryGates } from './inline/gates.ts'
export { applyBehindGates, inlineViews } from './inline/inline-views.ts'
export { takeMissed } from './inline/missed-events.ts'
export {
  type MultiStreamOptions,
  type MultiStreamProjection,
  multiStream,
} from './multi-stream/multi-stream.ts'
export {
  ARCHIVER,
  type Archiver,
  type CompactionResult,
  compactStream,
  type Outgoing,
  type RetiringContext,
} from './retiring/compact-stream.ts'
export { type MaskResult, maskEvents } from './retiring/mask-events.ts'
export { AS_OF_OPTIONS, FETCH_OPTIONS, SessionEvents, visibleState } from './session-events.ts'
export {
  foldEvents,
  type SingleStreamDefinition,
  type SingleStreamOptions,
  type SingleStreamProjection,
  type SingleStreamSource,
  singleStream,
  singleStreamOf,
} from './single-stream/single-stream.ts'
export type { AsOf } from './single-stream/stream-fold.ts'
export { createView, viewConstraints } from './views/create-view.ts'
export { projectionsComponent, type Registered, registeredViews } from './views/registry.ts'
export type { Part, SkippedPast, View, ViewRun } from './views/view.ts'
export { ViewCache } from './views/view-cache.ts'
export { emptyNext, mergeNext, type Side } from './views/view-table.ts'
