import type { Collection, Collections } from '../documents/collection.ts'
import type { Search } from '../indexes/full-text.ts'
import type { Limits } from '../values/limits.ts'
import type { BuiltFilter } from './filters/filter-builder.ts'
import type { Input } from './input.ts'
import type { ParsedPath } from './paths/parse-path.ts'

/** All that has been said of a query. It belongs to a store, and to no session. */
export interface QueryState {
  readonly collection: Collection
  readonly collections: Collections
  readonly limits: Limits
  /** Set where the rows are the groups of another query, rather than documents. */
  readonly grouping?: Grouping
  readonly filters: readonly BuiltFilter[]
  readonly search?: Search
  readonly includeDeleted?: boolean
  readonly fromReplica?: boolean | undefined
  readonly order: readonly Sort[]
  readonly limit?: Input<number>
  readonly offset?: Input<number>
  /** The fields of each result. Without any, a result is the whole row. */
  readonly selection?: Selection
  readonly includes: readonly Include[]
}

export type Selection = ReadonlyMap<string, ParsedPath>

export interface Sort {
  readonly path: ParsedPath
  readonly direction: 'asc' | 'desc'
  readonly ignoreCase: boolean
}

export interface Include {
  readonly name: string
  readonly collection: Collection
  /** `from`: the path, in this document, holds the others' ids. `by`: the path, in the others, holds this one's. */
  readonly link: 'from' | 'by'
  readonly path: ParsedPath
}

export interface Grouping {
  readonly source: QueryState
  readonly keys: Selection
  readonly aggregates: ReadonlyMap<string, AggregateCall>
}

export class AggregateCall {
  readonly kind: 'count' | 'sum' | 'avg' | 'min' | 'max'
  readonly path: ParsedPath

  constructor(kind: AggregateCall['kind'], path: ParsedPath) {
    this.kind = kind
    this.path = path
  }
}
