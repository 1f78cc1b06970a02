import { arrayOf, JsonArray, rowsOf, type Statement, sparseArrayOf } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import { type ConflictCode, raiseConflict } from '../errors/conflicts.ts'
import type { Collection } from './collection.ts'
import { type DocumentRow, documentSelectList, microseconds } from './document-row.ts'
import type { Guarded, Put } from './document-write.ts'

const BORN = microseconds('d.created_at')

/** What a new value sets in a row that exists. It also ends a soft delete. The clock is read once the row is locked. */
export const REPLACE_ROW = `
  data = excluded.data, dates = excluded.dates, schema_version = excluded.schema_version,
  revision = d.revision + 1, updated_at = clock_timestamp(), deleted_at = excluded.deleted_at`

export interface RowKey {
  readonly tenant: string
  readonly id: string
}

export interface WrittenRow extends RowKey {
  readonly revision: string
  readonly born: string
}

export const WRITTEN_COLUMNS = `d.tenant_id AS tenant, d.id, d.revision::text AS revision, ${BORN} AS born`

export const keyParameters = (keys: readonly RowKey[]) => [
  arrayOf(keys, (key) => key.tenant),
  arrayOf(keys, (key) => key.id),
]

const keysOf = (writes: readonly Guarded[]) => keyParameters(writes.map(({ write }) => write))

const expectationsOf = (writes: readonly Guarded[]) => [
  arrayOf(writes, ({ expected }) => expected?.revision ?? null),
  arrayOf(writes, ({ expected }) => expected?.born ?? null),
  arrayOf(writes, ({ write }) => write.kind),
]

function refusal(database: Database, code: ConflictCode, name: string, actual?: string): string {
  const facts = { document: `${name}::text`, tenant: 'w.tenant_id', id: 'w.id' }
  return raiseConflict(database.schema, code, actual ? { ...facts, expected: 'w.revision', actual } : facts)
}

const PUT_ARRAYS = { tenant_id: '$1::text[]', id: '$2::text[]', data: '$3::text[]', dates: '$4::jsonb[]' }
const PLAIN_ROWS = `(${rowsOf(PUT_ARRAYS)}) w`
const GUARDED_ROWS = rowsOf({
  ...PUT_ARRAYS,
  revision: '$5::bigint[]',
  born: '$6::text[]',
  kind: '$7::text[]',
})

/**
 * Stores, inserts and updates, in the order given, which must name no document twice. Every one is an
 * upsert: the revision that it leaves tells what was there, and a broken condition aborts the transaction.
 * Returns a row for each write, unless none of them has a condition or a sighting.
 */
export function putDocuments(
  database: Database,
  collection: Collection,
  writes: readonly Guarded<Put>[],
): Statement<WrittenRow> {
  const values = [
    ...keysOf(writes),
    new JsonArray(
      'text',
      writes.map(({ write }) => write.value.json),
    ),
    sparseArrayOf(writes, ({ write }) => write.value.dates),
  ]
  const upsert = (source: string) => `
    INSERT INTO ${database.object(collection.table.name)} AS d (tenant_id, id, data, dates, schema_version)
    SELECT tenant_id, id, data::jsonb, dates, ${collection.version} FROM ${source}
    ON CONFLICT (tenant_id, id) DO UPDATE SET ${REPLACE_ROW}`

  if (writes.every(({ write, expected }) => write.kind === 'store' && !expected && !write.sighting)) {
    return {
      text: upsert(PLAIN_ROWS),
      values,
      prepared: true,
    }
  }
  return {
    text: `
      WITH wanted AS (${GUARDED_ROWS}), written AS (
        ${upsert('wanted')}
        WHERE d.deleted_at IS NULL OR (d.tenant_id, d.id) IN (SELECT tenant_id, id FROM wanted WHERE kind <> 'update')
        RETURNING d.tenant_id, d.id, d.revision, ${BORN} AS born
      )
      SELECT w.tenant_id AS tenant, w.id, r.revision::text AS revision, r.born,
        CASE
          WHEN w.kind = 'insert' AND r.revision > 1 THEN ${refusal(database, 'ALREADY_EXISTS', '$8')}
          WHEN w.revision <> coalesce(r.revision - 1, 0) OR w.born <> r.born
            THEN ${refusal(database, 'VERSION_CONFLICT', '$8', 'coalesce(r.revision - 1, 0)')}
          WHEN w.kind = 'update' AND coalesce(r.revision, 1) = 1 THEN ${refusal(database, 'NOT_FOUND', '$8')}
        END AS refusal
      FROM wanted w LEFT JOIN written r ON (r.tenant_id, r.id) = (w.tenant_id, w.id)`,
    values: [...values, ...expectationsOf(writes), collection.name],
    // The plan for a few rows compares each with each.
    prepared: writes.length <= 16,
  }
}

/**
 * Locks the documents that exist, in the order given. Aborts the transaction unless each is as expected, and
 * unless what is patched is visible and what is restored exists.
 */
export function lockAndCheck(
  database: Database,
  collection: Collection,
  writes: readonly Guarded[],
): Statement {
  return {
    text: `
      SELECT CASE
          WHEN w.revision <> coalesce(r.revision, 0) OR w.born <> r.born
            THEN ${refusal(database, 'VERSION_CONFLICT', '$6', 'coalesce(r.revision, 0)')}
          WHEN CASE WHEN w.kind IN ('patch', 'jsonPatch') THEN r.visible IS NOT TRUE ELSE w.kind = 'restore' AND r.revision IS NULL END
            THEN ${refusal(database, 'NOT_FOUND', '$6')}
        END AS refusal
      FROM unnest($1::text[], $2::text[], $3::bigint[], $4::text[], $5::text[]) AS w (tenant_id, id, revision, born, kind)
      LEFT JOIN LATERAL (
        SELECT d.revision, ${BORN} AS born, d.deleted_at IS NULL AS visible ${lockedRow(database, collection)}
      ) r ON true`,
    values: [...keysOf(writes), ...expectationsOf(writes), collection.name],
  }
}

/** Locks the documents that exist, in the order given. */
export function lockRows(database: Database, collection: Collection, keys: readonly RowKey[]): Statement {
  return {
    text: `
      SELECT count(*)::text AS count
      FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id), LATERAL (SELECT ${lockedRow(database, collection)}) r`,
    values: keyParameters(keys),
  }
}

/** The weaker lock lets another transaction check a foreign key to the row meanwhile. */
function lockedRow(database: Database, collection: Collection): string {
  return `FROM ${database.object(collection.table.name)} d WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id) FOR NO KEY UPDATE`
}

/** Reads rows that this transaction has locked. `condition` is SQL over the alias `d`. */
export function readRows(
  database: Database,
  collection: Collection,
  keys: readonly RowKey[],
  condition = 'true',
): Statement<DocumentRow & RowKey> {
  return {
    text: `
      SELECT d.tenant_id AS tenant, ${documentSelectList('d')}
      FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id)
      JOIN ${database.object(collection.table.name)} d ON (d.tenant_id, d.id) = (w.tenant_id, w.id)
      WHERE ${condition}`,
    values: keyParameters(keys),
  }
}

/** `table` is quoted and qualified. */
export function deleteRows(table: string, keys: readonly RowKey[]): Statement {
  return {
    text: `
      DELETE FROM ${table} d
      USING unnest($1::text[], $2::text[]) AS w (tenant_id, id)
      WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
    values: keyParameters(keys),
  }
}
