import type { EventCodec } from '@ermine/events'
import type { Messaging } from '@ermine/messaging'
import type { SingleStreamDefinition } from '@ermine/projections'
import { type Collections, ErmineError, kindOf, type Logger, type TenantRouter } from '@ermine/store'

export interface StoreInternals {
  readonly router: TenantRouter
  readonly logger: Logger
  readonly codec: EventCodec
  readonly hasTenancy: boolean
  readonly collections: Collections
  readonly singleStreams: readonly SingleStreamDefinition[]
  readonly messaging: Messaging | undefined
}

const ofStores = new WeakMap<object, StoreInternals>()

export function keepInternals(store: object, internals: StoreInternals): void {
  ofStores.set(store, internals)
}

/** `caller` names the public function that was given the store. */
export function internalsOf(caller: string, store: object): StoreInternals {
  const internals = ofStores.get(store)
  if (internals) return internals
  throw new ErmineError(
    'INVALID_ARGUMENT',
    `${caller} takes the result of createStore(), not ${kindOf(store)}.`,
  )
}
