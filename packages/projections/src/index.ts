export type { EventSession, FetchOptions, StreamForWriting, TagBoundary, TagQuery } from './event-session.ts'
export { type Decide, executeCommand } from './execute-command.ts'
export type { ColumnType } from './flat-table/column-types.ts'
export {
  type FlatTableOptions,
  type FlatTableProjection,
  flatTable,
  type RowChange,
} from './flat-table/flat-table.ts'
export { inlineViews } from './inline-views.ts'
export {
  type MultiStreamOptions,
  type MultiStreamProjection,
  multiStream,
} from './multi-stream/multi-stream.ts'
export { createView, eventsOf, PROJECTION_KINDS, type Projection } from './projection.ts'
export {
  ARCHIVER,
  type Archiver,
  type CompactionResult,
  compactStream,
  type Outgoing,
  type RetiringContext,
} from './retiring/compact-stream.ts'
export { type MaskResult, maskEvents } from './retiring/mask-events.ts'
export { AS_OF_OPTIONS, FETCH_OPTIONS, SessionEvents } from './session-events.ts'
export {
  foldEvents,
  type SingleStreamDefinition,
  type SingleStreamOptions,
  type SingleStreamProjection,
  singleStream,
  singleStreamOf,
} from './single-stream/single-stream.ts'
export type { AsOf } from './single-stream/stream-fold.ts'
export type { View } from './view.ts'
