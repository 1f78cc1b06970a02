/**
 * Hints are predicates that follow from a condition, in the form that a declared index can serve. They are
 * added beside the condition, so they can change how fast a query is and never what it returns.
 */
import { arrayOf } from '../connections/statement.ts'
import { anyHolds, BoundOperand, escapeLike } from '../queries/filters/compile-comparison.ts'
import type { Comparison, Condition } from '../queries/filters/condition.ts'
import { isLong, type Operand } from '../queries/filters/operand.ts'
import { fieldOf, type Scope } from '../queries/paths/field.ts'
import { isIndex, type Keys, type ParsedPath, samePath } from '../queries/paths/parse-path.ts'
import type { Translator } from '../queries/translator.ts'
import type { DocumentIndex } from './document-index.ts'

const TEXT_MARK = `'{"$text": true}'`

/**
 * What a GIN index holds for a path. `contains` also matches a part of a text, which no GIN index can look
 * up, so all texts share one mark under which they can be found and checked.
 */
export function ginKey(scope: Scope, path: ParsedPath): string {
  const { json } = fieldOf({ root: scope.root }, path)
  return path.keys.length === 0
    ? json
    : `CASE jsonb_typeof(${json}) WHEN 'string' THEN ${TEXT_MARK} ELSE ${json} END`
}

export function* indexHints(
  sql: Translator,
  condition: Condition,
  scope: Scope,
  indexes: readonly DocumentIndex[],
): Generator<string> {
  for (const { using, keys, column } of indexes) {
    for (const { path } of keys) {
      if (using === 'gin') yield* containmentHints(sql, condition, [], scope, path)
      if (condition.kind !== 'compare' || !samePath(path, condition.path)) continue
      const operand = new BoundOperand(sql, condition)
      if (using === 'trigram' && condition.operator === 'contains' && operand.kind === 'text') {
        // The indexed text of an array is its JSON, in which a member stands with its escapes.
        const field = fieldOf(scope, path)
        const spellings = [(text: string) => text, (text: string) => JSON.stringify(text)]
        yield anyHolds(
          spellings.map((spell) => operand.like(field, (text) => `%${escapeLike(spell(text))}%`)),
        )
      } else if (
        using === 'reference' &&
        isEquality(condition) &&
        operand.values.every(({ kind }) => kind === 'text')
      ) {
        const ids = operand.bind((values) => arrayOf(values, ({ json }) => JSON.parse(json)))
        yield `${scope.table}${column} = ANY (${ids}::text[])`
      }
    }
  }
}

function isEquality({ operator, ignoreCase }: Comparison): boolean {
  return (operator === '=' || operator === 'in') && !ignoreCase
}

/** A way into a value: a key, or null for any element of an array. */
type Route = readonly (string | null)[]

function* containmentHints(
  sql: Translator,
  condition: Condition,
  outer: Route,
  scope: Scope,
  indexed: ParsedPath,
): Generator<string> {
  if (condition.kind === 'and') {
    for (const part of condition.parts) yield* containmentHints(sql, part, outer, scope, indexed)
  } else if (condition.kind === 'some' && !condition.path.metadata) {
    yield* containmentHints(sql, condition.part, [...outer, ...condition.path.keys, null], scope, indexed)
  } else if (condition.kind === 'compare' && !condition.path.metadata && !condition.ignoreCase) {
    const isContains = condition.operator === 'contains'
    const route = below(indexed.keys, [...outer, ...condition.path.keys])
    if (!route || !(isContains || isEquality(condition))) return

    const operand = new BoundOperand(sql, condition)
    // PostgreSQL tests containment against each value of a list in turn, where it hashes an equality.
    if (isLong(operand.values)) return
    const mayBeText = operand.values.some(({ kind }) => kind === 'text' || kind === 'date')
    // Null also matches what is missing; texts are marked at the index's own path, and nowhere below it.
    if (!isContains && operand.values.some(({ kind }) => kind === 'null')) return
    if (isContains ? operand.kind === 'text' && route.length > 0 : mayBeText && route.length === 0) return

    const patterns = (values: Operand) =>
      arrayOf(values, ({ json }) => wrap(isContains ? [...route, null] : route, json))
    const key = ginKey(scope, indexed)
    const holds = `${key} @> ANY (${operand.bind(patterns)}::jsonb[])`
    yield isContains && operand.kind === 'text' ? anyHolds([holds, `${key} @> ${TEXT_MARK}`]) : holds
  }
}

/** The rest of a route after an index's path, if containment can express it. */
function below(indexed: Keys, route: Route): Route | undefined {
  if (!indexed.every((key, index) => key === route[index])) return undefined
  const rest = route.slice(indexed.length)
  return rest.some((key) => key !== null && (isIndex(key) || key === '$length')) ? undefined : rest
}

function wrap(route: Route, json: string): string {
  return route.reduceRight<string>(
    (inner, key) => (key === null ? `[${inner}]` : `{${JSON.stringify(key)}:${inner}}`),
    json,
  )
}
