export type { Appended, AppendObserver } from './append-observer.ts'
export { type AppendStep, createAppendStep } from './append-step.ts'
export {
  type BulkAppendResult,
  type BulkAppendStep,
  type BulkEvent,
  createBulkAppendStep,
} from './bulk-append.ts'
export { decodeEvent, EVENT_COLUMNS, type EventRow } from './decode-event.ts'
export { defineEvent, type EventName, type EventType, typeNameOf } from './define-event.ts'
export type { EventMetadata, NewEvent, RecordedEvent } from './event.ts'
export { logComponent } from './log-schema.ts'
export { Notifier, WAKE_CHANNEL } from './notifier.ts'
export { type QueuedEvent, queuedEvents } from './queued-events.ts'
export {
  type AsOf,
  readLog,
  readStream,
  type TypeFilter,
  typeCondition,
  typesParameter,
} from './read-events.ts'
export {
  headPosition,
  type LogBlocker,
  type LogPosition,
  readLogBlockers,
  readLogPosition,
} from './safe-position.ts'
export { type AppendOptions, type StreamSession, Streams } from './streams.ts'
