import type { DocumentType } from '../documents/define-document.ts'
import type { Filter, FilterBuilder } from '../queries/filters/filter.ts'
import type { ListedPath, MetadataPaths } from '../queries/paths/path-types.ts'

/** A path in a definition. An array of keys is not type-checked. */
type DataPath<T> = ListedPath<T> | readonly (string | number)[]

type SortPath<T> = DataPath<T> | keyof MetadataPaths

interface AnyIndex<T> {
  /** What errors and `search` call it. By default, its paths. */
  readonly name?: string
  /** Indexes only the documents that match. A query uses the index when it has the same condition. */
  readonly where?: (f: FilterBuilder<T, MetadataPaths>) => Filter
}

/** Serves equality, ranges and sorting, on its first paths. */
interface SortedIndex<T> extends AnyIndex<T> {
  readonly using?: 'btree'
  readonly on: readonly (
    | SortPath<T>
    | { readonly path: SortPath<T>; readonly direction?: 'asc' | 'desc'; readonly ignoreCase?: boolean }
  )[]
  /** Within a tenant, no two documents may have the same values. Null, missing and soft-deleted are exempt. */
  readonly unique?: boolean
  /** Serves filters and sorts that ignore case, on all its paths. */
  readonly ignoreCase?: boolean
}

/** Serves array membership, and equality at or below its paths. Without `on`, it covers the whole document. */
interface GinIndex<T> extends AnyIndex<T> {
  readonly using: 'gin'
  readonly on?: readonly DataPath<T>[]
}

/** Serves `startsWith`, `endsWith`, `contains` and `matches`. It needs the extension pg_trgm. */
interface TrigramIndex<T> extends AnyIndex<T> {
  readonly using: 'trigram'
  readonly on: readonly DataPath<T>[]
}

/** Serves `search`, over all text at or below its paths. Without `on`, it covers the whole document. */
interface FullTextIndex<T> extends AnyIndex<T> {
  readonly using: 'fullText'
  /** Words of weight A rank highest, and D is the default. */
  readonly on?: readonly (
    | DataPath<T>
    | { readonly path: DataPath<T>; readonly weight?: 'A' | 'B' | 'C' | 'D' }
  )[]
  /** A PostgreSQL text search configuration. Default `english`. */
  readonly language?: string
}

export type IndexOptions<T> = SortedIndex<T> | GinIndex<T> | TrigramIndex<T> | FullTextIndex<T>

/** A foreign key: the path holds the id of another document of the same tenant, or null, or is missing. */
export interface ReferenceOptions<T> {
  readonly on: DataPath<T>
  /** The type that is referred to. Give its name where it is this type, or is defined later. */
  readonly to: DocumentType<unknown> | string
  /** What removing that document does: fails, which is the default, or removes this one too. */
  readonly onDelete?: 'restrict' | 'cascade'
}
