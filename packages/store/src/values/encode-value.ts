import { types } from 'node:util'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { textFault } from './check-text.ts'
import type { Limits } from './limits.ts'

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
  const encoder = new Encoder(limits, subject)
  const json = encoder.encode(value) ?? encoder.refuse('is undefined. Use null')
  if (json.length * 3 > limits.valueBytes && Buffer.byteLength(json) > limits.valueBytes) encoder.tooLarge()
  return { json, dates: encoder.dates }
}

/** What a value stands for in JSON: its `toJSON` where it has one. Dates and bytes stand for themselves. */
export function jsonForm(value: unknown): unknown {
  const toJSON = typeof value === 'object' && value !== null && (value as { toJSON?: unknown }).toJSON
  return typeof toJSON === 'function' && !types.isDate(value) && !ArrayBuffer.isView(value)
    ? toJSON.call(value)
    : value
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const NEEDS_CARE = /["\\\0-\x1f\ud800-\udfff]/

class Encoder {
  /** The Dates of the value that was encoded last. */
  dates: string | null = null
  readonly #limits: Limits
  readonly #subject: () => string
  readonly #path: (string | number)[] = []
  readonly #ancestors: object[] = []
  /** A lower bound on the size so far, which ends the walk of a huge or much-shared value early. */
  #size = 0

  constructor(limits: Limits, subject: () => string) {
    this.#limits = limits
    this.#subject = subject
  }

  /** Returns undefined for a value that an object drops. */
  encode(given: unknown): string | undefined {
    const value = jsonForm(given)
    this.dates = null
    if (value === undefined) return undefined
    if (++this.#size > this.#limits.valueBytes) this.tooLarge()
    switch (typeof value) {
      case 'string':
        return this.#text(value, '')
      case 'boolean':
        return String(value)
      case 'number':
        return Number.isFinite(value)
          ? String(value)
          : this.refuse(`is ${value}. Use null or a finite number`)
      case 'object':
        return value === null ? 'null' : this.#object(value, given as object)
      case 'bigint':
        return this.refuse('is a bigint. Convert it to text or a number')
      default:
        return this.refuse(`is a ${typeof value}. Leave it out, or give its owner a toJSON method`)
    }
  }

  refuse(fault: string): never {
    const path = this.#path.join('.')
    const place = this.#path.length > 0 ? `the value at ${show(path)}` : 'the value'
    throw new ErmineError('UNSTORABLE_VALUE', `Cannot store ${this.#subject()}: ${place} ${fault}.`, { path })
  }

  tooLarge(): never {
    const limit = this.#limits.valueBytes
    throw new ErmineError(
      'LIMIT_EXCEEDED',
      `Cannot store ${this.#subject()}: it is over the limit of ${limit} bytes. Split it, or raise limits.valueBytes.`,
      { limit },
    )
  }

  #text(text: string, role: string): string {
    this.#size += text.length
    if (this.#size > this.#limits.valueBytes) this.tooLarge()
    if (!NEEDS_CARE.test(text)) return `"${text}"`
    const fault = textFault(text)
    return fault ? this.refuse(role + fault) : JSON.stringify(text)
  }

  #object(value: object, source: object): string {
    const isArray = Array.isArray(value)
    if (!isArray && Object.getPrototypeOf(value) !== Object.prototype) {
      if (types.isDate(value)) return this.#date(value)
      const exotic = exoticKind(value)
      if (exotic) this.refuse(`is ${exotic}. Convert it to plain objects, arrays or text`)
    }
    if (this.#ancestors.includes(source))
      this.refuse('refers to an object that holds it. Store an id instead')
    if (this.#ancestors.push(source) > this.#limits.depth) this.#tooDeep()

    this.#size++
    let json = ''
    let dates = ''
    const keys = isArray ? value.keys() : sortedKeys(value)
    for (const key of keys) {
      this.#path.push(key)
      const member = this.encode((value as Record<string | number, unknown>)[key])
      if (member !== undefined) {
        const name = typeof key === 'string' ? `${this.#text(key, 'has a key that ')}:` : ''
        json += (json ? ',' : '') + name + member
        if (this.dates) dates += (dates ? ',' : '') + (name || `"${key}":`) + this.dates
      } else if (isArray) {
        this.refuse('is undefined, which an array cannot hold. Use null')
      }
      this.#path.pop()
    }
    this.#ancestors.pop()
    this.dates = dates ? `{${dates}}` : null
    return isArray ? `[${json}]` : `{${json}}`
  }

  #date(date: Date): string {
    if (Number.isNaN(date.getTime())) this.refuse('is an invalid Date. Use null or a valid one')
    this.dates = 'true'
    return this.#text(Date.prototype.toISOString.call(date), '')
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

/** The last keys that began with each key. Most objects have the keys of an earlier one, and sorting is slow. */
const orders = new Map<string | undefined, { readonly given: string[]; readonly sorted: string[] }>()

function sortedKeys(value: object): readonly string[] {
  const keys = Object.keys(value)
  const known = orders.get(keys[0])
  if (known?.given.length === keys.length && known.given.every((key, index) => key === keys[index]))
    return known.sorted
  const sorted = keys.toSorted(asJsonbSorts)
  if (orders.size >= 200) orders.clear()
  if (keys.length <= 100 && (sorted.at(-1)?.length ?? 0) <= 100) orders.set(keys[0], { given: keys, sorted })
  return sorted
}

/** Shorter keys first, then by bytes. So a value decodes the same whether or not it has been to the server. */
function asJsonbSorts(a: string, b: string): number {
  const [bytesA, bytesB] = [Buffer.byteLength(a), Buffer.byteLength(b)]
  if (bytesA !== bytesB) return bytesA - bytesB
  if (bytesA === a.length) return a < b ? -1 : 1
  return Buffer.compare(Buffer.from(a), Buffer.from(b))
}

/** Names a built-in whose content is not in its own fields, and so would silently be stored as `{}`. */
function exoticKind(value: object): string | undefined {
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
