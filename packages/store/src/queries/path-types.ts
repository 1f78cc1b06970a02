/** A place in a document: dotted text, or an array of keys where a key holds a dot. */
export type PathInput = string | readonly (string | number)[]

type Leaf = string | number | boolean | Date | null | undefined

/** The keys that can follow a value of this type. */
type Keys<T> = unknown extends T
  ? string
  : T extends Leaf
    ? never
    : T extends readonly unknown[]
      ? `${number}`
      : `${keyof T & (string | number)}`

/** The type under one key, over every member of a union. Undefined where the key may be missing. */
type Child<T, Key extends string> = unknown extends T
  ? unknown
  : T extends Leaf
    ? undefined
    : T extends readonly (infer Element)[]
      ? Element | undefined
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

/** `P` if it is a path of `T`. Otherwise the nearest paths that are, which is what the editor suggests. */
export type Path<T, P> = [Walk<T, Steps<P>>] extends [never]
  ? never
  : Walk<T, Steps<P>> extends true
    ? P
    : Exclude<Walk<T, Steps<P>>, true>

type Follow<T, S> = S extends readonly [infer Head extends string | number, ...infer Rest]
  ? Follow<Child<T, `${Head}`>, Rest>
  : T

/** The type of the value at a path. */
export type ValueAt<T, P> = Follow<T, Steps<P>>
