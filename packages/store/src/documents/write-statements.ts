import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Database } from '../databases/database.ts'
import { type ConflictCode, raiseConflict } from '../errors/conflicts.ts'
import type { Collection } from './collection.ts'
import type { Guarded, Put } from './document-write.ts'

/** Microseconds at creation, as text. */
export const BORN = `(date_part('epoch', d.created_at) * 1000000)::bigint::text`

export interface WrittenRow {
  readonly revision: string
  readonly born: string
}

const keysOf = (writes: readonly Guarded[]) => [
  arrayOf(writes, ({ write }) => write.tenant),
  arrayOf(writes, ({ write }) => write.id),
]

const expectationsOf = (writes: readonly Guarded[]) => [
  arrayOf(writes, ({ expected }) => expected?.revision ?? null),
  arrayOf(writes, ({ expected }) => expected?.born ?? null),
]

function refusal(database: Database, code: ConflictCode, name: string, actual?: string): string {
  const facts = { document: `${name}::text`, tenant: 'w.tenant_id', id: 'w.id' }
  return raiseConflict(database.schema, code, actual ? { ...facts, expected: 'w.revision', actual } : facts)
}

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
    arrayOf(writes, ({ write }) => write.value.json),
    arrayOf(writes, ({ write }) => write.value.dates),
  ]
  const upsert = (source: string) => `
    INSERT INTO ${database.object(collection.table.name)} AS d (tenant_id, id, data, dates)
    SELECT ${source}
    ON CONFLICT (tenant_id, id) DO UPDATE
    SET data = excluded.data, dates = excluded.dates, revision = d.revision + 1, updated_at = excluded.updated_at`

  if (writes.every(({ write, expected }) => write.kind === 'store' && !expected && !write.sighting)) {
    return { text: upsert('* FROM unnest($1::text[], $2::text[], $3::jsonb[], $4::jsonb[])'), values }
  }
  return {
    text: `
      WITH wanted AS (
        SELECT *
        FROM unnest($1::text[], $2::text[], $3::jsonb[], $4::jsonb[], $5::bigint[], $6::text[], $7::text[])
          WITH ORDINALITY AS w (tenant_id, id, data, dates, revision, born, kind, place)
      ), written AS (
        ${upsert('tenant_id, id, data, dates FROM wanted')}
        RETURNING d.tenant_id, d.id, d.revision, ${BORN} AS born
      )
      SELECT r.revision::text AS revision, r.born,
        CASE
          WHEN w.kind = 'insert' AND r.revision > 1 THEN ${refusal(database, 'ALREADY_EXISTS', '$8')}
          WHEN w.revision <> r.revision - 1 OR w.born <> r.born
            THEN ${refusal(database, 'VERSION_CONFLICT', '$8', 'r.revision - 1')}
          WHEN w.kind = 'update' AND r.revision = 1 THEN ${refusal(database, 'NOT_FOUND', '$8')}
        END AS refusal
      FROM wanted w LEFT JOIN written r ON (r.tenant_id, r.id) = (w.tenant_id, w.id)
      ORDER BY w.place`,
    values: [
      ...values,
      ...expectationsOf(writes),
      arrayOf(writes, ({ write }) => write.kind),
      collection.name,
    ],
  }
}

/** Locks the documents that exist, in the order given, and aborts the transaction unless each is as expected. */
export function lockDocuments(
  database: Database,
  collection: Collection,
  writes: readonly Guarded[],
): Statement {
  return {
    text: `
      SELECT CASE WHEN w.revision <> coalesce(r.revision, 0) OR w.born <> r.born
        THEN ${refusal(database, 'VERSION_CONFLICT', '$5', 'coalesce(r.revision, 0)')} END AS refusal
      FROM unnest($1::text[], $2::text[], $3::bigint[], $4::text[]) AS w (tenant_id, id, revision, born)
      LEFT JOIN LATERAL (
        SELECT d.revision, ${BORN} AS born
        FROM ${database.object(collection.table.name)} d
        WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id)
        FOR UPDATE
      ) r ON true`,
    values: [...keysOf(writes), ...expectationsOf(writes), collection.name],
  }
}

export function deleteRows(
  database: Database,
  collection: Collection,
  rows: readonly { readonly tenant: string; readonly id: string }[],
): Statement {
  return {
    text: `
      DELETE FROM ${database.object(collection.table.name)} d
      USING unnest($1::text[], $2::text[]) AS w (tenant_id, id)
      WHERE (d.tenant_id, d.id) = (w.tenant_id, w.id)`,
    values: [arrayOf(rows, (row) => row.tenant), arrayOf(rows, (row) => row.id)],
  }
}
