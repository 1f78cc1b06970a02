import { qualify, quoteLiteral, sqlBuilder } from '@ermine/migrations'
import { type RawBuilder, sql as template } from 'kysely'
import { visibleRows } from '../documents/collection.ts'
import { searchRank } from '../indexes/full-text.ts'
import { aggregateField } from './aggregate-sql.ts'
import { compileFilter } from './filters/compile-filter.ts'
import { documentScope, type Field, fieldOf, type Scope } from './paths/field.ts'
import type { Grouping, QueryState } from './query-state.ts'
import { orderBy, rangesOf, type SortTerm, sortTerms } from './sort-terms.ts'
import type { Translator } from './translator.ts'

interface Clauses {
  readonly columns: Readonly<Record<string, string>> | 'all'
  readonly from: string
  readonly where?: readonly string[]
  readonly groupBy?: readonly string[]
  readonly orderBy?: readonly string[]
  readonly limit?: string | undefined
  readonly offset?: string | undefined
}

/** Writes the SELECTs of one query. Its rows, documents or groups, always go by the alias `d`. */
export class SelectCompiler {
  readonly sql: Translator
  readonly schema: string
  readonly scope: Scope
  readonly #state: QueryState

  constructor(sql: Translator, schema: string, state: QueryState) {
    const { collection, grouping, search } = state
    const documents = documentScope('d.', collection.kind === 'document')
    let rank: string | undefined
    this.sql = sql
    this.schema = schema
    this.scope = grouping
      ? { root: documents.root }
      : { ...documents, rank: search && (() => (rank ??= searchRank(sql, search, documents))) }
    this.#state = state
  }

  terms(): SortTerm[] {
    return sortTerms(this.#state, this.scope)
  }

  /** The matching rows in order, within the run's limit and offset, and after its cursor. */
  rows(columns: Clauses['columns']): string {
    const terms = this.terms()
    const source = this.#source()
    const window = this.#window()
    const ranges = rangesOf(this.sql, terms)
    if (ranges.length === 0) return select({ columns, ...source, orderBy: orderBy(terms), ...window })

    const limit = window.offset ? `${window.limit} + ${window.offset}` : window.limit
    const parts = ranges.map((range) =>
      select({
        columns: 'all',
        from: source.from,
        where: [...source.where, ...range.predicates],
        orderBy: range.orderBy,
        limit,
      }),
    )
    return select({ columns, from: `((${parts.join(') UNION ALL (')}))`, orderBy: orderBy(terms), ...window })
  }

  count(): string {
    const rows = select({ columns: { one: '1' }, ...this.#source(), ...this.#window() })
    return select({ columns: { count: 'count(*)::text' }, from: `(${rows})` })
  }

  /** The conditions that a row must meet, its tenant first. */
  conditions(): string[] {
    const { collection, grouping, filters, includeDeleted } = this.#state
    const indexes = grouping ? [] : collection.indexes
    const own = grouping ? [] : [`d.tenant_id = ${this.sql.bind((run) => run.tenant)}`]
    if (!grouping) own.push(...visibleRows(collection, includeDeleted))
    return [
      ...own,
      ...filters.map(({ condition }) => compileFilter(this.sql, condition, this.scope, indexes)),
    ]
  }

  #source(): { from: string; where: string[] } {
    const { collection, grouping } = this.#state
    const from = grouping ? `(${this.#groups(grouping)})` : qualify(this.schema, collection.table.name)
    return { from, where: this.conditions() }
  }

  #window(): Pick<Clauses, 'limit' | 'offset'> {
    const bound = (name: 'limit' | 'offset') =>
      this.sql.run[name] === undefined ? undefined : `${this.sql.bind((run) => String(run[name]))}::bigint`
    return { limit: bound('limit'), offset: bound('offset') }
  }

  /** Each group has `data` and `dates`, as a document has, so that it is filtered, sorted and paged like one. */
  #groups({ source, keys, aggregates }: Grouping): string {
    const inner = new SelectCompiler(this.sql, this.schema, source)
    const keyFields = Array.from(keys, ([name, path]): [string, Field] => {
      const { json, dates } = fieldOf(inner.scope, path)
      return [name, { json: `nullif(${json}, 'null')`, dates }]
    })
    const fields = [
      ...keyFields,
      ...Array.from(aggregates, ([name, call]) => [name, aggregateField(call, inner.scope)] as const),
    ]
    const object = (part: 'json' | 'dates') =>
      `jsonb_build_object(${fields.map(([name, field]) => `${quoteLiteral(name)}, ${field[part]}`).join(', ')})`
    return select({
      columns: { data: object('json'), dates: `nullif(jsonb_strip_nulls(${object('dates')}), '{}')` },
      ...inner.#wholeResult(),
      groupBy: keyFields.flatMap(([, field]) => [field.json, field.dates]),
    })
  }

  /** What `all()` would return, as the source of another query. */
  #wholeResult(): Pick<Clauses, 'from' | 'where'> {
    const { limit, offset } = this.#state
    if (!limit && !offset) return this.#source()
    const bound = (input: QueryState['limit']) => input && `${this.sql.bindInput(input, String)}::bigint`
    const window = { limit: bound(limit), offset: bound(offset) }
    return {
      from: `(${select({ columns: 'all', ...this.#source(), orderBy: orderBy(this.terms()), ...window })})`,
    }
  }
}

function select({ columns, from, where = [], groupBy = [], orderBy = [], limit, offset }: Clauses): string {
  const raw = <T>(text: string): RawBuilder<T> => template.raw<T>(text)
  const source = sqlBuilder.selectFrom(raw<Record<string, unknown>>(from).as('d'))
  let query =
    columns === 'all'
      ? source.selectAll()
      : source.select(Object.entries(columns).map(([name, text]) => raw(text).as(name)))
  if (where.length > 0) query = query.where(raw<boolean>(where.join(' AND ')))
  if (groupBy.length > 0) query = query.groupBy(raw(groupBy.join(', ')))
  if (orderBy.length > 0) query = query.orderBy(raw(orderBy.join(', ')))
  if (limit) query = query.limit(raw<number>(limit))
  if (offset) query = query.offset(raw<number>(offset))
  return query.compile().sql
}
