import { quoteLiteral } from '@ermine/migrations'
import { invalidQuery } from '../query-errors.ts'
import { isIndex, type Keys, type ParsedPath } from './parse-path.ts'

/** SQL expressions for one place in a document. Indexes and queries share them, and so they match. */
export interface Field {
  /** Its JSONB; NULL when it is missing. */
  readonly json: string
  /** The note of the Dates at or under it; NULL when there are none. */
  readonly dates: string
  /** Set where the value is not in the JSON but in a column, which is then what is compared and sorted. */
  readonly column?: Column
}

export interface Column {
  readonly sql: string
  readonly kind: keyof typeof COLUMN_TYPES
  readonly nullable?: boolean
}

export const COLUMN_TYPES = { text: 'text', number: 'numeric', date: 'timestamp' } as const

/** What paths start from: a document, an element of an array, or a group. */
export interface Scope {
  readonly root: Field
  /** Set for a document: its table's alias with a dot, or empty in an index. */
  readonly table?: string
  /** Whether `id` in the data is known to be the row's id. A view's state may hold any id. */
  readonly ownsId?: boolean
  readonly rank?: (() => string) | undefined
}

export function documentScope(table: string, ownsId: boolean): Scope {
  return { root: { json: `${table}data`, dates: `${table}dates` }, table, ownsId }
}

export function fieldOf(scope: Scope, path: ParsedPath, ignoreCase = false): Field {
  const isId = scope.ownsId && path.keys.length === 1 && path.keys[0] === 'id'
  const metadata = isId ? '$id' : path.metadata
  const field = metadata ? columnField(metadataColumn(scope, metadata)) : childField(scope.root, path.keys)
  return ignoreCase ? lowerCase(field) : field
}

/** The expression that is compared, sorted and indexed. JSON's null is folded into NULL. */
export function comparable(field: Field): string {
  return field.column?.sql ?? `nullif(${field.json}, 'null')`
}

/** The field's text, if it is text. For anything else it is the JSON. */
export function textOf(field: Field): string {
  return field.column?.kind === 'text' ? field.column.sql : `(${field.json} #>> '{}')`
}

export function isNullable(field: Field): boolean {
  return !field.column || field.column.nullable === true
}

/** Null and missing come last in both directions. */
export function sortKey(field: Field, direction: 'asc' | 'desc'): string {
  return `(${comparable(field)}) ${direction}${isNullable(field) ? ' NULLS LAST' : ''}`
}

/** Keys are quoted constants, not parameters, so that the expression matches an index on it. */
function childField(parent: Field, keys: Keys): Field {
  if (keys.length === 0) return parent
  const step = (key: string) => (isIndex(key) ? ` #> '{${key}}'` : ` -> ${quoteLiteral(key)}`)
  const follow = (start: string, path: Keys) => `(${start}${path.map(step).join('')})`
  const field = { json: follow(parent.json, keys), dates: follow(parent.dates, keys) }
  if (keys.at(-1) !== '$length') return field
  const holder = follow(parent.json, keys.slice(0, -1))
  const length = `jsonb_array_length(${holder})::text::jsonb`
  return {
    ...field,
    json: `(CASE jsonb_typeof(${holder}) WHEN 'array' THEN ${length} ELSE ${field.json} END)`,
  }
}

function metadataColumn({ table, rank }: Scope, name: NonNullable<ParsedPath['metadata']>): Column {
  if (table === undefined) {
    throw invalidQuery(
      `Only a document has ${name}. For a key of that name, write the path as an array: ['${name}'].`,
    )
  }
  // Cut as a Date is, and free of the session's time zone, so that it can be indexed.
  const time = (column: string) => `date_trunc('milliseconds', ${table}${column} AT TIME ZONE 'UTC')`
  switch (name) {
    case '$id':
      return { sql: `${table}id`, kind: 'text' }
    case '$revision':
      return { sql: `${table}revision::numeric`, kind: 'number' }
    case '$created':
      return { sql: time('created_at'), kind: 'date' }
    case '$updated':
      return { sql: time('updated_at'), kind: 'date' }
    case '$deleted':
      return { sql: time('deleted_at'), kind: 'date', nullable: true }
    case '$rank':
      if (!rank) throw invalidQuery('$rank is known only in a query that calls search().')
      return { sql: rank(), kind: 'number' }
  }
}

function columnField(column: Column): Field {
  if (column.kind !== 'date') return { json: `to_jsonb(${column.sql})`, dates: 'NULL::jsonb', column }
  const json = `to_jsonb(to_char(${column.sql}, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'))`
  return { json, dates: `(CASE WHEN ${column.sql} IS NOT NULL THEN 'true'::jsonb END)`, column }
}

/** JSON's escapes are all in lower case already, so its text can be lowered as a whole. */
function lowerCase(field: Field): Field {
  if (field.column?.kind === 'text')
    return columnField({ ...field.column, sql: `lower(${field.column.sql})` })
  return field.column
    ? field
    : { json: `lower(${field.json}::text)::jsonb`, dates: `lower(${field.dates}::text)::jsonb` }
}
