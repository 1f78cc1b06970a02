import type { DocumentSource } from '../documents/define-document.ts'
import { kindOf, show } from '../errors/describe.ts'
import { prepareSearch } from '../indexes/full-text.ts'
import { checkOptions, isRecord, rules } from '../options/check-options.ts'
import type { Abortable } from '../time/abort.ts'
import { textFault } from '../values/check-text.ts'
import type { CaseOption, SearchOptions } from './filters/filter.ts'
import { BuiltFilter, buildFilter, CASE_OPTION, checkSize, compare } from './filters/filter-builder.ts'
import { inputOf } from './input.ts'
import { parsePath, pathText, samePath } from './paths/parse-path.ts'
import { checkCount, invalidQuery } from './query-errors.ts'
import { AggregateCall, type Grouping, type QueryState, type Selection } from './query-state.ts'
import { QueryRunner, type QuerySession } from './results/query-runner.ts'

const MAX_SORTS = 20
const MAX_INCLUDES = 20
const MAX_FIELDS = 500
/** A group is built by one call of a PostgreSQL function, which takes 100 arguments. */
const MAX_GROUP_FIELDS = 50

const AGGREGATES = {
  count: () => new AggregateCall('count', { keys: [] }),
  ...Object.fromEntries(
    (['sum', 'avg', 'min', 'max'] as const).map((kind) => [
      kind,
      (path: unknown) => new AggregateCall(kind, parsePath(path)),
    ]),
  ),
}

/** The untyped workings of `Query`. Every argument is checked here, since it may come from a request. */
export class QueryBuilder extends QueryRunner {
  readonly #state: QueryState
  readonly #session: () => QuerySession

  constructor(state: QueryState, session: () => QuerySession) {
    super(state, session)
    this.#state = state
    this.#session = session
  }

  static over(
    source: Pick<QueryState, 'collection' | 'collections' | 'limits'>,
    session: () => QuerySession,
  ): QueryBuilder {
    const { collection, collections, limits } = source
    return new QueryBuilder(
      { collection, collections, limits, filters: [], order: [], includes: [] },
      session,
    )
  }

  static stateOf(query: unknown): QueryState | undefined {
    return query instanceof QueryBuilder ? query.#state : undefined
  }

  where(first: unknown, operator?: unknown, operand?: unknown, options?: unknown): QueryBuilder {
    const { limits, collection, grouping } = this.#state
    const context = { limits, indexes: grouping ? undefined : collection.indexes }
    return this.#filtered(
      typeof first === 'function'
        ? buildFilter(first, context)
        : compare(context, first, operator, operand, options),
    )
  }

  search(text: unknown, options?: SearchOptions): QueryBuilder {
    if (this.#state.search)
      throw invalidQuery('A query has one search() to rank by. Add more with where((f) => f.search(...)).')
    const search = prepareSearch(this.#documents('search').indexes, text, options)
    return this.#filtered(new BuiltFilter({ kind: 'search', search })).#with({ search })
  }

  includeDeleted(): QueryBuilder {
    this.#documents('includeDeleted')
    return this.#with({ includeDeleted: true })
  }

  fromReplica(): QueryBuilder {
    return this.#with({ fromReplica: true })
  }

  orderBy(path: unknown, direction: unknown = 'asc', options: CaseOption = {}): QueryBuilder {
    if (direction !== 'asc' && direction !== 'desc') {
      throw invalidQuery(`The sort direction must be 'asc' or 'desc', not ${show(direction)}.`)
    }
    checkOptions('orderBy', options, CASE_OPTION, 'INVALID_QUERY')
    const order = [
      ...this.#state.order,
      { path: parsePath(path), direction, ignoreCase: options.ignoreCase ?? false } as const,
    ]
    checkCount(order.length, MAX_SORTS, 'sorts in a query', 'Sort by fewer paths')
    return this.#with({ order })
  }

  limit(count: unknown): QueryBuilder {
    return this.#with({ limit: countOf('limit', count) })
  }

  offset(count: unknown): QueryBuilder {
    return this.#with({ offset: countOf('offset', count) })
  }

  select(...paths: unknown[]): QueryBuilder {
    if (this.#state.includes.length > 0) throw invalidQuery('Call select() before include().')
    const selection = selectionOf(paths)
    if (selection.size === 0) throw invalidQuery('select() needs at least one path.')
    return this.#with({ selection })
  }

  include(
    name: string,
    source: DocumentSource<unknown>,
    options: { from?: unknown; by?: unknown },
  ): QueryBuilder {
    const { collections, selection, includes } = this.#state
    this.#documents('include')
    checkOptions('include', options, { from: rules.anything, by: rules.anything }, 'INVALID_QUERY')
    if ((options?.from === undefined) === (options?.by === undefined)) {
      throw invalidQuery('include() takes either { from: path } or { by: path } as its third argument.')
    }
    checkFieldName(name, [...(selection?.keys() ?? ['document']), ...includes.map((each) => each.name)])
    checkCount(includes.length + 1, MAX_INCLUDES, 'includes in a query', 'Use a batch for the rest')
    const collection = collections.readable(source)
    if (this.#state.collection.table.global && !collection.table.global)
      throw invalidQuery(
        "A global document cannot include a tenant's. Start the query from the tenant's type.",
      )
    const link = options.from === undefined ? 'by' : 'from'
    return this.#with({
      includes: [...includes, { name, collection, link, path: parsePath(options[link]) }],
    })
  }

  groupBy(keys: unknown, figures: unknown = () => ({})): QueryBuilder {
    const made: unknown = typeof figures === 'function' && figures(AGGREGATES)
    if (!isRecord(made) || !Object.values(made).every((call) => call instanceof AggregateCall)) {
      throw invalidQuery(
        'The second argument of groupBy() must be a function such as (g) => ({ users: g.count() }).',
      )
    }
    return this.#grouped(selectionOf([keys]), new Map(Object.entries(made as Record<string, AggregateCall>)))
  }

  distinct(...args: [] | [path: unknown, options?: Abortable]): QueryBuilder | Promise<unknown[]> {
    if (args.length > 0) return this.#valuesOf({ value: args[0] }, undefined, args[1])
    const { selection, order } = this.#state
    if (!selection) throw invalidQuery('distinct() needs a path, or a select() before it.')
    const sorts = order.map((sort) => {
      const [name] = [...selection].find(([, path]) => samePath(path, sort.path)) ?? []
      if (name === undefined)
        throw invalidQuery(`distinct() cannot sort by ${show(pathText(sort.path))}. Select that path too.`)
      return { ...sort, path: { keys: [name] } }
    })
    return this.#grouped(selection, new Map()).#with({ order: sorts })
  }

  sum(path: unknown, options?: Abortable): Promise<unknown> {
    return this.#figure('sum', path, options)
  }

  avg(path: unknown, options?: Abortable): Promise<unknown> {
    return this.#figure('avg', path, options)
  }

  min(path: unknown, options?: Abortable): Promise<unknown> {
    return this.#figure('min', path, options)
  }

  max(path: unknown, options?: Abortable): Promise<unknown> {
    return this.#figure('max', path, options)
  }

  #figure(kind: AggregateCall['kind'], path: unknown, options: Abortable | undefined): Promise<unknown> {
    return this.#session().unit.reading(
      async () =>
        (await this.#valuesOf({}, () => ({ value: new AggregateCall(kind, parsePath(path)) }), options))[0],
    )
  }

  #valuesOf(keys: unknown, figures: unknown, options: Abortable | undefined): Promise<unknown[]> {
    return this.#session().unit.reading(async () => {
      const groups = (await this.groupBy(keys, figures).all(options)) as { value: unknown }[]
      return groups.map((group) => group.value)
    })
  }

  #grouped(keys: Selection, aggregates: Grouping['aggregates']): QueryBuilder {
    checkCount(
      keys.size + aggregates.size,
      MAX_GROUP_FIELDS,
      'keys and figures in a group',
      'Split the query',
    )
    if (keys.size + aggregates.size === 0) throw invalidQuery('groupBy() needs at least one key or figure.')
    for (const name of aggregates.keys()) checkFieldName(name, [...keys.keys()])
    return QueryBuilder.over(this.#state, this.#session).#with({
      grouping: { source: this.#state, keys, aggregates },
      fromReplica: this.#state.fromReplica,
    })
  }

  #filtered(filter: BuiltFilter): QueryBuilder {
    const filters = [...this.#state.filters, filter]
    // The limits on a filter count for all of a query's together.
    checkSize(filters)
    return this.#with({ filters })
  }

  #documents(method: string) {
    if (this.#state.grouping)
      throw invalidQuery(`${method}() is for documents. Call it before groupBy(), or leave it out.`)
    return this.#state.collection
  }

  #with(change: Partial<QueryState>): QueryBuilder {
    return new QueryBuilder({ ...this.#state, ...change }, this.#session)
  }
}

function countOf(name: string, given: unknown) {
  return inputOf(given, (count) => {
    if (rules.integer(0).test(count)) return count as number
    throw invalidQuery(`The ${name} must be a whole number, 0 or more, not ${show(count)}.`)
  })
}

/** From one object of names and paths, or from dotted paths that are their own names. */
function selectionOf(given: readonly unknown[]): Selection {
  const [first] = given
  const named = given.length === 1 && isRecord(first) ? first : undefined
  const names = named ? Object.keys(named) : given
  checkCount(names.length, MAX_FIELDS, 'paths in a selection', 'Select a path above them')
  return new Map(
    names.map((name) => [checkFieldName(name, []), parsePath(named ? named[name as string] : name)]),
  )
}

function checkFieldName(name: unknown, taken: readonly string[]): string {
  if (typeof name !== 'string') {
    throw invalidQuery(
      `Expected a name or a dotted path, not ${kindOf(name)}. Name an array of keys: { name: ['a.b'] }.`,
    )
  }
  const fault = taken.includes(name)
    ? 'is taken by another field of the result. Choose another'
    : textFault(name)
  if (fault) throw invalidQuery(`The name ${show(name)} ${fault}.`)
  return name
}
