import type { NoData } from '@ermine/events'
import {
  checkName,
  checkOptions,
  compileValidator,
  ErmineError,
  type JsonSchema,
  kindOf,
  rules,
  show,
  type Validator,
} from '@ermine/store'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { NewMessage } from '../message.ts'
import { QUEUE, type Queue, type QueueDefinition } from './queue.ts'

/** Names a kind of message, whatever its data. */
export interface MessageName {
  readonly kind: 'message'
  readonly type: string
}

export interface MessageOptions<Data> {
  /** Checked when it is sent, and again before it is handled. A Standard Schema also supplies the type. */
  readonly validate?: StandardSchemaV1<unknown, Data> | JsonSchema
  /** By default, the queue named `default`. */
  readonly queue?: Queue | undefined
  /** The group of every such message whose sender names none. */
  readonly group?: (data: NoInfer<Data>) => string
}

/** Makes and recognises messages of one kind. */
export interface MessageType<Data = NoData, Result = unknown> extends MessageName {
  (...given: NoData extends Data ? [data?: Data] : [data: Data]): NewMessage<Data, Result>
  /** Whether a message is of this kind. It narrows the message's `data`. */
  is<Given extends { readonly type: string }>(
    message: Given,
  ): message is Given & { readonly data: Data; readonly '~recognised'?: true }
}

export interface MessageDefinition extends MessageName {
  readonly validator?: Validator | undefined
  readonly queue?: QueueDefinition | undefined
  readonly group?: ((data: never) => string) | undefined
}

const OPTIONS = { validate: rules.anything, queue: QUEUE, group: rules.function }

/**
 * Describes a kind of message. `Result` is what its handler returns to `store.invoke`.
 *
 * @example
 * const SendReceipt = defineMessage<{ order: string }>('SendReceipt')
 * session.send(SendReceipt({ order: 'o-1' }))
 */
export function defineMessage<Data = NoData, Result = unknown>(
  type: string,
  options: MessageOptions<Data> = {},
): MessageType<Data, Result> {
  checkName('defineMessage', type)
  const owner = `the message type ${show(type)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const create = (data: unknown = {}) => Object.defineProperty({ type, data }, '~message', { value: create })
  return Object.freeze(
    Object.assign(create, {
      kind: 'message',
      type,
      validator: options.validate === undefined ? undefined : compileValidator(owner, options.validate),
      queue: options.queue,
      group: options.group,
      is: (message: { type: string } | null | undefined) => message?.type === type,
    }),
  ) as unknown as MessageType<Data, Result>
}

export const isMessageType = (given: unknown): given is MessageDefinition =>
  typeof given === 'function' && 'kind' in given && given.kind === 'message'

export const MESSAGE_LIST = {
  expected: 'an array of one or more results of defineMessage()',
  test: (value: unknown) =>
    Array.isArray(value) && value.length > 0 && Array.from(value).every(isMessageType),
}

/** The type that made a message which a user passed to `owner`. */
export function typeOfMessage(owner: string, message: unknown): MessageDefinition {
  const definition = (message as NewMessage | null | undefined)?.['~message']
  if (isMessageType(definition)) return definition
  throw new ErmineError(
    'VALIDATION_FAILED',
    `${owner} takes a message, not ${kindOf(message)} of another kind. Make one by calling a result of defineMessage(). An event is appended to a stream instead.`,
  )
}
