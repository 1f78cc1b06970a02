import type { Statement } from '../connections/statement.ts'
import type { JsonPatch } from '../patches/json-patch.ts'
import type { QueryState } from '../queries/query-state.ts'
import type { EncodedValue } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'
import type { Collection } from './collection.ts'

/** The state of a document when a session last saw it. The session's own commits move it forward. */
export interface Sighting {
  /** 0 when there is no document to protect, as after the session's own delete. */
  revision: number
  /** When the row was created. It tells a document from a later one with the same id and revision. */
  born: string | null
}

/** Fits no row, so the document must be loaded again before it is written. */
export const UNSEEN: Readonly<Sighting> = { revision: 1, born: 'unseen' }

export interface Target {
  readonly collection: Collection
  readonly limits: Limits
  readonly tenant: string
}

interface ById extends Target {
  readonly id: string
  readonly sighting: Sighting | undefined
  readonly expectedRevision: number | 'any' | undefined
}

/** What can be done to documents without sending them. A patch's operations are JSON for `em_patch`. */
export type Action =
  { readonly kind: 'delete' | 'restore' | 'purge' } | { readonly kind: 'patch'; readonly operations: string }

export interface Put extends ById {
  readonly kind: 'store' | 'insert' | 'update'
  readonly value: EncodedValue
  /** Whether change tracking queued it, rather than a call. */
  readonly tracked?: boolean
}

export interface JsonPatchWrite extends ById {
  readonly kind: 'jsonPatch'
  readonly patch: JsonPatch
}

export type ActionWrite = ById & Action

export type IdWrite = Put | JsonPatchWrite | ActionWrite

export type FilterWrite = Target &
  Action & { readonly query: QueryState; readonly affected: { count: number | undefined } }

export interface SqlWrite {
  readonly kind: 'sql'
  readonly statement: Statement
}

export type DocumentWrite = IdWrite | FilterWrite | SqlWrite

/** A write with the state that it requires of its document, if it requires any. */
export interface Guarded<Write extends IdWrite = IdWrite> {
  readonly write: Write
  readonly expected: Readonly<Sighting> | undefined
}

export function isPut(write: DocumentWrite): write is Put {
  return 'value' in write
}

/** Whether the write takes the row out of the table. */
export function removesRow({
  kind,
  collection,
}: {
  readonly kind: string
  readonly collection: Collection
}): boolean {
  return kind === 'purge' || (kind === 'delete' && !collection.softDelete)
}
