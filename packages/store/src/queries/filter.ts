import type { Path, PathInput, ValueAt } from './path-types.ts'

/** A condition on documents, made by a `FilterBuilder`. */
export interface Filter {
  readonly '~filter': true
}

type Widen<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value

type Ordered<Value> = unknown extends Value
  ? string | number | boolean | Date
  : Widen<Extract<Value, string | number | boolean | Date>>

type Equal<Value> = unknown extends Value ? NonNullable<unknown> | null : Exclude<Value, undefined> | null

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
}

export type Operator = keyof Operands<unknown>

/**
 * Makes filters inside `where`.
 *
 * @example
 * query.where((f) => f.or([f('address.city', '=', 'Oslo'), f.not(f('age', '<', 18))]))
 */
export interface FilterBuilder<T> {
  <const P extends PathInput, O extends Operator>(
    path: Path<T, P>,
    operator: O,
    operand: Operands<ValueAt<T, P>>[O],
  ): Filter
  /** All of them hold. True for none. */
  and(filters: readonly Filter[]): Filter
  /** One of them holds. False for none. */
  or(filters: readonly Filter[]): Filter
  /** Exactly the documents that the filter leaves out. */
  not(filter: Filter): Filter
}
