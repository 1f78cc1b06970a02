/** A place in a document: dotted text, or an array of keys where a key holds a dot. */
export type PathInput = string | readonly (string | number)[]

/** The paths that name a document's metadata, and what each holds. */
export interface MetadataPaths {
  $id: string
  $revision: number
  $created: Date
  $updated: Date
  /** Missing unless the document is soft-deleted. */
  $deleted: Date | undefined
}

/** In a query, `$rank` is also how well the document matches its `search`. */
export interface QueryPaths extends MetadataPaths {
  $rank: number
}

/** For a place that has no metadata: an array's element, or a group. */
export type NoPaths = Record<never, never>

type Leaf = string | number | boolean | Date | null | undefined

/** The keys that can follow a value of this type. */
type Keys<T> = unknown extends T
  ? string
  : T extends Leaf
    ? never
    : T extends readonly unknown[]
      ? `${number}` | '$length'
      : `${keyof T & (string | number)}`

/** The type under one key, over every member of a union. Undefined where the key may be missing. */
type Child<T, Key extends string> = unknown extends T
  ? unknown
  : T extends Leaf
    ? undefined
    : T extends readonly (infer Element)[]
      ? Key extends '$length'
        ? number
        : Key extends keyof T
          ? T[Key]
          : Element | undefined
      : Key extends keyof T
        ? T[Key] | (string extends keyof T ? undefined : never)
        : Key extends `${infer Index extends number}`
          ? Index extends keyof T
            ? T[Index] | undefined
            : undefined
          : undefined

type Split<Text extends string> = Text extends `${infer Head}.${infer Rest}` ? [Head, ...Split<Rest>] : [Text]

type Steps<P> = P extends string ? Split<P> : P

/**
 * Follows the steps that were written, instead of listing all of a type's paths, so that wide and recursive
 * types cost nothing. Gives `true`, or the paths that would have been right at the first wrong step.
 */
type Walk<T, S, Before extends string = ''> = S extends readonly [
  infer Head extends string | number,
  ...infer Rest,
]
  ? `${Head}` extends Keys<T>
    ? Walk<Child<T, `${Head}`>, Rest, `${Before}${Head}.`>
    : [Keys<T>] extends [never]
      ? Before extends `${infer Whole}.`
        ? Whole
        : never
      : `${Before}${Keys<T>}`
  : S extends readonly []
    ? true
    : unknown extends T
      ? true
      : never

type Verdict<T, P, Extra> = P extends '$' | keyof Extra
  ? true
  : [Walk<T, Steps<P>>] extends [never]
    ? false
    : Walk<T, Steps<P>>

/** `P` if it is a path of `T`. Otherwise the nearest paths that are, which is what the editor suggests. */
export type Path<T, P, Extra = QueryPaths> = [Verdict<T, P, Extra>] extends [true]
  ? P
  : Exclude<Verdict<T, P, Extra>, boolean>

type Follow<T, S> = S extends readonly [infer Head extends string | number, ...infer Rest]
  ? Follow<Child<T, `${Head}`>, Rest>
  : T

/** The type of the value at a path. `$` is the whole value. */
export type ValueAt<T, P, Extra = QueryPaths> = P extends '$'
  ? T
  : P extends keyof Extra
    ? Extra[P]
    : Follow<T, Steps<P>>

/** `P` if it is a path of `T` that can hold a `Kind`. */
export type PathOf<Kind, T, P, Extra = QueryPaths> =
  unknown extends ValueAt<T, P, Extra>
    ? Path<T, P, Extra>
    : [Extract<ValueAt<T, P, Extra>, Kind>] extends [never]
      ? Exclude<Path<T, P, Extra>, P>
      : Path<T, P, Extra>

export type ElementOf<Value> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Element)[]
    ? Element
    : never

/**
 * Every dotted path of `T`, for the options of a definition, where a path cannot be inferred. Below the
 * fourth key, and where a type comes round again, any text is taken, so that recursive types compile.
 */
export type ListedPath<T, Above extends unknown[] = []> = unknown extends T
  ? string
  : T extends Leaf
    ? never
    : Above['length'] extends 4
      ? string
      : T extends readonly (infer Element)[]
        ? '$length' | `${number}` | `${number}.${ListedPath<Element, [...Above, T]>}`
        : T extends Above[number]
          ? string
          : KeyPaths<T, Above>

type KeyPaths<T, Above extends unknown[]> = {
  [Key in keyof T & (string | number)]: `${Key}` | `${Key}.${ListedPath<T[Key], [...Above, T]>}`
}[keyof T & (string | number)]
