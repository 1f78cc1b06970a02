import type { CommitContext, CommitStep } from '../commit/commit-step.ts'
import { Stage } from '../commit/commit-step.ts'
import type { UnitOfWork } from '../commit/unit-of-work.ts'
import { inLockOrder } from '../commit/write-order.ts'
import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'
import type { Limits } from '../values/limits.ts'
import type { Collection } from './collection.ts'
import { decodeDocument } from './document-row.ts'
import type { Target } from './document-write.ts'
import { encodeDocument } from './encode-document.ts'
import { keyParameters, lockRows, type RowKey, readRows } from './write-statements.ts'

/** How many documents are in memory at once where a write has to see them. */
export const CHUNK = 100

/**
 * Stores the upcast form of those among these locked rows that are of another version, and counts them. A
 * reader sees no difference, so the revision and the time of the last update stay.
 */
export async function upgradeRows(
  { collection, limits }: Omit<Target, 'tenant'>,
  keys: readonly RowKey[],
  { transaction, database }: CommitContext,
): Promise<number> {
  const rows = await transaction.query(
    readRows(database, collection, keys, `d.schema_version <> ${collection.version}`),
  )
  if (rows.length === 0) return 0
  // Not validated: this is what a load already gives, and a patch may be about to mend it.
  const unchecked = { ...collection, validator: undefined }
  const values = rows.map(
    (row) => encodeDocument(unchecked, decodeDocument(collection, row), limits, false).value,
  )
  transaction.queue({
    text: `
      UPDATE ${database.object(collection.table.name)} d
      SET data = w.data, dates = w.dates, schema_version = ${collection.version}
      FROM unnest($1::text[], $2::text[], $3::jsonb[], $4::jsonb[]) AS w (tenant_id, id, data, dates)
      WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
    values: [
      ...keyParameters(rows),
      arrayOf(values, ({ json }) => json),
      arrayOf(values, ({ dates }) => dates),
    ],
  })
  return rows.length
}

const upgradeStep: CommitStep<Omit<Target, 'tenant'> & { readonly keys: readonly RowKey[] }, number> = {
  stage: Stage.documents,
  async run(chunks, context) {
    let count = 0
    for (const chunk of chunks) {
      context.transaction.queue(lockRows(context.database, chunk.collection, chunk.keys))
      count += await upgradeRows(chunk, chunk.keys, context)
    }
    return () => count
  },
}

/** Upgrades all of a tenant's documents of one type, in short commits, so that it can run beside the app. */
export async function upgradeDocuments(
  unit: UnitOfWork,
  collection: Collection,
  limits: Limits,
  options: Abortable,
): Promise<number> {
  let upgraded = 0
  for (let after = ''; ; ) {
    const statement: Statement<RowKey> = {
      text: `
        SELECT d.tenant_id AS tenant, d.id FROM ${unit.database.object(collection.table.name)} d
        WHERE d.tenant_id = $1 AND d.id > $2 AND d.schema_version < ${collection.version}
        ORDER BY d.id LIMIT ${CHUNK}`,
      values: [unit.tenant, after],
    }
    const [keys] = await unit.read([statement], options)
    const last = keys.at(-1)
    if (!last) return upgraded
    after = last.id
    const sorted = inLockOrder(new Map(keys.map((key) => [key.id, key])))
    upgraded += await unit.commitOne(upgradeStep, { collection, limits, keys: sorted }, options)
  }
}
