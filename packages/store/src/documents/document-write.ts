import type { EncodedValue } from '../values/encode-value.ts'
import type { Collection } from './collection.ts'

/** The state of a document when a session last saw it. The session's own commits move it forward. */
export interface Sighting {
  /** 0 once the session has deleted the document. */
  revision: number
  /** When the row was created. It tells a document from a later one with the same id and revision. */
  born: string | null
}

interface Target {
  readonly collection: Collection
  readonly tenant: string
  readonly id: string
  readonly sighting: Sighting | undefined
  readonly expectedRevision: number | 'any' | undefined
}

export interface Put extends Target {
  readonly kind: 'store' | 'insert' | 'update'
  readonly value: EncodedValue
}

export interface Removal extends Target {
  readonly kind: 'delete'
}

export type DocumentWrite = Put | Removal

/** A write with the state that it requires of its document, if it requires any. */
export interface Guarded<Write extends DocumentWrite = DocumentWrite> {
  readonly write: Write
  readonly expected: Readonly<Sighting> | undefined
}
