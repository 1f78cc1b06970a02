import { kindOf, messageOf, show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { type EncodedValue, encodeValue } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'
import type { Filter, FilterBuilder } from './filter.ts'
import { type Keys, parsePath } from './parse-path.ts'

/** A filter after checking, with its operands captured. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  | { readonly kind: 'among'; readonly keys: Keys; readonly values: readonly EncodedValue[] }
  | { readonly kind: '<' | '<=' | '>' | '>='; readonly keys: Keys; readonly value: EncodedValue }

/** A class, so that an object from a request body can never pass for a filter. */
class BuiltFilter implements Filter {
  declare readonly '~filter': true
  readonly condition: Condition

  constructor(condition: Condition) {
    this.condition = condition
  }
}

export function invalidQuery(message: string, cause?: unknown): ErmineError {
  return new ErmineError('INVALID_QUERY', message, { cause })
}

export function conditionOf(filter: unknown): Condition {
  if (filter instanceof BuiltFilter) return filter.condition
  throw invalidQuery(`Expected a filter, such as f('age', '>', 18), but got ${kindOf(filter)}.`)
}

export function createFilterBuilder<T>(limits: Limits): FilterBuilder<T> {
  const group = (kind: 'and' | 'or') => (filters: unknown) => {
    if (!Array.isArray(filters))
      throw invalidQuery(`f.${kind}() takes an array of filters, not ${kindOf(filters)}.`)
    return new BuiltFilter({ kind, parts: Array.from(filters, conditionOf) })
  }
  const compare = (path: unknown, operator: unknown, operand: unknown) =>
    new BuiltFilter(comparison(parsePath(path), operator, operand, limits))
  return Object.assign(compare, {
    and: group('and'),
    or: group('or'),
    not: (filter: unknown) => new BuiltFilter({ kind: 'not', part: conditionOf(filter) }),
  })
}

function comparison(keys: Keys, operator: unknown, operand: unknown, limits: Limits): Condition {
  const subject = () => `the operand of ${show(keys.join('.'))} ${operator}`
  const encode = (value: unknown) => {
    try {
      return encodeValue(value, limits, subject)
    } catch (error) {
      throw hasCode(error, 'UNSTORABLE_VALUE')
        ? invalidQuery(messageOf(error).replace('store', 'use'), error)
        : error
    }
  }
  switch (operator) {
    case '=':
      return { kind: 'among', keys, values: [encode(operand)] }
    case 'in':
      if (!Array.isArray(operand)) throw invalidQuery(`Cannot use ${subject()}: it must be an array.`)
      return { kind: 'among', keys, values: Array.from(operand, encode) }
    case '!=':
    case 'not in':
      return { kind: 'not', part: comparison(keys, operator === '!=' ? '=' : 'in', operand, limits) }
    case '<':
    case '<=':
    case '>':
    case '>=': {
      const value = encode(operand)
      if (/^[[{n]/.test(value.json)) {
        throw invalidQuery(`Cannot use ${subject()}: it must be text, a number, a boolean or a Date.`)
      }
      return { kind: operator, keys, value }
    }
    default:
      throw invalidQuery(`${show(operator)} is no operator. Use =, !=, <, <=, >, >=, in or not in.`)
  }
}
