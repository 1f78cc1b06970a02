import type { Limits } from '../../values/limits.ts'
import type { Field } from '../paths/field.ts'
import type { Translator } from '../translator.ts'
import { compileFilter } from './compile-filter.ts'
import { buildFilter } from './filter-builder.ts'

/** Checks a user's `(f) => filter` over any JSON with its note of Dates, and returns what writes its SQL. */
export function valueFilter(build: unknown, limits: Limits): (sql: Translator, root: Field) => string {
  const { condition } = buildFilter(build, { limits, indexes: undefined })
  return (sql, root) => compileFilter(sql, condition, { root })
}
