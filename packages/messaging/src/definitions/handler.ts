import type { EventDefinition, EventType, RecordedEvent } from '@ermine/events'
import {
  type Abortable,
  checkOptions,
  ErmineError,
  kindOf,
  type Rule,
  rules,
  type Site,
  show,
} from '@ermine/store'
import type { Message } from '../message.ts'
import type { MessageKit } from '../message-kit.ts'
import type { MessageRow } from '../storage/message-row.ts'
import { isMessageType, type MessageDefinition, type MessageType } from './define-message.ts'
import { checkPolicies, type ErrorPolicy } from './error-policy.ts'
import { impliedQueue, QUEUE, type Queue, type QueueDefinition } from './queue.ts'

/** What a handler can be given. */
export type Delivered = Message | RecordedEvent

export interface MessageContext<Session> {
  /** What is written and sent through it commits with the acknowledgement, and so happens once. */
  readonly session: Session
  /** Fires when the run is given up: it timed out, its message was cancelled or taken over, or a stop ran out of time. */
  readonly signal: AbortSignal
  /** 1, and one more after each failure. */
  readonly attempt: number
}

/** Runs around a handler. It calls `next`, and returns that result or another. */
export type Middleware<Session> = (
  context: MessageContext<Session> & {
    /** The first of `messages`, of which only a batch has several. */
    readonly message: Delivered
    readonly messages: readonly Delivered[]
  },
  next: () => Promise<unknown>,
) => unknown

export interface HandlerOptions<Session> {
  /** Milliseconds that one run may take. Default 60,000. */
  readonly timeout?: number | undefined
  readonly onError?: ErrorPolicy | readonly ErrorPolicy[] | undefined
  /** Runs inside that of the config. */
  readonly middleware?: readonly Middleware<Session>[] | undefined
}

export interface BatchOptions<Data> {
  /** The most messages in a batch. Default 100. */
  readonly size?: number | undefined
  /** Milliseconds for which a message waits for its batch to fill. Default 250. */
  readonly wait?: number | undefined
  /** Only messages with the same key share a batch. */
  readonly key?: ((message: Message<Data>) => string) | undefined
}

/** The result of `handler` or `batchHandler`. */
export interface Handler {
  readonly kind: 'handler'
}

export interface HandlerDefinition extends Handler {
  readonly types: readonly (MessageDefinition | EventDefinition)[]
  /** Where its events go. Without it, its messages are on their types' queues. */
  readonly queue?: QueueDefinition | undefined
  /** Set where its messages go to that queue too. */
  readonly diverts?: boolean
  readonly batch?: { readonly size: number; readonly wait: number } & Pick<BatchOptions<never>, 'key'>
  readonly timeout: number
  readonly policies: readonly ErrorPolicy[]
  readonly middleware: readonly Middleware<unknown>[]
  run(messages: readonly Delivered[], context: MessageContext<unknown>): unknown
  /** By default an event's group is its stream. */
  groupOf?(event: RecordedEvent): string | null
  /** Whether an error only says that another run came first, so that this one may be repeated for ever. */
  isRace?(error: unknown, message: Delivered): boolean
  /** Why a message must be put off, if it must. */
  waitsFor?(row: MessageRow, kit: MessageKit, database: Site, options: Abortable): Promise<string | undefined>
}

export interface DefineHandler<Session> {
  <Data, Result>(
    type: MessageType<Data, Result>,
    handle: (message: Message<Data>, context: MessageContext<Session>) => NoInfer<Result | Promise<Result>>,
    options?: HandlerOptions<Session>,
  ): Handler
  <Data>(
    type: EventType<Data>,
    handle: (event: RecordedEvent<Data>, context: MessageContext<Session>) => unknown,
    options?: HandlerOptions<Session> & {
      /** By default, an ordered queue named `events`. */
      readonly queue?: Queue | undefined
    },
  ): Handler
}

export type DefineBatchHandler<Session> = <Data, Result>(
  type: MessageType<Data, Result>,
  handle: (messages: Message<Data>[], context: MessageContext<Session>) => unknown,
  options?: HandlerOptions<Session> & BatchOptions<Data>,
) => Handler

export const MIDDLEWARE: Rule = {
  expected: 'an array of functions',
  test: (value) => Array.isArray(value) && Array.from(value).every(rules.function.test),
}

export const HANDLER_OPTIONS = {
  timeout: rules.milliseconds(1),
  onError: rules.anything,
  middleware: MIDDLEWARE,
}

const BATCH_OPTIONS = { size: rules.integer(1, 10_000), wait: rules.milliseconds(0), key: rules.function }

export function handlerSettings(owner: string, options: HandlerOptions<never>) {
  return {
    kind: 'handler' as const,
    timeout: options.timeout ?? 60_000,
    policies: checkPolicies(owner, options.onError),
    middleware: [...(options.middleware ?? [])] as Middleware<unknown>[],
  }
}

export function checkType(owner: string, given: unknown): MessageDefinition | EventDefinition {
  if (isMessageType(given) || (typeof given === 'function' && 'kind' in given && given.kind === 'event'))
    return given as MessageDefinition | EventDefinition
  throw invalid(`${owner} takes the result of defineMessage() or defineEvent(), not ${kindOf(given)}.`)
}

export function defineHandler(
  given: unknown,
  handle: (message: never, context: MessageContext<never>) => unknown,
  options: HandlerOptions<never> & { readonly queue?: Queue | undefined } = {},
): Handler {
  const type = checkType('handler', given)
  const owner = checkHandle(type, handle)
  const isEvent = type.kind === 'event'
  checkOptions(owner, options, { ...HANDLER_OPTIONS, ...(isEvent && { queue: QUEUE }) }, 'INVALID_CONFIG')
  const definition: HandlerDefinition = {
    ...handlerSettings(owner, options),
    types: [type],
    queue: isEvent
      ? ((options.queue as QueueDefinition) ?? impliedQueue('events', { ordered: true }))
      : undefined,
    run: ([message], context) => handle(message as never, context as MessageContext<never>),
  }
  return Object.freeze(definition)
}

export function defineBatchHandler(
  type: unknown,
  handle: (messages: never[], context: MessageContext<never>) => unknown,
  options: HandlerOptions<never> & BatchOptions<never> = {},
): Handler {
  if (!isMessageType(type))
    throw invalid(
      'batchHandler takes the result of defineMessage(). A subscription() takes events in batches.',
    )
  const owner = checkHandle(type, handle)
  checkOptions(owner, options, { ...HANDLER_OPTIONS, ...BATCH_OPTIONS }, 'INVALID_CONFIG')
  const { size = 100, wait = 250, key } = options
  const definition: HandlerDefinition = {
    ...handlerSettings(owner, options),
    types: [type],
    batch: { size, wait, key },
    run: (messages, context) => handle(messages as never[], context as MessageContext<never>),
  }
  return Object.freeze(definition)
}

function checkHandle({ type }: { readonly type: string }, handle: unknown): string {
  if (typeof handle === 'function') return `the handler of ${show(type)}`
  throw invalid(
    `The handler of ${show(type)} takes a function as its second argument, not ${kindOf(handle)}.`,
  )
}

const invalid = (message: string) => new ErmineError('INVALID_CONFIG', message)
