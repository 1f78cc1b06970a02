import { decodeValue } from '../values/decode-value.ts'
import type { DocumentWrite } from './document-write.ts'

/** One write to documents, as a commit hook sees it. */
export interface DocumentChange<T = unknown> {
  readonly kind: 'store' | 'insert' | 'update' | 'patch' | 'delete' | 'restore' | 'purge'
  /** Null for a global document. */
  readonly tenant: string | null
  /** The name of the document type. */
  readonly type: string
  /** Null for a write by filter. */
  readonly id: string | null
  /** For `store`, `insert` and `update`, a copy of the document. Changing it changes nothing. */
  readonly document?: T
}

export function documentChanges(writes: readonly DocumentWrite[]): DocumentChange[] {
  return writes.flatMap((write) =>
    write.kind === 'sql'
      ? []
      : {
          kind: write.kind === 'jsonPatch' ? 'patch' : write.kind,
          tenant: write.collection.table.global ? null : write.tenant,
          type: write.collection.name,
          id: 'id' in write ? write.id : null,
          ...('value' in write && { document: decodeValue(write.value.json, write.value.dates) }),
        },
  )
}
