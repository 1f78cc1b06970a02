import { sqlBuilder } from '@ermine/migrations'
import { type Compilable, sql } from 'kysely'
import type { UnitOfWork } from '../commit/unit-of-work.ts'
import type { Collection } from '../documents/collection.ts'
import { show } from '../errors/describe.ts'
import { checkOptions } from '../options/check-options.ts'
import { ABORTABLE, type Abortable } from '../time/abort.ts'
import { decodeValue } from '../values/decode-value.ts'
import type { Limits } from '../values/limits.ts'
import { compileFilter } from './compile-filter.ts'
import { comparable, documentField } from './field.ts'
import { type Condition, conditionOf, createFilterBuilder, invalidQuery } from './filter-builder.ts'
import { type Keys, parsePath } from './parse-path.ts'
import type { Query } from './query.ts'

interface QueryState {
  readonly unit: UnitOfWork
  readonly collection: Collection
  readonly limits: Limits
  readonly conditions: readonly Condition[]
  readonly order: readonly { readonly keys: Keys; readonly direction: 'asc' | 'desc' }[]
  readonly limit?: number
}

export class QueryBuilder<T> implements Query<T> {
  readonly #state: QueryState

  private constructor(state: QueryState) {
    this.#state = state
  }

  static over<T>(unit: UnitOfWork, collection: Collection, limits: Limits): Query<T> {
    return new QueryBuilder<T>({ unit, collection, limits, conditions: [], order: [] })
  }

  where(first: unknown, operator?: unknown, operand?: unknown): Query<T> {
    const f = createFilterBuilder(this.#state.limits) as (...parts: unknown[]) => unknown
    const filter = typeof first === 'function' ? first(f) : f(first, operator, operand)
    return this.#with({ conditions: [...this.#state.conditions, conditionOf(filter)] })
  }

  orderBy(path: unknown, direction: 'asc' | 'desc' = 'asc'): Query<T> {
    if (direction !== 'asc' && direction !== 'desc') {
      throw invalidQuery(`The sort direction must be 'asc' or 'desc', not ${show(direction)}.`)
    }
    return this.#with({ order: [...this.#state.order, { keys: parsePath(path), direction }] })
  }

  limit(count: number): Query<T> {
    if (!Number.isSafeInteger(count) || count < 0) {
      throw invalidQuery(`The limit must be a whole number, 0 or more, not ${show(count)}.`)
    }
    return this.#with({ limit: count })
  }

  async all(options?: Abortable): Promise<T[]> {
    let select = this.#matches().select([sql`d.data::text`.as('data'), sql`d.dates::text`.as('dates')])
    for (const { keys, direction } of this.#state.order) {
      const field = documentField('d', keys)
      const key = field.column
        ? `${field.column} ${direction}`
        : `${comparable(field)} ${direction} NULLS LAST`
      select = select.orderBy(sql.raw(key))
    }
    const rows = await this.#run<{ data: string; dates: string | null }>(select.orderBy(sql`d.id`), options)
    return rows.map((row) => decodeValue(row.data, row.dates))
  }

  async first(options?: Abortable): Promise<T | null> {
    const [document] = await this.#atMostOne().all(options)
    return document ?? null
  }

  async count(options?: Abortable): Promise<number> {
    const matches = this.#matches().select(sql`1`.as('one'))
    const select = sqlBuilder.selectFrom(matches.as('matches')).select(sql`count(*)::text`.as('count'))
    const [row] = await this.#run<{ count: string }>(select, options)
    return Number(row?.count)
  }

  async exists(options?: Abortable): Promise<boolean> {
    return (await this.#atMostOne().count(options)) > 0
  }

  #with(change: Partial<QueryState>): Query<T> {
    return new QueryBuilder<T>({ ...this.#state, ...change })
  }

  #atMostOne(): Query<T> {
    return this.limit(Math.min(1, this.#state.limit ?? 1))
  }

  #matches() {
    const { unit, collection, conditions, limit } = this.#state
    const select = sqlBuilder
      .selectFrom(sql.raw(unit.database.object(collection.table.name)).as('d'))
      .where(sql<boolean>`d.tenant_id = ${unit.tenant}`)
      .where(compileFilter({ kind: 'and', parts: conditions }, 'd'))
    return limit === undefined ? select : select.limit(sql.lit(limit))
  }

  async #run<Row>(select: Compilable, options: Abortable | undefined): Promise<Row[]> {
    checkOptions('a query', options, ABORTABLE)
    const { sql: text, parameters } = select.compile()
    const [rows] = await this.#state.unit.read([{ text, values: parameters as string[] }], options)
    return rows as Row[]
  }
}
