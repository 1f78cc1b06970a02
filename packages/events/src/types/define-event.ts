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
import type { EventExtras, NewEvent } from '../event.ts'
import { compileMask, type Mask, type MaskRules } from '../retiring/mask-rules.ts'

/** The data of an event that carries none. */
export type NoData = Record<string, never>

/** Names a kind of event, whatever its data. */
export interface EventName {
  readonly kind: 'event'
  readonly type: string
}

export interface EventOptions<Data> {
  /** Checked on every append and import. A Standard Schema also supplies the type. */
  readonly validate?: StandardSchemaV1<unknown, Data> | JsonSchema
  /** The tags that every event of this type gets. */
  readonly tags?: (data: NoInfer<Data>) => readonly string[]
  /** What `store.mask` replaces in the data, by path. */
  readonly mask?: NoInfer<MaskRules<Data>>
  /** Earlier names of this type, under which the log holds events of the same shape. */
  readonly renamedFrom?: readonly string[]
}

/** Without the marker, a failed `is` would rule out every other event whose data has the same shape. */
interface Recognised<Data> {
  readonly data: Data
  readonly '~recognised'?: true
}

/** Makes and recognises events of one kind. */
export interface EventType<Data = NoData> extends EventName {
  (
    ...given: NoData extends Data ? [data?: Data, extras?: EventExtras] : [data: Data, extras?: EventExtras]
  ): NewEvent<Data>
  /**
   * Whether an event is of this kind. It narrows the event's `data`.
   *
   * @example
   * if (ItemAdded.is(event)) total += event.data.qty
   */
  is<Event extends NewEvent>(event: Event): event is Event & Recognised<Data>
  /**
   * Returns this type as the successor of an older one, whose events every reader then gets in this form.
   *
   * @example
   * const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded.v2').upcasts(ItemAddedV1, (old) => ({ ...old, qty: 1 }))
   */
  upcasts<Old>(older: EventType<Old>, upcast: (data: Old) => Data): EventType<Data>
}

/** An event type with the parts that only Ermine reads. */
export interface EventDefinition extends EventName {
  /** Undefined for a type that is only a name, and so works without being registered. */
  readonly rules: EventRules | undefined
}

export interface EventRules {
  readonly validator?: Validator | undefined
  readonly tags?: ((data: never) => unknown) | undefined
  readonly mask?: Mask | undefined
  readonly predecessors: readonly {
    readonly older: EventDefinition
    readonly upcast?: (data: never) => unknown
  }[]
}

/** Set on an event whose type has rules, so that a store which lacks those rules can refuse it. */
const DEFINITION = Symbol.for('erminedb.eventType')

const OPTIONS = {
  validate: rules.anything,
  tags: rules.function,
  mask: rules.object,
  renamedFrom: rules.array,
}

/**
 * Describes a kind of event. The name is what the log stores.
 *
 * @example
 * const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded')
 * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })])
 */
export function defineEvent<Data = NoData>(type: string, options: EventOptions<Data> = {}): EventType<Data> {
  checkName('defineEvent', type)
  const owner = `the event type ${show(type)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  if (Object.values(options).every((option) => option === undefined)) return define(type, undefined)
  return define(type, {
    validator: options.validate === undefined ? undefined : compileValidator(owner, options.validate),
    tags: options.tags,
    mask: options.mask && compileMask(options.mask),
    predecessors: Array.from(options.renamedFrom ?? [], (name) => ({
      older: definitionOf(owner, defineEvent(name)),
    })),
  })
}

function define<Data>(type: string, own: EventRules | undefined): EventType<Data> {
  const create = (data: unknown = {}, extras?: unknown) => {
    // `list.map(ItemAdded)` passes an index here.
    if (typeof extras === 'object')
      checkOptions(`the event ${show(type)}`, extras, { metadata: rules.object, tags: rules.array })
    const event = { type, data, ...(extras as EventExtras) }
    return own ? Object.defineProperty(event, DEFINITION, { value: create }) : event
  }
  const upcasts = (given: unknown, upcast: (data: never) => unknown) => {
    const owner = `upcasts() of ${show(type)}`
    const older = definitionOf(owner, given)
    if (typeof upcast !== 'function')
      throw new ErmineError('INVALID_CONFIG', `${owner} takes a function as its second argument.`)
    return define(type, { ...own, predecessors: [...(own?.predecessors ?? []), { older, upcast }] })
  }
  const is = (event: NewEvent | null | undefined) => event?.type === type
  return Object.freeze(
    Object.assign(create, { kind: 'event', type, rules: own, is, upcasts }),
  ) as unknown as EventType<Data>
}

/** The type that made this event, where that has rules. */
export function eventTypeOf(event: unknown): EventDefinition | undefined {
  return (event as { [DEFINITION]?: EventDefinition } | null | undefined)?.[DEFINITION]
}

/** Checks a kind of event that a user passed to `owner`. */
export function definitionOf(owner: string, eventType: unknown): EventDefinition {
  if (typeof eventType === 'function' && 'kind' in eventType && eventType.kind === 'event')
    return eventType as unknown as EventDefinition
  throw new ErmineError(
    'INVALID_CONFIG',
    `${owner} takes the result of defineEvent(), not ${kindOf(eventType)}.`,
  )
}
