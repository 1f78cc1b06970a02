import { type RawBuilder, sql } from 'kysely'
import { arrayOf } from '../connections/statement.ts'
import type { EncodedValue } from '../values/encode-value.ts'
import { comparable, documentField, type Field } from './field.ts'
import type { Condition } from './filter-builder.ts'

type Predicate = RawBuilder<boolean>

/**
 * Logic is two-valued. A predicate may be NULL where it does not hold, which keeps it usable by an index,
 * and only `not` has to turn that into a real false.
 */
export function compileFilter(condition: Condition, alias: string): Predicate {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return combine(
        condition.kind,
        condition.parts.map((part) => compileFilter(part, alias)),
      )
    case 'not':
      return sql`(${compileFilter(condition.part, alias)}) IS NOT TRUE`
    case 'among':
      return among(documentField(alias, condition.keys), condition.values)
    default:
      return ordered(documentField(alias, condition.keys), condition.kind, condition.value)
  }
}

function combine(kind: 'and' | 'or', parts: readonly Predicate[]): Predicate {
  if (parts.length === 0) return sql.lit(kind === 'and')
  return sql`(${sql.join(parts, sql.raw(` ${kind} `))})`
}

function among(field: Field, values: readonly EncodedValue[]): Predicate {
  if (field.column) {
    const texts = values.filter(isText).map(({ json }): string => JSON.parse(json))
    return sql`${sql.raw(field.column)} = ANY (${arrayOf(texts)}::text[])`
  }
  const value = sql.raw(comparable(field))
  const present = values.filter(({ json }) => json !== 'null')
  const parts: Predicate[] = present.length < values.length ? [sql`${value} IS NULL`] : []
  if (present.length === 0) return combine('or', parts)

  const jsons = arrayOf(present, ({ json }) => json)
  const equal: Predicate =
    present.length === 1
      ? sql`${value} = ${present[0]?.json}::jsonb`
      : sql`${value} = ANY (${jsons}::jsonb[])`
  // A Date and text that spells the same time are the same JSON, and differ only in the note of Dates.
  if (!present.some(({ json }) => /\dZ"/.test(json))) return combine('or', [...parts, equal])
  const notes = arrayOf(present, ({ dates }) => dates ?? 'null')
  return combine('or', [
    ...parts,
    sql`${equal} AND (${value}, coalesce(${sql.raw(field.dates)}, 'null'))
      IN (SELECT * FROM unnest(${jsons}::jsonb[], ${notes}::jsonb[]))`,
  ])
}

function ordered(field: Field, operator: '<' | '<=' | '>' | '>=', operand: EncodedValue): Predicate {
  const comparison = sql.raw(operator)
  if (field.column) {
    return isText(operand)
      ? sql`${sql.raw(field.column)} ${comparison} ${JSON.parse(operand.json)}`
      : sql.lit(false)
  }
  return sql`(${sql.raw(comparable(field))} ${comparison} ${operand.json}::jsonb AND ${sql.raw(sameType(field, operand))})`
}

/** Wrapped in `coalesce`, because the planner takes a bare equality to match one row in 200. */
function sameType(field: Field, operand: EncodedValue): string {
  const type = `jsonb_typeof(${field.json}) = '${typeof JSON.parse(operand.json)}'`
  const dates = operand.json.startsWith('"')
    ? ` AND ${field.dates} IS ${operand.dates ? 'NOT NULL' : 'NULL'}`
    : ''
  return `coalesce(${type}${dates}, false)`
}

function isText(value: EncodedValue): boolean {
  return value.json.startsWith('"') && value.dates === null
}
