import { quoteLiteral } from '@ermine/migrations'
import { kindOf, show } from '../errors/describe.ts'
import { checkOptions, type Rule, rules } from '../options/check-options.ts'
import type { SearchOptions } from '../queries/filters/filter.ts'
import { type Input, inputOf } from '../queries/input.ts'
import { fieldOf, type Scope } from '../queries/paths/field.ts'
import { checkCount, invalidQuery } from '../queries/query-errors.ts'
import type { Translator } from '../queries/translator.ts'
import { textFault } from '../values/check-text.ts'
import type { DocumentIndex, IndexKey } from './document-index.ts'

export interface Search {
  readonly keys: readonly IndexKey[]
  readonly language: string
  readonly mode: NonNullable<SearchOptions['mode']>
  readonly text: Input<string>
}

export const DEFAULT_LANGUAGE = 'english'

export const LANGUAGE: Rule = {
  expected: "the name of a text search configuration, such as 'english' or 'simple'",
  test: (value) => typeof value === 'string' && /^([a-z_]\w{0,62}\.)?[a-z_]\w{0,62}$/i.test(value),
}

const MAX_TEXT_LENGTH = 2000
const PARSERS = {
  web: 'websearch_to_tsquery',
  plain: 'plainto_tsquery',
  phrase: 'phraseto_tsquery',
  prefix: 'to_tsquery',
}
const OPTIONS = { mode: rules.oneOf(...Object.keys(PARSERS)), index: rules.anything, language: LANGUAGE }

/** Searches what the type's full-text index covers, or with none, all text in the document. */
export function prepareSearch(
  indexes: readonly DocumentIndex[] | undefined,
  text: unknown,
  options: SearchOptions = {},
): Search {
  if (!indexes)
    throw invalidQuery('Only whole documents can be searched, and not in the condition of an index.')
  checkOptions('search', options, OPTIONS, 'INVALID_QUERY')
  const all = indexes.filter((index) => index.using === 'fullText')
  const [index, another] = all.filter(({ label }) => options.index === undefined || label === options.index)
  if (another || (!index && options.index !== undefined)) {
    const names = all.map(({ label }) => show(label)).join(', ') || 'none'
    throw invalidQuery(`Name one full-text index with { index }. This type has: ${names}.`)
  }
  return {
    keys: index?.keys ?? [{ path: { keys: [] } }],
    language: options.language ?? index?.language ?? DEFAULT_LANGUAGE,
    mode: options.mode ?? 'web',
    text: inputOf(text, checkText),
  }
}

export function searchVector({ keys, language }: Pick<Search, 'keys' | 'language'>, scope: Scope): string {
  const vectors = keys.map(({ path, weight }) => {
    const vector = `to_tsvector(${configuration(language)}, coalesce(${fieldOf({ root: scope.root }, path).json}, 'null'))`
    return weight ? `setweight(${vector}, '${weight}')` : vector
  })
  return `(${vectors.join(' || ')})`
}

export function searchMatch(sql: Translator, search: Search, scope: Scope): string {
  return `${searchVector(search, scope)} @@ ${searchQuery(sql, search)}`
}

/** Exact, so that a cursor can hold it. */
export function searchRank(sql: Translator, search: Search, scope: Scope): string {
  return `ts_rank(${searchVector(search, scope)}, ${searchQuery(sql, search)})::numeric`
}

function searchQuery(sql: Translator, { mode, language, text }: Search): string {
  const parameter = sql.bindInput(text, (given) => (mode === 'prefix' ? prefixQuery(given) : given))
  return `${PARSERS[mode]}(${configuration(language)}, ${parameter})`
}

/** Each word is quoted, so that nothing in it is read as an operator. */
function prefixQuery(text: string): string {
  return (text.match(/\S+/g) ?? []).map((word) => `'${word.replace(/['\\]/g, '$&$&')}':*`).join(' & ')
}

function configuration(language: string): string {
  return `${quoteLiteral(language)}::regconfig`
}

function checkText(text: unknown): string {
  if (typeof text !== 'string') throw invalidQuery(`search takes text, not ${kindOf(text)}.`)
  checkCount(text.length, MAX_TEXT_LENGTH, 'characters in a search', 'Shorten it')
  const fault = textFault(text)
  if (fault) throw invalidQuery(`The search text ${fault}.`)
  return text
}
