import type { Abortable } from '../time/abort.ts'
import type { Filter, FilterBuilder, Operands, Operator } from './filter.ts'
import type { Path, PathInput, ValueAt } from './path-types.ts'

/** A query over one tenant's documents. Each call returns a new query, and leaves this one as it is. */
export interface Query<T> {
  /**
   * Keeps the documents that match. Several calls must all hold.
   *
   * @example
   * query.where('address.city', '=', 'Oslo').where('age', '>=', 18)
   */
  where<const P extends PathInput, O extends Operator>(
    path: Path<T, P>,
    operator: O,
    operand: Operands<ValueAt<T, P>>[O],
  ): Query<T>
  where(build: (f: FilterBuilder<T>) => Filter): Query<T>

  /** Sorts by a path, after any earlier sort. Null and missing come last, and ties go by id. */
  orderBy<const P extends PathInput>(path: Path<T, P>, direction?: 'asc' | 'desc'): Query<T>

  limit(count: number): Query<T>

  all(options?: Abortable): Promise<T[]>
  /** The first match, or null. */
  first(options?: Abortable): Promise<T | null>
  /** How many documents `all()` would return. */
  count(options?: Abortable): Promise<number>
  exists(options?: Abortable): Promise<boolean>
}
