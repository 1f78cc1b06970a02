import { kindOf, show } from '../../errors/describe.ts'
import type { DocumentIndex } from '../../indexes/document-index.ts'
import { prepareSearch } from '../../indexes/full-text.ts'
import { checkOptions, rules } from '../../options/check-options.ts'
import type { Limits } from '../../values/limits.ts'
import { inputOf } from '../input.ts'
import { parsePath, pathText } from '../paths/parse-path.ts'
import { checkCount, invalidQuery } from '../query-errors.ts'
import type { Comparison, Condition } from './condition.ts'
import type { Filter, FilterBuilder, Operator, SearchOptions } from './filter.ts'
import { checkOperand, shapeOf } from './operand.ts'

export interface FilterContext {
  readonly limits: Limits
  /** The indexes of the documents that are filtered. Undefined for an element or a group, which has no search. */
  readonly indexes: readonly DocumentIndex[] | undefined
}

const MAX_CONDITIONS = 2000
const MAX_DEPTH = 100

export const CASE_OPTION = { ignoreCase: rules.boolean }

/** Each operator as a positive one, and whether that is negated. */
const OPERATORS = new Map<unknown, readonly [Comparison['operator'], boolean]>([
  ...(
    ['=', '<', '<=', '>', '>=', 'in', 'startsWith', 'endsWith', 'contains', 'matches', 'exists'] as const
  ).map((operator): [Operator, [Comparison['operator'], boolean]] => [operator, [operator, false]]),
  ['!=', ['=', true]],
  ['not in', ['in', true]],
])

/** A class, so that an object from a request body can never pass for a filter. It is measured as it is built. */
export class BuiltFilter implements Filter {
  declare readonly '~filter': true
  readonly condition: Condition
  readonly size: number
  readonly depth: number

  constructor(condition: Condition, parts: readonly BuiltFilter[] = []) {
    this.condition = condition
    this.size = checkSize(parts, 1)
    this.depth = parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0) + 1
    checkCount(
      this.depth,
      MAX_DEPTH,
      'levels in a filter',
      'Give f.and() and f.or() whole lists instead of nesting them',
    )
  }
}

/** Returns how many conditions these have together. */
export function checkSize(filters: readonly BuiltFilter[], own = 0): number {
  const size = filters.reduce((sum, filter) => sum + filter.size, own)
  checkCount(
    size,
    MAX_CONDITIONS,
    'conditions in a filter',
    "Use 'in' for a list of values, or split the query",
  )
  return size
}

/** Calls a user's `(f) => filter`. */
export function buildFilter(build: unknown, context: FilterContext, level = 0): BuiltFilter {
  if (typeof build !== 'function') {
    throw invalidQuery(`Expected a function such as (f) => f('age', '>', 18), but got ${kindOf(build)}.`)
  }
  checkCount(level, MAX_DEPTH, 'levels in a filter', 'Nest some() and every() less deeply')
  return checkFilter(build(createFilterBuilder(context, level)))
}

export function compare(
  { limits }: FilterContext,
  given: unknown,
  operator: unknown,
  operand: unknown,
  options?: unknown,
): BuiltFilter {
  const path = parsePath(given)
  const [positive, negated] = OPERATORS.get(operator) ?? []
  if (!positive)
    throw invalidQuery(`${show(operator)} is no operator. Use one of: ${[...OPERATORS.keys()].join(', ')}.`)
  checkOptions('a filter', options, CASE_OPTION, 'INVALID_QUERY')
  const subject = () => `the operand of ${show(pathText(path))} ${operator}`
  const comparison: Comparison = {
    kind: 'compare',
    path,
    operator: positive,
    operand: inputOf(operand, (value) => checkOperand(positive, value, limits, subject), shapeOf),
    ignoreCase: (options as { ignoreCase?: boolean } | undefined)?.ignoreCase ?? false,
  }
  return new BuiltFilter(negated ? { kind: 'not', part: comparison } : comparison)
}

function createFilterBuilder(context: FilterContext, level: number): FilterBuilder<unknown> {
  const inElement = (build: unknown) => buildFilter(build, { ...context, indexes: undefined }, level + 1)
  const some = (path: unknown, part: BuiltFilter) =>
    new BuiltFilter({ kind: 'some', path: parsePath(path), part: part.condition }, [part])
  const f = (path: unknown, operator: unknown, operand: unknown, options?: unknown) =>
    compare(context, path, operator, operand, options)
  return Object.assign(f, {
    and: (filters: unknown) => group('and', filters),
    or: (filters: unknown) => group('or', filters),
    not,
    some: (path: unknown, build: unknown) => some(path, inElement(build)),
    every: (path: unknown, build: unknown) => not(some(path, not(inElement(build)))),
    search: (text: unknown, options?: SearchOptions) =>
      new BuiltFilter({ kind: 'search', search: prepareSearch(context.indexes, text, options) }),
  })
}

function group(kind: 'and' | 'or', filters: unknown): BuiltFilter {
  if (!Array.isArray(filters))
    throw invalidQuery(`f.${kind}() takes an array of filters, not ${kindOf(filters)}.`)
  const parts = Array.from(filters, checkFilter)
  return new BuiltFilter({ kind, parts: parts.map((part) => part.condition) }, parts)
}

function not(filter: unknown): BuiltFilter {
  const part = checkFilter(filter)
  return new BuiltFilter({ kind: 'not', part: part.condition }, [part])
}

function checkFilter(filter: unknown): BuiltFilter {
  if (filter instanceof BuiltFilter) return filter
  throw invalidQuery(`Expected a filter, such as f('age', '>', 18), but got ${kindOf(filter)}.`)
}
