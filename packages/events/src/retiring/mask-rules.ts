import { ErmineError, type ListedPath, memberOf, messageOf, parsePath, show } from '@ermine/store'

/** What takes a value's place, or a function from the value to that. Undefined removes a key or an element. */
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
    path,
    // Split here, since no path of a mask names metadata.
    keys: parsePath(path.split('.'), 'INVALID_CONFIG').keys,
    replace: (value: unknown): unknown =>
      typeof replacement === 'function' ? replacement(value) : structuredClone(replacement),
  }))
  return (value) => {
    for (const { path, keys, replace } of rules) {
      try {
        replaceAt(value, keys, replace)
      } catch (cause) {
        const message = `The masking rule for ${show(path)} failed: ${messageOf(cause)}. Correct it, and mask again.`
        throw new ErmineError('INVALID_CONFIG', message, { path, cause })
      }
    }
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
  if (!Array.isArray(holder)) return
  // Removing one element by its index would move the next into its place, for a repeat to remove.
  if (step !== '*')
    return void (holder.includes(undefined) && holder.splice(holder.indexOf(undefined), 1, null))
  const kept = holder.filter((element) => element !== undefined)
  holder.length = kept.length
  Object.assign(holder, kept)
}
