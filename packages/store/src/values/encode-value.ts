import { types } from 'node:util'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { textFault } from './check-text.ts'
import type { Limits } from './limits.ts'
import { NEEDS_CARE, shapeOf } from './shapes.ts'
import { slicesOf, TextBuilder } from './text-builder.ts'

/** A value as it is stored: plain JSON, and beside it a note of which texts in it are Dates. */
export interface EncodedValue {
  readonly json: string
  /**
   * JSON that follows the value's keys and array indexes down to `true` at each Date, such as
   * `{"orders":{"0":{"placed":true}}}`. Null when the value holds no Date.
   */
  readonly dates: string | null
}

/**
 * Serialises a value, or refuses it by path when it could not come back the same. Each property is read
 * once, so what was checked is what is stored. `subject` names the value in messages.
 */
export function encodeValue(value: unknown, limits: Limits, subject: () => string): EncodedValue {
  const encoded = new Encoder(limits, subject).encode(value)
  checkBytes(encoded.json, limits, subject)
  return encoded
}

export function checkBytes(json: string, limits: Limits, subject: () => string): void {
  if (json.length * 3 > limits.valueBytes && Buffer.byteLength(json) > limits.valueBytes)
    throw tooLarge(limits, subject)
}

function tooLarge({ valueBytes: limit }: Limits, subject: () => string): ErmineError {
  return new ErmineError(
    'LIMIT_EXCEEDED',
    `Cannot store ${subject()}: it is over the limit of ${limit} bytes. Split it, or raise limits.valueBytes.`,
    { limit },
  )
}

/** What a value stands for in JSON: its `toJSON` where it has one. Dates and bytes stand for themselves. */
export function jsonForm(value: unknown): unknown {
  const toJSON = typeof value === 'object' && value !== null && (value as { toJSON?: unknown }).toJSON
  return typeof toJSON === 'function' && !types.isDate(value) && !ArrayBuffer.isView(value)
    ? toJSON.call(value)
    : value
}

/** It stops as soon as it has written more than the limit, however huge or much-shared the value is. */
class Encoder {
  readonly #limits: Limits
  readonly #subject: () => string
  readonly #path: (string | number)[] = []
  readonly #ancestors: object[] = []
  readonly #json = new TextBuilder()
  #dates: TextBuilder | undefined
  /** How many of the ancestors have an open object in the note of Dates. */
  #noted = 0

  constructor(limits: Limits, subject: () => string) {
    this.#limits = limits
    this.#subject = subject
  }

  encode(given: unknown): EncodedValue {
    this.#value(jsonForm(given), given)
    return { json: this.#json.toString(), dates: this.#dates?.toString() ?? null }
  }

  #value(value: unknown, source: unknown): void {
    if (typeof value === 'string') this.#text(value, '')
    else if (typeof value === 'object' && value !== null) this.#object(value, source as object)
    else if (value === null || typeof value === 'boolean' || Number.isFinite(value))
      this.#write(String(value))
    else this.#refuse(faultOf(value, this.#path.length > 0))
  }

  #write(piece: string): void {
    this.#checkRoom(piece.length)
    this.#json.add(piece)
  }

  #checkRoom(bytes: number): void {
    if (this.#json.leastBytes + bytes > this.#limits.valueBytes) throw tooLarge(this.#limits, this.#subject)
  }

  #text(text: string, role: string): void {
    this.#checkRoom(text.length)
    if (NEEDS_CARE.test(text)) this.#escape(text, role)
    else this.#json.add(`"${text}"`)
  }

  /** Escaping can make a text six times as long, so it is measured as it goes. */
  #escape(text: string, role: string): void {
    const fault = textFault(text)
    if (fault) this.#refuse(role + fault)
    this.#write('"')
    for (const slice of slicesOf(text)) this.#write(JSON.stringify(slice).slice(1, -1))
    this.#write('"')
  }

  #object(value: object, source: object): void {
    const isArray = Array.isArray(value)
    if (!isArray && Object.getPrototypeOf(value) !== Object.prototype) {
      if (types.isDate(value)) return void this.#date(value)
      const exotic = exoticKind(value)
      if (exotic) this.#refuse(`is ${exotic}. Convert it to plain objects, arrays or text`)
    }
    if (this.#ancestors.includes(source))
      this.#refuse('refers to an object that holds it. Store an id instead')
    if (this.#ancestors.push(source) > this.#limits.depth) this.#tooDeep()
    if (isArray) this.#items(value)
    else this.#fields(value as Record<string, unknown>)
    if (this.#noted === this.#ancestors.length) {
      this.#noted--
      this.#dates?.add('}')
    }
    this.#ancestors.pop()
  }

  #items(items: readonly unknown[]): void {
    this.#write('[')
    for (let index = 0; index < items.length; index++) {
      const given = items[index]
      if (index > 0) this.#json.add(',')
      this.#path.push(index)
      this.#value(jsonForm(given), given)
      this.#path.pop()
    }
    this.#json.add(']')
  }

  #fields(fields: Record<string, unknown>): void {
    this.#write('{')
    let isFirst = true
    const { keys, labels } = shapeOf(fields)
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as string
      const given = fields[key]
      const member = jsonForm(given)
      if (member === undefined) continue
      if (!isFirst) this.#json.add(',')
      isFirst = false
      this.#path.push(key)
      this.#label(key, labels?.[index])
      this.#value(member, given)
      this.#path.pop()
    }
    this.#json.add('}')
  }

  #label(key: string, known: string | undefined): void {
    if (known === undefined) this.#text(key, 'has a key that ')
    this.#write(known ?? ':')
  }

  #date(date: Date): void {
    if (Number.isNaN(date.getTime())) this.#refuse('is an invalid Date. Use null or a valid one')
    this.#write(`"${Date.prototype.toISOString.call(date)}"`)
    this.#dates ??= new TextBuilder()
    // The innermost open object gets one more member, and those within it are new.
    for (let level = Math.max(0, this.#noted - 1); level < this.#path.length; level++)
      this.#dates.add(`${level < this.#noted ? ',' : '{'}${JSON.stringify(String(this.#path[level]))}:`)
    this.#dates.add('true')
    this.#noted = this.#path.length
  }

  #refuse(fault: string): never {
    const path = this.#path.join('.')
    const place = this.#path.length > 0 ? `the value at ${show(path)}` : 'the value'
    throw new ErmineError('UNSTORABLE_VALUE', `Cannot store ${this.#subject()}: ${place} ${fault}.`, { path })
  }

  #tooDeep(): never {
    const limit = this.#limits.depth
    throw new ErmineError(
      'LIMIT_EXCEEDED',
      `Cannot store ${this.#subject()}: it is nested deeper than the limit of ${limit} levels. Flatten it, or raise limits.depth.`,
      { limit, path: this.#path.join('.') },
    )
  }
}

/** Why something that is neither an object nor JSON is refused. */
function faultOf(value: unknown, isMember: boolean): string {
  if (value === undefined) return `is undefined${isMember ? ', which an array cannot hold' : ''}. Use null`
  if (typeof value === 'number') return `is ${value}. Use null or a finite number`
  if (typeof value === 'bigint') return 'is a bigint. Convert it to text or a number'
  return `is a ${typeof value}. Leave it out, or give its owner a toJSON method`
}

/** Names a built-in whose content is not in its own fields, and so would silently be stored as `{}`. */
export function exoticKind(value: object): string | undefined {
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return 'binary data'
  if (types.isBoxedPrimitive(value)) return 'a boxed primitive'
  if (types.isNativeError(value)) return 'an Error'
  const tag = Object.prototype.toString.call(value).slice(8, -1)
  return (tag !== 'Object' && Object.keys(value).length === 0) ||
    types.isMap(value) ||
    types.isSet(value) ||
    types.isPromise(value)
    ? `a ${tag}`
    : undefined
}
