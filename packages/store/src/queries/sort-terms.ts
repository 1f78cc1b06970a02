import {
  COLUMN_TYPES,
  comparable,
  type Field,
  fieldOf,
  isNullable,
  type Scope,
  sortKey,
} from './paths/field.ts'
import { samePath } from './paths/parse-path.ts'
import type { QueryState, Sort } from './query-state.ts'
import type { Translator } from './translator.ts'

export interface SortTerm {
  readonly field: Field
  readonly direction: Sort['direction']
  /** Whether an index holds this term the other way round. */
  readonly indexedBackward: boolean
}

/** A part of the result that an index can return in order. */
export interface Range {
  readonly predicates: readonly string[]
  readonly orderBy: readonly string[]
}

/**
 * The direction of the ids that break ties. Whole bulk inserts share a time, so there they follow it: one index then
 * gives the order both ways, and need not read every tie.
 */
export function tieDirection(
  sorts: readonly { path: Sort['path']; direction?: Sort['direction'] | undefined }[],
): Sort['direction'] {
  const last = sorts.at(-1)
  const isTime = last?.path.metadata === '$created' || last?.path.metadata === '$updated'
  return isTime && last.direction === 'desc' ? 'desc' : 'asc'
}

/** The query's sorts, and after them whatever makes the order total. */
export function sortsOf({ order, search, grouping }: QueryState): Sort[] {
  const by = (path: Sort['path'], direction: Sort['direction'] = 'asc') => ({
    path,
    direction,
    ignoreCase: false,
  })
  if (grouping) return [...order, ...Array.from(grouping.keys.keys(), (name) => by({ keys: [name] }))]
  const sorts = order.length === 0 && search ? [by({ keys: [], metadata: '$rank' }, 'desc')] : order
  return [...sorts, by({ keys: [], metadata: '$id' }, tieDirection(sorts))]
}

export function sortTerms(state: QueryState, scope: Scope): SortTerm[] {
  const indexed = state.grouping
    ? []
    : state.collection.indexes.flatMap(({ using, keys }) => (using === 'btree' ? keys : []))
  const terms = sortsOf(state).map(({ path, direction, ignoreCase }) => {
    const keys = indexed.filter((key) => samePath(key.path, path) && (key.ignoreCase ?? false) === ignoreCase)
    const indexedBackward = keys.length > 0 && keys.every((key) => (key.direction ?? 'asc') !== direction)
    return { field: fieldOf(scope, path, ignoreCase), direction, indexedBackward }
  })
  // Two groups can differ only in that one has a Date where the other has its text.
  if (state.grouping)
    terms.push({ field: { json: scope.root.dates, dates: 'NULL' }, direction: 'asc', indexedBackward: false })
  return terms
}

export function orderBy(terms: readonly SortTerm[]): string[] {
  return terms.map(({ field, direction }) => sortKey(field, direction))
}

/**
 * Cuts the wanted rows into ranges that an index can each serve in order, to be merged afterwards. One
 * predicate could not do: "after this row" is an OR, and a backward scan puts nulls first. Returns none
 * where there is no need.
 */
export function rangesOf(sql: Translator, terms: readonly SortTerm[]): Range[] {
  const { after, limit } = sql.run
  const isNull = (term: SortTerm) => `${comparable(term.field)} IS NULL`
  /** Within a range, the terms before `open` have one value each, so any direction gives their order. */
  const range = (predicates: string[], open: number, notNull = false): Range => ({
    predicates,
    orderBy: terms.map(({ field, direction, indexedBackward }, index) => {
      if (!indexedBackward || !isNullable(field)) return sortKey(field, direction)
      if (index < open) return sortKey(field, direction === 'asc' ? 'desc' : 'asc')
      return index === open && notNull
        ? `${comparable(field)} ${direction} NULLS FIRST`
        : sortKey(field, direction)
    }),
  })

  if (!after) {
    const [first] = terms
    if (limit === undefined || !first?.indexedBackward || !isNullable(first.field)) return []
    return [range([`${comparable(first.field)} IS NOT NULL`], 0, true), range([isNull(first)], 1)]
  }

  const ranges: Range[] = []
  const tied: string[] = []
  for (const [index, term] of terms.entries()) {
    if (after[index] === null) {
      tied.push(isNull(term))
      continue
    }
    const { column } = term.field
    const json = `${sql.bind((run) => run.after?.[index] as string)}::jsonb`
    const last = column ? `(${json} #>> '{}')::${COLUMN_TYPES[column.kind]}` : json
    ranges.push(
      range(
        [...tied, `${comparable(term.field)} ${term.direction === 'asc' ? '>' : '<'} ${last}`],
        index,
        true,
      ),
    )
    if (isNullable(term.field)) ranges.push(range([...tied, isNull(term)], index + 1))
    tied.push(`${comparable(term.field)} = ${last}`)
  }
  return ranges.length > 0 ? ranges : [range(['false'], 0)]
}
