import { type ListedPath, memberOf, parsePath } from '@ermine/store'

/** What takes a value's place, or a function from the value to that. Undefined removes a key. */
export type Replacement = string | number | boolean | null | undefined | object | ((value: never) => unknown)

type Starred<P> = P extends `${infer Before}.${number}.${infer After}`
  ? `${Before}.*.${Starred<After>}`
  : P extends `${infer Before}.${number}`
    ? `${Before}.*`
    : P

/** Replacements by dotted path. `*` stands for every element of an array, or every key of an object. */
export type MaskRules<T> = { readonly [Path in Starred<ListedPath<T>> | `${string}*${string}`]?: Replacement }

/** Changes a decoded value in place. It adds nothing: a path that is missing or null stays so. */
export type Mask = (value: unknown) => void

export function compileMask(given: object): Mask {
  const rules = Object.entries(given).map(([path, replacement]) => ({
    // Split here, since no path of a mask names metadata.
    keys: parsePath(path.split('.'), 'INVALID_CONFIG').keys,
    replace: (value: unknown): unknown =>
      typeof replacement === 'function' ? replacement(value) : structuredClone(replacement),
  }))
  return (value) => {
    for (const { keys, replace } of rules) replaceAt(value, keys, replace)
  }
}

function replaceAt(
  holder: unknown,
  [step, ...rest]: readonly string[],
  replace: (value: unknown) => unknown,
): void {
  if (typeof holder !== 'object' || holder === null || step === undefined) return
  for (const key of step === '*' ? Object.keys(holder) : [step]) {
    const member = memberOf(holder, key)
    if (member === undefined || member === null) continue
    if (rest.length > 0) replaceAt(member, rest, replace)
    else (holder as Record<string, unknown>)[key] = replace(member)
  }
}
