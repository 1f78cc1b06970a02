import { type CommitContext, type CommitStep, Stage } from '../commit/commit-step.ts'
import { type CopyColumns, type CopyRow, copyInto } from '../connections/copy-format.ts'
import { copyChunks } from '../connections/copy-rows.ts'
import { checkOptions, rules } from '../options/check-options.ts'
import type { DocumentMetadata } from './document-session.ts'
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
  /** Each item is `{ document, metadata }`, as `loadWithMetadata` gives it. */
  readonly withMetadata: boolean
  readonly onDuplicate: 'fail' | 'skip' | 'overwrite'
}

const COLUMNS: CopyColumns = {
  tenant_id: 'text',
  id: 'text',
  data: 'jsonb',
  dates: 'jsonb',
  schema_version: 'integer',
}
const WITH_METADATA: CopyColumns = {
  ...COLUMNS,
  revision: 'bigint',
  created_at: 'timestamptz',
  updated_at: 'timestamptz',
  deleted_at: 'timestamptz',
}

const METADATA = {
  revision: rules.required(rules.integer(1)),
  created: rules.required(rules.timestamp),
  updated: rules.required(rules.timestamp),
  deleted: {
    expected: `null or ${rules.timestamp.expected}`,
    test: (value: unknown) => value === null || rules.timestamp.test(value),
  },
}

const columnsOf = ({ withMetadata }: BulkInsert) => (withMetadata ? WITH_METADATA : COLUMNS)

/** Takes one insert for each commit. COPY cannot pass over a duplicate or meet a policy, so those go through a staging table. */
export const bulkInsertStep: CommitStep<BulkInsert, BulkInsertResult> = {
  stage: Stage.documents,
  async run(inserts, context) {
    const insert = inserts[0] as BulkInsert
    const { transaction, database } = context
    const { collection, onDuplicate } = insert
    const table = database.object(collection.table.name)
    if (onDuplicate === 'fail' && !database.rowSecurity) {
      const inserted = await copyDocuments(table, insert, context)
      checkReferences([collection], context)
      return () => ({ inserted, overwritten: 0, skipped: 0 })
    }

    transaction.queue({
      text: `
        CREATE TEMPORARY TABLE em_staged_documents (
          place bigint GENERATED ALWAYS AS IDENTITY,
          tenant_id text COLLATE "C", id text COLLATE "C", data jsonb, dates jsonb, schema_version integer,
          revision bigint, created_at timestamptz, updated_at timestamptz, deleted_at timestamptz
        ) ON COMMIT DROP`,
    })
    const total = await copyDocuments('pg_temp.em_staged_documents', insert, context)
    const skips = onDuplicate === 'skip'
    const columns = Object.keys(columnsOf(insert)).join(', ')
    const staged = `${columns} FROM pg_temp.em_staged_documents`
    const source =
      onDuplicate === 'fail'
        ? `SELECT ${staged}`
        : `SELECT DISTINCT ON (id) ${staged} ORDER BY id, place ${skips ? 'ASC' : 'DESC'}
          ON CONFLICT (tenant_id, id) DO ${skips ? 'NOTHING' : `UPDATE SET ${REPLACE_ROW}`}`
    const merged = transaction.queue<{ inserted: string }>({
      text: `
        WITH written AS (
          INSERT INTO ${table} AS d (${columns})
          ${source}
          RETURNING d.xmax = 0 AS is_new
        )
        SELECT count(*)::text AS inserted FROM written WHERE is_new`,
    })
    checkReferences([collection], context)
    return () => {
      const inserted = Number(merged.rows[0]?.inserted)
      return { inserted, overwritten: skips ? 0 : total - inserted, skipped: skips ? total - inserted : 0 }
    }
  },
}

async function copyDocuments(
  table: string,
  insert: BulkInsert,
  { transaction }: CommitContext,
): Promise<number> {
  const { collection, limits, tenant, documents, withMetadata } = insert
  const columns = columnsOf(insert)
  let count = 0
  const chunks = copyChunks(documents, columns, (item) => {
    const { document, metadata } = withMetadata
      ? ((item ?? {}) as { document?: unknown; metadata?: DocumentMetadata })
      : { document: item }
    const { id, value, check } = encodeDocument(collection, document, limits, true)
    const row = [
      tenant,
      id,
      value.json,
      value.dates,
      collection.version,
      ...(withMetadata ? metadataFields(metadata) : []),
    ]
    count++
    return check ? check.then(() => row) : row
  })
  await transaction.copy(copyInto(table, columns), chunks)
  return count
}

function metadataFields(metadata: DocumentMetadata | undefined): CopyRow {
  const now = new Date()
  const { revision, created, updated, deleted } = metadata ?? {
    revision: 1,
    created: now,
    updated: now,
    deleted: null,
  }
  if (metadata !== undefined) checkOptions("a document's metadata", metadata, METADATA, 'VALIDATION_FAILED')
  return [revision, created.getTime(), updated.getTime(), deleted?.getTime() ?? null]
}
