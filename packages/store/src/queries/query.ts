import type { DocumentSource } from '../documents/define-document.ts'
import type { Abortable } from '../time/abort.ts'
import type {
  CaseOption,
  Filter,
  FilterBuilder,
  Operands,
  Operator,
  Scalar,
  SearchOptions,
} from './filters/filter.ts'
import type { Given } from './input.ts'
import type { NoPaths, Path, PathInput, PathOf, QueryPaths, ValueAt } from './paths/path-types.ts'
import type { QueryResults } from './results/query-results.ts'
import type {
  Flatten,
  Grouped,
  Included,
  Narrowed,
  RowOf,
  Selected,
  SelectionOf,
  Whole,
  WithField,
} from './row-types.ts'

/** One of a group's figures, made by an `AggregateBuilder`. */
export interface Aggregate<Value> {
  readonly '~aggregate': Value
}

type Extreme<Value> = (unknown extends Value ? Scalar : Extract<Value, Scalar>) | null

/** Makes the figures of `groupBy`. They follow the same rules as the query's own `sum`, `avg`, `min` and `max`. */
export interface AggregateBuilder<T, Extra = QueryPaths> {
  count(): Aggregate<number>
  sum<const P extends PathInput>(path: PathOf<number, T, P, Extra>): Aggregate<number>
  avg<const P extends PathInput>(path: PathOf<number, T, P, Extra>): Aggregate<number | null>
  min<const P extends PathInput>(path: PathOf<Scalar, T, P, Extra>): Aggregate<Extreme<ValueAt<T, P, Extra>>>
  max<const P extends PathInput>(path: PathOf<Scalar, T, P, Extra>): Aggregate<Extreme<ValueAt<T, P, Extra>>>
}

type Figures = Readonly<Record<string, Aggregate<unknown>>>
type ValuesOf<Made extends Figures> = { -readonly [Name in keyof Made]: Made[Name]['~aggregate'] }

/** A query whose rows are groups. It is filtered, sorted and paged like any other. */
export type GroupQuery<Group> = Query<Flatten<Group>, Whole, NoPaths>

/**
 * A query over one tenant's documents. Each call returns a new query, and leaves this one as it is. `Row` is
 * what it returns, where that is not the whole document.
 */
export interface Query<T, Row = Whole, Extra = QueryPaths> extends QueryResults<RowOf<T, Row>> {
  /**
   * Keeps the documents that match. Several calls must all hold. Comparing a union's discriminant narrows it.
   *
   * @example
   * query.where('address.city', '=', 'oslo', { ignoreCase: true }).where('orders.$length', '>', 0)
   */
  where<
    const P extends PathInput,
    O extends Operator,
    const Operand extends Given<Operands<ValueAt<T, P, Extra>>[O]>,
  >(
    path: Path<T, P, Extra>,
    operator: O,
    operand: Operand,
    options?: CaseOption,
  ): Query<Narrowed<T, P, O, Operand>, Row, Extra>
  where(build: (f: FilterBuilder<T, Extra>) => Filter): Query<T, Row, Extra>

  /**
   * Keeps the documents that match a full-text search, the best first unless you sort. `$rank` is then a path.
   *
   * @example
   * query.search('"green tea" -bags').select({ document: '$', rank: '$rank' })
   */
  search(text: Given<string>, options?: SearchOptions): Query<T, Row, Extra>

  /** Also matches documents that are soft-deleted. `$deleted` tells them apart. */
  includeDeleted(): Query<T, Row, Extra>

  /** Reads from a replica, which may be behind. In a transaction or a handler, or with none that answers, it reads the primary. */
  fromReplica(): Query<T, Row, Extra>

  /** Sorts by a path, after any earlier sort. Null and missing come last, and ties go by id. */
  orderBy<const P extends PathInput>(
    path: Path<T, P, Extra>,
    direction?: 'asc' | 'desc',
    options?: CaseOption,
  ): Query<T, Row, Extra>
  limit(count: Given<number>): Query<T, Row, Extra>
  offset(count: Given<number>): Query<T, Row, Extra>

  /**
   * Returns only these paths, under their own text or under names that you give. A missing one is left out.
   *
   * @example
   * query.select('id', 'name')
   * query.select({ name: 'name', city: 'address.city', revision: '$revision' })
   */
  select<const Paths extends readonly [string, ...string[]]>(
    ...paths: { [Index in keyof Paths]: Path<T, Paths[Index], Extra> }
  ): Query<T, Selected<T, { [P in Paths[number]]: P }, Extra>, Extra>
  select<const Fields extends Readonly<Record<string, PathInput>>>(
    fields: SelectionOf<T, Fields, Extra>,
  ): Query<T, Selected<T, Fields, Extra>, Extra>

  /**
   * Adds related documents to each result, in the same statement. A whole document then stands under
   * `document`. With `from`, the path holds their id or ids. With `by`, their path holds this document's id.
   *
   * @example
   * const [{ document, customer }] = await session.query(Order).include('customer', Customer, { from: 'customerId' }).all()
   */
  include<Name extends string, Related, const P extends PathInput>(
    name: Name,
    source: DocumentSource<Related>,
    link: { readonly from: PathOf<string | readonly string[], T, P, Extra> },
  ): Query<T, WithField<Row, Name, Included<ValueAt<T, P, Extra>, Related>>, Extra>
  include<Name extends string, Related, const P extends PathInput>(
    name: Name,
    source: DocumentSource<Related>,
    link: { readonly by: PathOf<string, Related, P, NoPaths> },
  ): Query<T, WithField<Row, Name, Related[]>, Extra>

  /**
   * One row for each value of a path, or for each combination of named paths, with any figures.
   *
   * @example
   * query.groupBy({ city: 'address.city' }, (g) => ({ users: g.count(), age: g.avg('age') })).where('users', '>', 9)
   */
  groupBy<const P extends string, Made extends Figures = NoPaths>(
    path: Path<T, P, Extra>,
    figures?: (g: AggregateBuilder<T, Extra>) => Made,
  ): GroupQuery<Grouped<Selected<T, { [Name in P]: P }, Extra>> & ValuesOf<Made>>
  groupBy<const Fields extends Readonly<Record<string, PathInput>>, Made extends Figures = NoPaths>(
    keys: SelectionOf<T, Fields, Extra>,
    figures?: (g: AggregateBuilder<T, Extra>) => Made,
  ): GroupQuery<Grouped<Selected<T, Fields, Extra>> & ValuesOf<Made>>

  /** After `select`: each different result once, as `groupBy` on the selected paths gives them. */
  distinct(): GroupQuery<Grouped<RowOf<T, Row>>>
  /** The different values of a path, in order. Null and missing count as one null, at the end. */
  distinct<const P extends PathInput>(
    path: Path<T, P, Extra>,
    options?: Abortable,
  ): Promise<Grouped<{ value: ValueAt<T, P, Extra> }>['value'][]>

  /** The sum of the numbers at a path; 0 when there are none. */
  sum<const P extends PathInput>(path: PathOf<number, T, P, Extra>, options?: Abortable): Promise<number>
  /** The mean of the numbers at a path; null when there are none. */
  avg<const P extends PathInput>(
    path: PathOf<number, T, P, Extra>,
    options?: Abortable,
  ): Promise<number | null>
  /** The text, number, boolean or Date at a path that sorts first; null when there is none. */
  min<const P extends PathInput>(
    path: PathOf<Scalar, T, P, Extra>,
    options?: Abortable,
  ): Promise<Extreme<ValueAt<T, P, Extra>>>
  max<const P extends PathInput>(
    path: PathOf<Scalar, T, P, Extra>,
    options?: Abortable,
  ): Promise<Extreme<ValueAt<T, P, Extra>>>
}
