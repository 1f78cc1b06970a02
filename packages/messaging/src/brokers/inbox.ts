import { checkName, checkOptions, rules, show } from '@ermine/store'
import { MESSAGE_LIST, type MessageName } from '../definitions/define-message.ts'
import type { CloudEvent } from './cloud-event.ts'
import { TRANSPORT, type Transport } from './transport.ts'

export interface InboxOptions {
  readonly transport: Transport
  /** The types to ask the broker for. Another service's event comes in as a message of the same name. */
  readonly messages: readonly MessageName[]
  /** With tenancy, whose it is. By default the attribute `tenant` says, so every publisher is trusted with every tenant. */
  readonly tenant?: ((event: CloudEvent) => string | undefined) | undefined
}

/** The result of `inbox`. */
export interface Inbox {
  readonly kind: 'inbox'
  readonly name: string
}

export type InboxDefinition = Inbox & InboxOptions

const OPTIONS = {
  transport: rules.required(TRANSPORT),
  messages: rules.required(MESSAGE_LIST),
  tenant: rules.function,
}

/**
 * Describes what daemons take in from a broker, and put on the store's queues. List it under `inboxes`.
 *
 * @example
 * const In = inbox('warehouse', { transport: rabbitmq({ url }), messages: [ShipOrder] })
 */
export function inbox(name: string, options: InboxOptions): Inbox {
  checkName('inbox', name)
  checkOptions(`the inbox ${show(name)}`, options, OPTIONS, 'INVALID_CONFIG')
  return Object.freeze({ kind: 'inbox', name, ...options })
}
