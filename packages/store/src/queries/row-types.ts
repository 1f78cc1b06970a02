import type { QueryParameter } from './input.ts'
import type { Path, ValueAt } from './paths/path-types.ts'

/** Stands for the whole document, so that a later filter can still narrow it. */
export interface Whole {
  readonly '~whole': true
}

export type Flatten<T> = { [Key in keyof T]: T[Key] } & {}

/** What a query returns. Once something is included, a whole document stands under `document`. */
export type RowOf<T, Row> = [Row] extends [Whole]
  ? [Exclude<keyof Row, keyof Whole>] extends [never]
    ? T
    : Flatten<{ document: T } & Omit<Row, keyof Whole>>
  : Row

export type WithField<Row, Name extends string, Value> = Flatten<Row & { [Key in Name]: Value }>

/** `Fields` if all its paths are paths of `T`. Otherwise the same with what would have been right. */
export type SelectionOf<T, Fields, Extra> = [Fields] extends [
  { readonly [Name in keyof Fields]: Path<T, Fields[Name], Extra> },
]
  ? Fields
  : { readonly [Name in keyof Fields]: Path<T, Fields[Name], Extra> }

export type Selected<T, Fields, Extra> = {
  -readonly [Name in keyof Fields]: ValueAt<T, Fields[Name], Extra>
} & {}

/** In a group's key, missing has become null. */
export type Grouped<Keys> = {
  [Name in keyof Keys]: Exclude<Keys[Name], undefined> | (undefined extends Keys[Name] ? null : never)
}

export type Included<Ids, Related> = unknown extends Ids
  ? Related | Related[] | null
  : Ids extends readonly unknown[]
    ? Related[]
    : Ids extends string
      ? Related | null
      : null

type OrNull<Value> = Value extends undefined ? null : Value

type Possible<T, P, Values> = T extends unknown
  ? [OrNull<ValueAt<T, P>> & Values] extends [never]
    ? never
    : T
  : never

type NotOnly<T, P, Values> = T extends unknown
  ? [OrNull<ValueAt<T, P>>] extends [Values]
    ? never
    : T
  : never

/** One literal is known to be the operand. A union of them only says that one of them is. */
type Certain<Value, All = Value> = Value extends string | number | boolean
  ? [All] extends [Value]
    ? string extends Value
      ? never
      : number extends Value
        ? never
        : Value
    : never
  : never

type CertainMembers<List> = List extends readonly [infer Head, ...infer Rest]
  ? Certain<Head> | CertainMembers<Rest>
  : never

type Narrow<T, P, Operator, Operand> = Operator extends '='
  ? Possible<T, P, Operand>
  : Operator extends 'in'
    ? Possible<T, P, Operand extends readonly (infer Member)[] ? Member : unknown>
    : Operator extends '!='
      ? NotOnly<T, P, Certain<Operand>>
      : Operator extends 'not in'
        ? NotOnly<T, P, CertainMembers<Operand>>
        : T

/** The members of a union that can match a comparison. It never narrows to nothing. */
export type Narrowed<T, P, Operator, Operand> = [Operand] extends [QueryParameter<unknown>]
  ? T
  : [Narrow<T, P, Operator, Operand>] extends [never]
    ? T
    : Narrow<T, P, Operator, Operand>
