import { type CommitContext, type CommitStep, Stage } from '../commit/commit-step.ts'
import { copyChunks } from '../connections/copy-rows.ts'
import { checkReferences } from './document-step.ts'
import type { Target } from './document-write.ts'
import { encodeDocument } from './encode-document.ts'
import { REPLACE_ROW } from './write-statements.ts'

export interface BulkInsertResult {
  readonly inserted: number
  /** Documents that replaced one with their id, stored or earlier in the source. */
  readonly overwritten: number
  /** Documents that were left out, because their id was stored or earlier in the source. */
  readonly skipped: number
}

export interface BulkInsert extends Target {
  readonly documents: Iterable<unknown> | AsyncIterable<unknown>
  readonly onDuplicate: 'fail' | 'skip' | 'overwrite'
}

const COLUMNS = 'tenant_id, id, data, dates, schema_version'

/** Takes one insert for each commit. COPY cannot pass over a duplicate, so those go through a staging table. */
export const bulkInsertStep: CommitStep<BulkInsert, BulkInsertResult> = {
  stage: Stage.documents,
  async run(inserts, context) {
    const insert = inserts[0] as BulkInsert
    const { transaction, database } = context
    const { collection, onDuplicate } = insert
    const table = database.object(collection.table.name)
    if (onDuplicate === 'fail') {
      const inserted = await copyInto(table, insert, context)
      checkReferences([collection], context)
      return () => ({ inserted, overwritten: 0, skipped: 0 })
    }

    transaction.queue({
      text: `
        CREATE TEMPORARY TABLE em_staged_documents (
          place bigint GENERATED ALWAYS AS IDENTITY,
          tenant_id text COLLATE "C", id text COLLATE "C", data jsonb, dates jsonb, schema_version integer
        ) ON COMMIT DROP`,
    })
    const total = await copyInto('pg_temp.em_staged_documents', insert, context)
    const skips = onDuplicate === 'skip'
    const merged = transaction.queue<{ inserted: string }>({
      text: `
        WITH written AS (
          INSERT INTO ${table} AS d (${COLUMNS})
          SELECT DISTINCT ON (id) ${COLUMNS} FROM pg_temp.em_staged_documents ORDER BY id, place ${skips ? 'ASC' : 'DESC'}
          ON CONFLICT (tenant_id, id) DO ${skips ? 'NOTHING' : `UPDATE SET ${REPLACE_ROW}`}
          RETURNING d.revision
        )
        SELECT count(*)::text AS inserted FROM written WHERE revision = 1`,
    })
    checkReferences([collection], context)
    return () => {
      const inserted = Number(merged.rows[0]?.inserted)
      return { inserted, overwritten: skips ? 0 : total - inserted, skipped: skips ? total - inserted : 0 }
    }
  },
}

async function copyInto(
  table: string,
  { collection, limits, tenant, documents }: BulkInsert,
  { transaction }: CommitContext,
): Promise<number> {
  const version = String(collection.version)
  let count = 0
  const chunks = copyChunks(documents, (document) => {
    const { id, value, check } = encodeDocument(collection, document, limits, true)
    const row = [tenant, id, value.json, value.dates, version]
    count++
    return check ? check.then(() => row) : row
  })
  await transaction.copy(`COPY ${table} (${COLUMNS}) FROM STDIN`, chunks)
  return count
}
