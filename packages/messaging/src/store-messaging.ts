import { type Abortable, ErmineError, type Site } from '@ermine/store'
import type { Messaging } from './messaging.ts'

/** What the testing package needs of a store, and the public API does not show. */
export interface StoreMessaging {
  readonly messaging: Messaging
  sites(options: Abortable): Promise<readonly Site[]>
}

export const messagingOfStores = new WeakMap<object, StoreMessaging>()

export function noMessaging(): ErmineError {
  return new ErmineError(
    'INVALID_CONFIG',
    'This store has no messaging. List a handler under "handlers" in the config, or a type that it only sends under "messages".',
  )
}
