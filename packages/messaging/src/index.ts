export type { CloudEvent } from './brokers/cloud-event.ts'
export { type Inbox, type InboxOptions, inbox } from './brokers/inbox.ts'
export { type Relay, type RelayOptions, relay } from './brokers/relay.ts'
export type { BrokerConnection, Envelope, Intake, Transport } from './brokers/transport.ts'
export {
  type DeadMessage,
  discardDeadMessage,
  queuesAwaiting,
  readDeadMessages,
  retryDeadMessage,
} from './control/dead-messages.ts'
export { pauseQueue, resumeQueue } from './control/pauses.ts'
export { type QueueStatus, readQueues } from './control/queue-status.ts'
export { type HeldMessage, MESSAGE_STATES, readMessages } from './control/read-messages.ts'
export { hurry } from './control/test-time.ts'
export {
  defineMessage,
  type MessageName,
  type MessageOptions,
  type MessageType,
} from './definitions/define-message.ts'
export { type Backoff, DURATION, type ErrorPolicy } from './definitions/error-policy.ts'
export {
  type BatchOptions,
  type DefineBatchHandler,
  type DefineHandler,
  defineBatchHandler,
  defineHandler,
  type Handler,
  type HandlerOptions,
  type MessageContext,
  MIDDLEWARE,
  type Middleware,
} from './definitions/handler.ts'
export { type BreakerOptions, type Queue, type QueueOptions, queue } from './definitions/queue.ts'
export type { Message, MessageSession, NewMessage } from './message.ts'
export type { Outcome, Watcher } from './message-kit.ts'
export { Messaging, noMessaging } from './messaging.ts'
export { type MessagingConfig, resolveMessaging } from './resolve-messaging.ts'
export { defineSaga, isSaga } from './sagas/define-saga.ts'
export { toMermaid } from './sagas/mermaid.ts'
export type { DefineSaga, Saga, SagaContext, SagaInstance, SagaOptions } from './sagas/saga-types.ts'
export { type RecurringOptions, recurring, type Schedule } from './schedules/recurring.ts'
export { decodeMessage } from './storage/message-row.ts'
export { messagingComponent } from './storage/messaging-schema.ts'
export type { Outbox } from './storage/outbox.ts'
