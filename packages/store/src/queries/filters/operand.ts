import { messageOf } from '../../errors/describe.ts'
import { hasCode } from '../../errors/ermine-error.ts'
import { type EncodedValue, encodeValue } from '../../values/encode-value.ts'
import type { Limits } from '../../values/limits.ts'
import { checkCount, invalidQuery } from '../query-errors.ts'
import type { Comparison } from './condition.ts'

export type ValueKind = 'null' | 'boolean' | 'number' | 'text' | 'date' | 'array' | 'object'

export interface OperandValue extends EncodedValue {
  readonly kind: ValueKind
  /** Whether it holds a Date, or text that spells one. The two are the same JSON, and differ only in the note. */
  readonly ambiguous: boolean
}

/** One value, or for `in` any number of them. */
export type Operand = readonly OperandValue[]

const MAX_LIST = 100_000

const ORDERED: readonly ValueKind[] = ['text', 'number', 'boolean', 'date']
const TEXT: readonly ValueKind[] = ['text']
const KINDS: Partial<Record<Comparison['operator'], readonly ValueKind[]>> = {
  '<': ORDERED,
  '<=': ORDERED,
  '>': ORDERED,
  '>=': ORDERED,
  startsWith: TEXT,
  endsWith: TEXT,
  matches: TEXT,
  exists: ['boolean'],
}

/** An object is always a value to compare with, and never an operator. */
export function checkOperand(
  operator: Comparison['operator'],
  given: unknown,
  limits: Limits,
  subject: () => string,
): Operand {
  if (operator === 'matches' && given instanceof RegExp) {
    throw invalidQuery(
      `Cannot use ${subject()}: PostgreSQL's patterns differ from JavaScript's, so write it as text.`,
    )
  }
  if (operator === 'in') {
    if (!Array.isArray(given)) throw invalidQuery(`Cannot use ${subject()}: it must be an array.`)
    checkCount(given.length, MAX_LIST, 'values in a list', 'Split the query')
    let bytes = 0
    return Array.from(given, (member) => {
      const value = encodeOperand(member, limits, subject)
      bytes += value.json.length
      checkCount(bytes, limits.valueBytes, 'bytes in a list', 'Split the query')
      return value
    })
  }
  const value = encodeOperand(given, limits, subject)
  const allowed = KINDS[operator]
  if (allowed && !allowed.includes(value.kind)) {
    throw invalidQuery(
      `Cannot use ${subject()}: its type must be ${allowed.join(' or ')}, not ${value.kind}.`,
    )
  }
  return [value]
}

export function shapeOf(operand: Operand): string {
  const shapes = new Set(operand.map(({ kind, ambiguous }) => (ambiguous ? `${kind}?` : kind)))
  return `${operand.length === 1 ? 'one' : isLong(operand) ? 'long' : 'list'} ${[...shapes].sort()}`
}

export function isLong(operand: Operand): boolean {
  return operand.length > 50
}

export function single(operand: Operand): OperandValue {
  return operand[0] as OperandValue
}

function encodeOperand(given: unknown, limits: Limits, subject: () => string): OperandValue {
  try {
    const value = encodeValue(given, limits, subject)
    return { ...value, kind: kindOfValue(value), ambiguous: /\dZ"/i.test(value.json) }
  } catch (error) {
    throw hasCode(error, 'UNSTORABLE_VALUE')
      ? invalidQuery(messageOf(error).replace('store', 'use'), error)
      : error
  }
}

const KIND_BY_START: Record<string, ValueKind> = {
  n: 'null',
  t: 'boolean',
  f: 'boolean',
  '[': 'array',
  '{': 'object',
}

function kindOfValue({ json, dates }: EncodedValue): ValueKind {
  if (json.startsWith('"')) return dates ? 'date' : 'text'
  return KIND_BY_START[json.charAt(0)] ?? 'number'
}
