import { arrayOf, timeParameter } from '../../connections/statement.ts'
import { escapeInSlices } from '../../values/text-builder.ts'
import {
  COLUMN_TYPES,
  type Column,
  comparable,
  type Field,
  fieldOf,
  type Scope,
  textOf,
} from '../paths/field.ts'
import type { Translator } from '../translator.ts'
import type { Comparison } from './condition.ts'
import { type Operand, type OperandValue, single, type ValueKind } from './operand.ts'

export function allHold(parts: readonly string[]): string {
  return parts.length > 1 ? `(${parts.join(' AND ')})` : (parts[0] ?? 'true')
}

export function anyHolds(parts: readonly string[]): string {
  return parts.length > 1 ? `(${parts.join(' OR ')})` : (parts[0] ?? 'false')
}

/** Whether the field is an array with an element for which the predicate holds. */
export function someElement(sql: Translator, field: Field, predicate: (element: Field) => string): string {
  const alias = sql.alias()
  const array = `CASE jsonb_typeof(${field.json}) WHEN 'array' THEN ${field.json} END`
  const element = { json: `${alias}.element`, dates: `(${field.dates} -> (${alias}.place - 1)::text)` }
  return `EXISTS (SELECT FROM jsonb_array_elements(${array}) WITH ORDINALITY AS ${alias} (element, place) WHERE ${predicate(element)})`
}

export function compileComparison(sql: Translator, comparison: Comparison, scope: Scope): string {
  const { operator, path, ignoreCase } = comparison
  const operand = new BoundOperand(sql, comparison)
  const field = fieldOf(scope, path, ignoreCase)
  // Patterns ignore case by their operator, so that one trigram index serves both ways.
  const exact = fieldOf(scope, path)
  const like = (before: string, after: string) =>
    operand.like(exact, (text) => before + escapeLike(text) + after)
  const text = (predicate: string) => allHold([predicate, hasKind(exact, 'text')])

  switch (operator) {
    case '=':
    case 'in':
      return field.column ? columnAmong(field.column, operand) : among(field, operand)
    case 'exists':
      return `(${exact.column?.sql ?? exact.json} IS NOT NULL) = ${operand.bind((values) => single(values).json)}::boolean`
    case 'startsWith':
      return text(like('', '%'))
    case 'endsWith':
      return text(like('%', ''))
    case 'matches':
      return text(
        `${textOf(exact)} ${ignoreCase ? '~*' : '~'} ${operand.bind((values) => JSON.parse(single(values).json))}`,
      )
    case 'contains': {
      const member = isMember(sql, field, operand)
      return operand.kind === 'text' ? anyHolds([text(like('%', '%')), member]) : member
    }
    default:
      return ordered(field, operator, operand)
  }
}

export function escapeLike(text: string): string {
  return escapeInSlices(text, (slice) => slice.replace(/[\\%_]/g, '\\$&'))
}

/** A comparison's operand on its way into SQL. `values` may decide the text only as far as its shape goes. */
export class BoundOperand {
  readonly values: Operand
  readonly #sql: Translator
  readonly #comparison: Comparison

  constructor(sql: Translator, comparison: Comparison) {
    this.values = sql.run.valueOf(comparison.operand)
    this.#sql = sql
    this.#comparison = comparison
  }

  get kind(): ValueKind {
    return single(this.values).kind
  }

  bind(derive: (values: Operand) => string): string {
    return this.#sql.bindInput(this.#comparison.operand, derive)
  }

  /** As a value of this SQL type, in lower case if case is ignored. */
  as(type: string, derive: (values: Operand) => string): string {
    const parameter = this.bind(derive)
    if (!this.#comparison.ignoreCase) return `${parameter}::${type}`
    return `lower(${parameter})::${type}`
  }

  like(field: Field, pattern: (text: string) => string): string {
    const parameter = this.bind((values) => pattern(JSON.parse(single(values).json)))
    return `${textOf(field)} ${this.#comparison.ignoreCase ? 'ILIKE' : 'LIKE'} ${parameter}`
  }
}

const present = (values: Operand) => values.filter(({ kind }) => kind !== 'null')

function among(field: Field, operand: BoundOperand): string {
  const value = comparable(field)
  const isNull = operand.values.some(({ kind }) => kind === 'null') ? [`${value} IS NULL`] : []
  if (present(operand.values).length === 0) return anyHolds(isNull)

  const ambiguous = operand.values.some((each) => each.ambiguous)
  const notes = `coalesce(${field.dates}, 'null')`
  const equal: string[] = []
  if (operand.values.length === 1) {
    equal.push(`${value} = ${operand.as('jsonb', (values) => single(values).json)}`)
    if (ambiguous)
      equal.push(unweighed(`${notes} = ${operand.as('jsonb', (values) => single(values).dates ?? 'null')}`))
  } else {
    const list = (pick: (each: OperandValue) => string) =>
      operand.as('jsonb[]', (values) => arrayOf(present(values), pick))
    equal.push(`${value} = ANY (${list(({ json }) => json)})`)
    if (ambiguous)
      equal.push(
        unweighed(
          `jsonb_build_array(${value}, ${notes}) = ANY (${list(({ json, dates }) => `[${json},${dates}]`)})`,
        ),
      )
  }
  return anyHolds([...isNull, allHold(equal)])
}

function columnAmong(column: Column, operand: BoundOperand): string {
  const isNull = operand.values.some(({ kind }) => kind === 'null') ? [`${column.sql} IS NULL`] : []
  const list = (values: Operand) =>
    arrayOf(
      values.filter(({ kind }) => kind === column.kind),
      columnValue,
    )
  return anyHolds([...isNull, `${column.sql} = ANY (${operand.as(`${COLUMN_TYPES[column.kind]}[]`, list)})`])
}

function columnValue({ kind, json }: OperandValue): string {
  return kind === 'date' ? timeParameter(new Date(JSON.parse(json))) : String(JSON.parse(json))
}

function ordered(field: Field, operator: string, operand: BoundOperand): string {
  const { column } = field
  if (!column) {
    const bound = operand.as('jsonb', (values) => single(values).json)
    return allHold([`${comparable(field)} ${operator} ${bound}`, hasKind(field, operand.kind)])
  }
  if (column.kind !== operand.kind) return 'false'
  return `${column.sql} ${operator} ${operand.as(COLUMN_TYPES[column.kind], (values) => columnValue(single(values)))}`
}

function isMember(sql: Translator, field: Field, operand: BoundOperand): string {
  if (field.column) return 'false'
  const { kind, ambiguous } = single(operand.values)
  const holds = `${field.json} @> ${operand.as('jsonb', (values) => `[${single(values).json}]`)}`
  // Containment alone would take a part of an object or array for the whole, and text for a Date.
  if (!ambiguous && kind !== 'object' && kind !== 'array') return holds
  return allHold([holds, someElement(sql, field, (element) => among(element, operand))])
}

function hasKind(field: Field, kind: ValueKind): string {
  if (field.column) return String(field.column.kind === kind)
  if (kind !== 'text' && kind !== 'date') return unweighed(`jsonb_typeof(${field.json}) = '${kind}'`)
  return unweighed(
    `jsonb_typeof(${field.json}) = 'string' AND ${field.dates} IS ${kind === 'date' ? 'NOT NULL' : 'NULL'}`,
  )
}

/** For a check that nearly every row passes. The planner takes a bare equality to match one row in 200. */
function unweighed(predicate: string): string {
  return `coalesce(${predicate}, false)`
}
