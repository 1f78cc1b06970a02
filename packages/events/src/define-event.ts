import { checkName, ErmineError, kindOf } from '@ermine/store'
import type { NewEvent } from './event.ts'

/** The data of an event that carries none. */
export type NoData = Record<string, never>

/** Names a kind of event, whatever its data. */
export interface EventName {
  readonly kind: 'event'
  readonly type: string
}

/** Without the marker, a failed `is` would rule out every other event whose data has the same shape. */
interface Recognised<Data> {
  readonly data: Data
  readonly '~recognised'?: true
}

/** Makes and recognises events of one kind. */
export interface EventType<Data = NoData> extends EventName {
  (...data: NoData extends Data ? [data?: Data] : [data: Data]): NewEvent<Data>
  /**
   * Whether an event is of this kind. It narrows the event's `data`.
   *
   * @example
   * if (ItemAdded.is(event)) total += event.data.qty
   */
  is<Event extends NewEvent>(event: Event): event is Event & Recognised<Data>
}

/**
 * Describes a kind of event. The name is what the log stores, so keep it for good.
 *
 * @example
 * const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded')
 * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })])
 */
export function defineEvent<Data = NoData>(type: string): EventType<Data> {
  checkName('defineEvent', type)
  const create = (data: unknown = {}) => ({ type, data })
  const is = (event: NewEvent | null | undefined) => event?.type === type
  return Object.freeze(Object.assign(create, { kind: 'event', type, is })) as unknown as EventType<Data>
}

/** The stored name of a kind of event that a user passed to `owner`. */
export function typeNameOf(owner: string, eventType: unknown): string {
  if (typeof eventType === 'function' && 'kind' in eventType && eventType.kind === 'event') {
    return (eventType as unknown as EventName).type
  }
  throw new ErmineError(
    'INVALID_CONFIG',
    `${owner} takes the result of defineEvent(), not ${kindOf(eventType)}.`,
  )
}
