import type { CommitContext } from '../commit/commit-step.ts'
import type { Pending } from '../commit/transaction.ts'
import { rowKey } from '../commit/write-order.ts'
import { actOnIds } from '../documents/action-statements.ts'
import type { Collection } from '../documents/collection.ts'
import { type DocumentRow, decodeDocument } from '../documents/document-row.ts'
import type { Guarded, JsonPatchWrite, Put, Target } from '../documents/document-write.ts'
import { encodeDocument } from '../documents/encode-document.ts'
import { CHUNK, upgradeRows } from '../documents/upgrade-documents.ts'
import { putDocuments, type RowKey, readRows, type WrittenRow } from '../documents/write-statements.ts'
import { show } from '../errors/describe.ts'
import { decodeValue } from '../values/decode-value.ts'
import { validate } from '../values/validator.ts'
import { applyJsonPatch } from './json-patch.ts'

/** Whether a patch in the database needs this process to upcast before it, or to validate after it. */
export function needsClient(collection: Collection): boolean {
  return collection.version > 1 || collection.validator !== undefined
}

/** Patches rows that this transaction has locked. */
export async function patchInDatabase(
  { collection, limits, tenant }: Target,
  patches: readonly (RowKey & { readonly operations: string })[],
  context: CommitContext,
): Promise<Pending<WrittenRow>[]> {
  const { transaction, database } = context
  const target = { collection, limits, tenant, kind: 'patch' } as const
  if (!needsClient(collection)) return [transaction.queue(actOnIds(database, target, patches))]

  const written: Pending<WrittenRow>[] = []
  for (const chunk of chunksOf(patches)) {
    if (collection.version > 1) await upgradeRows(target, chunk, context)
    written.push(transaction.queue(actOnIds(database, target, chunk)))
    if (!collection.validator) continue
    for (const { id, data, dates } of await transaction.query(readRows(database, collection, chunk))) {
      const subject = () => `the patched ${show(collection.name)} document ${show(id)}`
      await validate(collection.validator, { json: data, dates }, subject, { document: collection.name, id })
    }
  }
  return written
}

/** Applies RFC 6902 patches to rows that this transaction has locked, so no other write can come between. */
export async function patchOnClient(
  writes: readonly JsonPatchWrite[],
  { transaction, database }: CommitContext,
): Promise<Pending<WrittenRow>[]> {
  const written: Pending<WrittenRow>[] = []
  for (const chunk of chunksOf(writes)) {
    const { collection, limits } = chunk[0] as JsonPatchWrite
    const rows = await transaction.query(readRows(database, collection, chunk))
    const rowsByKey = new Map(rows.map((row) => [rowKey(row.tenant, row.id), row]))
    const puts: Guarded<Put>[] = []
    for (const write of chunk) {
      const { tenant, id } = write
      const before = storedForm(write, rowsByKey.get(rowKey(tenant, id)) as DocumentRow)
      const after = applyJsonPatch(before, write.patch, limits, { document: collection.name, tenant, id })
      const { value, check } = encodeDocument(collection, after, limits, false)
      await check
      puts.push({ write: { ...write, kind: 'update', value }, expected: undefined })
    }
    written.push(transaction.queue(putDocuments(database, collection, puts)))
  }
  return written
}

/** An upcaster may return anything storable, such as a class instance. A patch applies to what would be stored. */
function storedForm({ collection, limits }: Target, row: DocumentRow): unknown {
  const document = decodeDocument(collection, row)
  if (collection.version === 1) return document
  const { value } = encodeDocument({ ...collection, validator: undefined }, document, limits, false)
  return decodeValue(value.json, value.dates)
}

function* chunksOf<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += CHUNK) yield items.slice(start, start + CHUNK)
}
