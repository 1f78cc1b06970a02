import { mergeMetadata } from '@ermine/events'
import type { SendOptions } from '@ermine/projections'
import {
  type Affected,
  checkId,
  checkOptions,
  decodeValue,
  ErmineError,
  encodeContent,
  isRecord,
  type Limits,
  messageOf,
  newId,
  type Rule,
  rules,
  show,
  type UnitOfWork,
  validate,
} from '@ermine/store'
import type { Catalog } from '../definitions/catalog.ts'
import { type MessageDefinition, typeOfMessage } from '../definitions/define-message.ts'
import { DURATION } from '../definitions/error-policy.ts'
import type { QueueDefinition } from '../definitions/queue.ts'
import { causedBy, type NewMessage } from '../message.ts'
import { dataOf, type MessageRow } from './message-row.ts'
import type { MessageStep, Send } from './message-step.ts'

/** A message before its checks. */
export interface Draft {
  readonly id?: string | undefined
  readonly type: string
  readonly queue: QueueDefinition
  readonly data: unknown
  readonly metadata?: object | undefined
  readonly group?: string | undefined
  readonly isEvent?: boolean
}

const cause: Rule = {
  expected: 'an event or a message that a handler got',
  test: (value) => isRecord(value) && typeof value.id === 'string' && isRecord(value.metadata),
}

const time: Rule = {
  expected: 'a valid Date in the years 1 to 9999',
  test: (value) => rules.date.test(value) && /^(?!0000)\d{4}-/.test((value as Date).toISOString()),
}

const SEND_OPTIONS = {
  id: rules.anything,
  group: rules.anything,
  delay: DURATION,
  at: time,
  metadata: rules.object,
  causedBy: cause,
}

/** Checks messages, and queues them on a unit of work. */
export class Outbox {
  readonly #catalog: Catalog
  readonly #step: MessageStep
  readonly #limits: Limits

  constructor(catalog: Catalog, step: MessageStep, limits: Limits) {
    this.#catalog = catalog
    this.#step = step
    this.#limits = limits
  }

  /** `shared` is the metadata of the session. */
  send(unit: UnitOfWork, message: NewMessage, options: SendOptions = {}, shared?: object): string {
    const { row, check } = this.prepare('send', unit.tenant, message, options, shared)
    this.enqueue(unit, row, { delay: options.delay, at: options.at && new Date(options.at) }, check)
    return row.id
  }

  cancel(unit: UnitOfWork, id: string): Affected {
    checkId('message id', id, this.#limits.idBytes)
    const affected = { count: undefined }
    unit.enqueue(this.#step, { kind: 'cancel', tenant: unit.tenant, id, affected })
    return affected
  }

  /** `check` is a validation that is still running. */
  prepare(method: string, tenant: string, message: NewMessage, options: SendOptions, shared?: object) {
    const made = typeOfMessage(method, message)
    checkOptions(method, options, SEND_OPTIONS)
    if (options.delay !== undefined && options.at !== undefined)
      throw new ErmineError('INVALID_ARGUMENT', `${method} takes "delay" or "at". Leave one out.`)
    const definition = this.#catalog.messageType(made.type) ?? made
    const metadata = mergeMetadata(
      mergeMetadata(shared, options.causedBy && causedBy(options.causedBy), this.#limits),
      options.metadata,
      this.#limits,
    )
    const { id, group } = options
    const queue = this.#catalog.destinationOf(definition)
    const row = this.encode(tenant, { id, type: made.type, queue, data: message.data, metadata, group })
    const check = validateMessage(definition, row)
    check?.catch(() => {})
    return { row: this.withGroup(row, definition, queue), check }
  }

  encode(tenant: string, { id = newId(), type, queue, data, metadata, group, isEvent }: Draft): MessageRow {
    const limits = this.#limits
    checkId('message id', id, limits.idBytes)
    checkId('message type', type, limits.idBytes)
    if (group !== undefined) checkId('message group', group, limits.idBytes)
    const content = encodeContent(data, metadata, limits, () => `the ${show(type)} message`)
    return {
      tenant,
      id,
      queue: queue.name,
      type,
      event: isEvent ? 'true' : null,
      data: content.data,
      metadata: content.metadata,
      dates: content.dates,
      group: group ?? null,
      lane: laneOf(queue, tenant, group),
      timestamp: String(Date.now()),
    }
  }

  /** Gives a message without a group the one that its type works out. */
  withGroup(
    row: MessageRow,
    { type, group: groupOf }: MessageDefinition,
    queue: QueueDefinition,
  ): MessageRow {
    if (row.group !== null || !groupOf) return row
    const { json, dates } = dataOf(row)
    let group: unknown
    try {
      group = groupOf(decodeValue(json, dates))
    } catch (cause) {
      const message = `The group of the ${show(type)} message cannot be worked out: ${messageOf(cause)}. Correct the message, or the type's "group".`
      throw new ErmineError('VALIDATION_FAILED', message, { cause })
    }
    checkId('message group', group, this.#limits.idBytes)
    return { ...row, group, lane: laneOf(queue, row.tenant, group) }
  }

  enqueue(
    unit: UnitOfWork,
    row: MessageRow,
    { delay, at, error }: Pick<Send, 'delay' | 'at' | 'error'> = {},
    check?: Promise<void>,
  ): void {
    unit.enqueue(this.#step, { kind: 'send', tenant: row.tenant, id: row.id, row, delay, at, error }, check)
  }
}

export function laneOf(
  { ordered }: QueueDefinition,
  tenant: string,
  group: string | undefined,
): string | null {
  if (ordered) return '*'
  return group === undefined ? null : `${tenant.length}:${tenant}${group}`
}

export function validateMessage(
  { validator, type }: MessageDefinition,
  row: MessageRow,
): Promise<void> | undefined {
  return validator && validate(validator, dataOf(row), () => `the ${show(type)} message`, { id: row.id })
}
