export type { EventSession, StreamForWriting } from './event-session.ts'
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
export { createView, PROJECTION_KINDS, type Projection } from './projection.ts'
export { SessionEvents } from './session-events.ts'
export {
  type SingleStreamOptions,
  type SingleStreamProjection,
  singleStream,
} from './single-stream/single-stream.ts'
export type { View } from './view.ts'
