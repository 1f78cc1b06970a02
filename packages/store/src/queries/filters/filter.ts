import type { Given } from '../input.ts'
import type { ElementOf, NoPaths, Path, PathInput, PathOf, QueryPaths, ValueAt } from '../paths/path-types.ts'

/** A condition on documents, made by a `FilterBuilder`. */
export interface Filter {
  readonly '~filter': true
}

export type Scalar = string | number | boolean | Date

type Widen<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value

type Ordered<Value> = unknown extends Value ? Scalar : Widen<Extract<Value, Scalar>>

type Equal<Value> = unknown extends Value ? NonNullable<unknown> | null : Exclude<Value, undefined> | null

type Text<Value> = Extract<Ordered<Value>, string>

type Member<Value> = [ElementOf<Value>] extends [never] ? never : Equal<ElementOf<Value>>

/** What each operator takes, for a path that holds `Value`. */
export interface Operands<Value> {
  '=': Equal<Value>
  '!=': Equal<Value>
  '<': Ordered<Value>
  '<=': Ordered<Value>
  '>': Ordered<Value>
  '>=': Ordered<Value>
  in: readonly Equal<Value>[]
  'not in': readonly Equal<Value>[]
  startsWith: Text<Value>
  endsWith: Text<Value>
  /** A part of a text, or a member of an array. */
  contains: Text<Value> | Member<Value>
  /** A regular expression in PostgreSQL's syntax. */
  matches: Text<Value>
  /** Whether the key is there. One that holds null is. */
  exists: boolean
}

export type Operator = keyof Operands<unknown>

export interface CaseOption {
  /** Compare text in lower case, as the database's locale defines it. */
  readonly ignoreCase?: boolean | undefined
}

export interface SearchOptions {
  /**
   * `web`, the default, reads "quoted phrases", `or` and -exclusions. `plain` wants every word, `phrase` wants
   * them in a row, and `prefix` wants a word that starts with each.
   */
  readonly mode?: 'web' | 'plain' | 'phrase' | 'prefix' | undefined
  /** The name of the full-text index to search, where the type has several. */
  readonly index?: string | undefined
  /** A PostgreSQL text search configuration. By default the index's, or `english`. */
  readonly language?: string | undefined
}

/**
 * Makes filters inside `where`.
 *
 * @example
 * query.where((f) => f.or([f('address.city', '=', 'Oslo'), f.some('orders', (o) => o('total', '>', 9))]))
 */
export interface FilterBuilder<T, Extra = QueryPaths> {
  <const P extends PathInput, O extends Operator>(
    path: Path<T, P, Extra>,
    operator: O,
    operand: Given<Operands<ValueAt<T, P, Extra>>[O]>,
    options?: CaseOption,
  ): Filter
  /** All of them hold. True for none. */
  and(filters: readonly Filter[]): Filter
  /** One of them holds. False for none. */
  or(filters: readonly Filter[]): Filter
  /** Exactly the documents that the filter leaves out. */
  not(filter: Filter): Filter
  /** An element of the array matches. In the inner filter, the path `$` is the element itself. */
  some<const P extends PathInput>(
    path: PathOf<readonly unknown[], T, P, Extra>,
    build: (element: FilterBuilder<ElementOf<ValueAt<T, P, Extra>>, NoPaths>) => Filter,
  ): Filter
  /** No element fails to match. So it also holds where there are none, or there is no array. */
  every<const P extends PathInput>(
    path: PathOf<readonly unknown[], T, P, Extra>,
    build: (element: FilterBuilder<ElementOf<ValueAt<T, P, Extra>>, NoPaths>) => Filter,
  ): Filter
  /** The document matches a full-text search. */
  search(text: Given<string>, options?: SearchOptions): Filter
}
