export type { Appended, AppendObserver } from './appending/append-observer.ts'
export { type AppendStep, createAppendStep, queuedEvents } from './appending/append-step.ts'
export { type BulkAppendResult, type BulkAppendStep, createBulkAppendStep } from './appending/bulk-append.ts'
export type { BulkEvent } from './appending/bulk-event.ts'
export { lockStream } from './appending/lock-stream.ts'
export type { TagCondition } from './appending/tag-conditions.ts'
export type { EventExtras, EventMetadata, NewEvent, QueuedEvent, RecordedEvent } from './event.ts'
export { COLUMNS_IN_STREAM, draftRow, EVENT_COLUMNS, type EventRow, STORED_COLUMNS } from './event-row.ts'
export { logComponent } from './log-schema.ts'
export { Notifier, WAKE_CHANNEL } from './notifier.ts'
export {
  type CheckedFilter,
  checkFilter,
  type DataOf,
  type EventFilter,
  FILTER_OPTIONS,
  storedTypesOf,
} from './reading/event-filter.ts'
export type { EventOrder, EventQuery } from './reading/event-query.ts'
export { exportEvents } from './reading/export-events.ts'
export { type LogPage, type LogReader, type LogScope, readLogPage, scopeFilter } from './reading/read-log.ts'
export {
  findRemoved,
  overEvents,
  removedConditions,
  removedError,
  selectEvents,
} from './reading/select-events.ts'
export { type StreamFilter, type StreamInfo, selectStreams, streamInfoOf } from './reading/stream-info.ts'
export { passesFilter, type TypeFilter, typeCondition, typesParameter } from './reading/type-filter.ts'
export { compileMask, type Mask, type MaskRules } from './retiring/mask-rules.ts'
export {
  headPosition,
  type LogBlocker,
  type LogPosition,
  lastDrawnPosition,
  readLogBlockers,
  readLogPosition,
} from './safe-position.ts'
export type { AppendOptions, ReadOptions, StartOptions, StreamSession } from './stream-session.ts'
export { type StreamContext, Streams } from './streams.ts'
export {
  defineEvent,
  definitionOf,
  type EventDefinition,
  type EventName,
  type EventOptions,
  type EventType,
  eventTypeOf,
  type NoData,
} from './types/define-event.ts'
export { decodeStored, EventCodec } from './types/event-codec.ts'
export { EventTypes } from './types/event-types.ts'
export { mergeMetadata } from './types/merge-metadata.ts'
