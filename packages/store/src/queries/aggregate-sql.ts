import { type Field, fieldOf, type Scope, textOf } from './paths/field.ts'
import type { AggregateCall } from './query-state.ts'

/** An aggregate over a group's rows. Each passes over the values that are not of its kind. */
export function aggregateField({ kind, path }: AggregateCall, scope: Scope): Field {
  const noDates = 'NULL::jsonb'
  if (kind === 'count') return { json: 'to_jsonb(count(*))', dates: noDates }
  const field = fieldOf(scope, path)
  const over = (aggregate: string, value: string, type: string, also = '') =>
    `to_jsonb(${aggregate}(${value}) FILTER (WHERE jsonb_typeof(${field.json}) = '${type}'${also}))`
  const numbers = over(kind, `${field.json}::numeric`, 'number')
  if (kind === 'sum') return { json: `coalesce(${numbers}, '0')`, dates: noDates }
  if (kind === 'avg') return { json: numbers, dates: noDates }

  // JSONB has no min or max, so each type has its own, taken in JSONB's order of types.
  const booleans = over(kind === 'min' ? 'bool_and' : 'bool_or', `${field.json}::boolean`, 'boolean')
  const ascending = [over(kind, textOf(field), 'string'), numbers, booleans]
  const json = `coalesce(${(kind === 'min' ? ascending : ascending.toReversed()).join(', ')})`
  const ofDates = over(kind, textOf(field), 'string', ` AND ${field.dates} IS NOT NULL`)
  return { json, dates: `CASE WHEN ${json} = ${ofDates} THEN 'true'::jsonb END` }
}
