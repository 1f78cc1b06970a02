import type { ElementOf, NoPaths, Path, PathInput, PathOf, ValueAt } from '../queries/paths/path-types.ts'

/** One operation of RFC 6902. */
export type JsonPatchOperation =
  | { readonly op: 'add' | 'replace' | 'test'; readonly path: string; readonly value: unknown }
  | { readonly op: 'remove'; readonly path: string }
  | { readonly op: 'move' | 'copy'; readonly path: string; readonly from: string }

type Writable<P, Checked> = [P] extends ['$' | 'id' | `${string}.$length`] ? never : Checked
type At<T, P> = Writable<P, Path<T, P, NoPaths>>
type ListAt<T, P> = Writable<P, PathOf<readonly unknown[], T, P, NoPaths>>
type Member<T, P> = ElementOf<ValueAt<T, P, NoPaths>>

/**
 * Changes that run in the database, in order, as one write. Parents that are missing or null are created.
 *
 * @example
 * session.patch(User, id, (p) => p.set('address.city', 'Oslo').increment('logins').appendIfAbsent('tags', 'new'))
 */
export interface PatchBuilder<T> {
  set<const P extends PathInput>(
    path: At<T, P>,
    value: Exclude<ValueAt<T, P, NoPaths>, undefined>,
  ): PatchBuilder<T>
  /** Removes an optional key, or an array's element by its index. That there is none is no error. */
  unset<const P extends PathInput>(
    path: undefined extends ValueAt<T, P, NoPaths> ? At<T, P> : Exclude<At<T, P>, P>,
  ): PatchBuilder<T>
  /** Adds to a number, 1 by default. Null and missing count as 0. */
  increment<const P extends PathInput>(
    path: Writable<P, PathOf<number, T, P, NoPaths>>,
    by?: number,
  ): PatchBuilder<T>
  /** Adds to the end of an array. Null and missing count as empty. */
  append<const P extends PathInput>(path: ListAt<T, P>, ...values: Member<T, P>[]): PatchBuilder<T>
  /** Adds each value that the array does not hold yet. */
  appendIfAbsent<const P extends PathInput>(path: ListAt<T, P>, ...values: Member<T, P>[]): PatchBuilder<T>
  /** Adds before this index, which may be at most the array's length. */
  insert<const P extends PathInput>(
    path: ListAt<T, P>,
    index: number,
    ...values: Member<T, P>[]
  ): PatchBuilder<T>
  /** Takes every element that equals one of the values out of an array. */
  remove<const P extends PathInput>(path: ListAt<T, P>, ...values: Member<T, P>[]): PatchBuilder<T>
  /** Moves a value to another path, if there is one. `from` is not type-checked, since it is mostly an old name. */
  rename<const P extends PathInput>(from: PathInput, to: At<T, P>): PatchBuilder<T>
}
