import { fingerprintedName, type Index } from '@ermine/migrations'
import { show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { checkOptions, isRecord, type Rule, rules } from '../options/check-options.ts'
import { allHold } from '../queries/filters/compile-comparison.ts'
import { compileFilter } from '../queries/filters/compile-filter.ts'
import type { Condition } from '../queries/filters/condition.ts'
import { buildFilter } from '../queries/filters/filter-builder.ts'
import { documentScope, fieldOf, sortKey, textOf } from '../queries/paths/field.ts'
import { type ParsedPath, parsePath, pathText } from '../queries/paths/parse-path.ts'
import { tieDirection } from '../queries/sort-terms.ts'
import { Run, Translator } from '../queries/translator.ts'
import { checkName } from '../values/check-text.ts'
import { resolveLimits } from '../values/limits.ts'
import { DEFAULT_LANGUAGE, LANGUAGE, searchVector } from './full-text.ts'
import { ginKey } from './index-hints.ts'

export interface IndexKey {
  readonly path: ParsedPath
  readonly direction?: 'asc' | 'desc' | undefined
  readonly ignoreCase?: boolean | undefined
  readonly weight?: string | undefined
}

/** An index of a document type: what queries need to know of it, and its definition in the database. */
export interface DocumentIndex {
  readonly label: string
  readonly using: keyof typeof OPTIONS | 'reference'
  readonly keys: readonly IndexKey[]
  readonly language?: string | undefined
  /** The column behind a reference. */
  readonly column?: string
  readonly definition: Index
}

interface GivenIndex {
  readonly name?: string
  readonly using?: keyof typeof OPTIONS
  readonly on?: readonly unknown[]
  readonly where?: unknown
  readonly unique?: boolean
  readonly ignoreCase?: boolean
  readonly language?: string
}

/** PostgreSQL's limit, less the tenant and the id. */
const MAX_KEYS = 30

const paths: Rule = {
  expected: `an array of 1 to ${MAX_KEYS} paths`,
  test: (value) => Array.isArray(value) && value.length > 0 && value.length <= MAX_KEYS,
}
const COMMON = {
  name: rules.anything,
  using: rules.oneOf('btree', 'gin', 'trigram', 'fullText'),
  where: rules.function,
}
const OPTIONS = {
  btree: { ...COMMON, on: rules.required(paths), unique: rules.boolean, ignoreCase: rules.boolean },
  gin: { ...COMMON, on: paths },
  trigram: { ...COMMON, on: rules.required(paths) },
  fullText: { ...COMMON, on: paths, language: LANGUAGE },
}
const KEY_OPTIONS = {
  btree: { path: rules.anything, direction: rules.oneOf('asc', 'desc'), ignoreCase: rules.boolean },
  gin: { path: rules.anything },
  trigram: { path: rules.anything },
  fullText: { path: rules.anything, weight: rules.oneOf('A', 'B', 'C', 'D') },
}

/** Expressions in an index name no table. */
export const INDEX_SCOPE = documentScope('', true)

export function defineIndex(document: string, options: unknown): DocumentIndex {
  const owner = `an index of ${show(document)}`
  const given = options as GivenIndex
  const using = given?.using && Object.hasOwn(OPTIONS, given.using) ? given.using : 'btree'
  checkOptions(owner, given ?? null, OPTIONS[using], 'INVALID_CONFIG')
  if (given.name !== undefined) checkName(owner, given.name)
  try {
    const keys = (given.on ?? ['$']).map((entry): IndexKey => {
      const key = isRecord(entry) ? entry : { path: entry }
      checkOptions(`a path of ${owner}`, key, KEY_OPTIONS[using], 'INVALID_CONFIG')
      return { ignoreCase: given.ignoreCase, ...key, path: parsePath(key.path) }
    })
    const label = given.name ?? keys.map((key) => pathText(key.path)).join('_')
    const language = using === 'fullText' ? (given.language ?? DEFAULT_LANGUAGE) : undefined
    const conditions = given.where ? [partialPredicate(given.where)] : []
    if (given.unique) conditions.push('deleted_at IS NULL')
    const shape = {
      ...keysInSql(using, keys, given.unique === true, language),
      where: conditions.length > 0 ? allHold(conditions) : undefined,
    }
    const name = fingerprintedName('index', `${document}_${label}`, [document, label, shape])
    return { label, using, keys, language, definition: { name, ...shape } }
  } catch (cause) {
    if (!hasCode(cause, 'INVALID_QUERY')) throw cause
    throw new ErmineError('INVALID_CONFIG', `Cannot define ${owner}. ${cause.message}`, { cause })
  }
}

function keysInSql(
  using: keyof typeof OPTIONS,
  keys: readonly IndexKey[],
  unique: boolean,
  language = '',
): Omit<Index, 'name'> {
  const fields = keys.map((key) => ({ key, field: fieldOf(INDEX_SCOPE, key.path, key.ignoreCase) }))
  switch (using) {
    case 'btree': {
      const sorted = fields.map(({ key, field }) => sortKey(field, key.direction ?? 'asc'))
      // The id breaks ties in every sort, so with it the index gives whole pages in order.
      const id = tieDirection(keys) === 'desc' ? 'id desc' : 'id'
      return { method: 'btree', unique, keys: ['tenant_id', ...sorted, ...(unique ? [] : [id])] }
    }
    case 'gin':
      return { method: 'gin', keys: keys.map(({ path }) => `(${ginKey(INDEX_SCOPE, path)}) jsonb_path_ops`) }
    case 'trigram': {
      const operatorClass = { name: 'gin_trgm_ops', extension: 'pg_trgm' }
      return { method: 'gin', operatorClass, keys: fields.map(({ field }) => `(${textOf(field)})`) }
    }
    case 'fullText':
      return { method: 'gin', keys: [`(${searchVector({ keys, language }, INDEX_SCOPE)})`] }
  }
}

function partialPredicate(build: unknown): string {
  const { condition } = buildFilter(build, { limits: resolveLimits(), indexes: undefined })
  const run = new Run('')
  if (!isIndexable(condition, run)) {
    const refused =
      "some(), every(), 'in' with Dates or ignoreCase, or 'contains' with a Date, an object or an array"
    throw new ErmineError('INVALID_QUERY', `PostgreSQL allows no ${refused} in the condition of an index.`)
  }
  return compileFilter(new Translator(run, true), condition, INDEX_SCOPE)
}

/** Whether a condition's SQL is free of subqueries, and of functions that PostgreSQL does not hold immutable. */
function isIndexable(condition: Condition, run: Run): boolean {
  if ('parts' in condition) return condition.parts.every((part) => isIndexable(part, run))
  if (condition.kind === 'not') return isIndexable(condition.part, run)
  if (condition.kind !== 'compare') return false
  const { operator, ignoreCase, path } = condition
  const values = run.valueOf(condition.operand)
  const isList = operator === 'in' || (operator === '=' && fieldOf(INDEX_SCOPE, path).column !== undefined)
  if (isList && ignoreCase) return false
  if (operator === 'in') return !values.some(({ ambiguous }) => ambiguous)
  return (
    operator !== 'contains' ||
    !values.some(({ kind, ambiguous }) => ambiguous || kind === 'object' || kind === 'array')
  )
}
