import { quoteLiteral } from '@ermine/migrations'
import { isIndex, type Keys } from './parse-path.ts'

/** SQL expressions for one place in a document. */
export interface Field {
  /** Its JSONB; NULL when it is missing. */
  readonly json: string
  /** The note of the Dates at or under it; NULL when there are none. */
  readonly dates: string
  /** The text column that holds the same value, where there is one. */
  readonly column?: string
}

/** The whole document, in a table of this alias. */
export function rootField(alias: string): Field {
  return { json: `${alias}.data`, dates: `${alias}.dates` }
}

export function documentField(alias: string, keys: Keys): Field {
  if (keys.length === 1 && keys[0] === 'id') {
    return { json: `to_jsonb(${alias}.id)`, dates: 'NULL::jsonb', column: `${alias}.id` }
  }
  return childField(rootField(alias), keys)
}

/** Keys are quoted constants, not parameters, so that the expression matches an index on it. */
export function childField(parent: Field, keys: Keys): Field {
  const steps = keys.map((key) => (isIndex(key) ? ` #> '{${key}}'` : ` -> ${quoteLiteral(key)}`)).join('')
  return { json: `(${parent.json}${steps})`, dates: `(${parent.dates}${steps})` }
}

/** The field with JSON's null folded into NULL, which is how it is compared and sorted. */
export function comparable(field: Field): string {
  return `nullif(${field.json}, 'null')`
}
