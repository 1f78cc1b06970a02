import { OBJECTS_TABLE, STEPS_TABLE } from './bookkeeping.ts'
import type { RunSql } from './description.ts'
import { qualify } from './sql-text.ts'

/** What a schema holds now. */
export interface Catalog {
  readonly schemaExists: boolean
  /** Every name that a new table or index could collide with. */
  readonly relations: ReadonlyMap<string, Relation>
  /** The last step applied, by component. */
  readonly steps: ReadonlyMap<string, number>
  /** The objects that Ermine created, by name. */
  readonly fingerprints: ReadonlyMap<string, string>
  /** The schema of each extension in the database. */
  readonly extensions: ReadonlyMap<string, string>
}

export interface Relation {
  /** Name and type of each column. */
  readonly columns: readonly (readonly [string, string])[]
  readonly primaryKey: readonly string[]
  readonly foreignKeys: readonly string[]
}

const RELATIONS = `
  SELECT c.relname::text AS name,
    json_build_object(
      'columns', ARRAY(
        SELECT ARRAY[a.attname::text, format_type(a.atttypid, a.atttypmod)]
        FROM pg_attribute a
        WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
      'primaryKey', ARRAY(
        SELECT a.attname::text
        FROM pg_constraint p, unnest(p.conkey) WITH ORDINALITY AS k (attnum, place), pg_attribute a
        WHERE p.conrelid = c.oid AND p.contype = 'p' AND a.attrelid = c.oid AND a.attnum = k.attnum
        ORDER BY k.place),
      'foreignKeys', ARRAY(SELECT conname::text FROM pg_constraint WHERE conrelid = c.oid AND contype = 'f')
    )::text AS relation
  FROM pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid
  WHERE n.nspname = $1`

export async function readCatalog(run: RunSql, schema: string): Promise<Catalog> {
  const rows = await run<{ name: string | null; relation: string }>(RELATIONS, [schema])
  const relations = new Map<string, Relation>()
  for (const row of rows) if (row.name !== null) relations.set(row.name, JSON.parse(row.relation))

  const pairs = async (text: string) =>
    relations.has(STEPS_TABLE) ? await run<{ key: string; value: string }>(text) : []
  const steps = await pairs(
    `SELECT component AS key, max(step)::text AS value FROM ${qualify(schema, STEPS_TABLE)} GROUP BY 1`,
  )
  const objects = await pairs(
    `SELECT name AS key, fingerprint AS value FROM ${qualify(schema, OBJECTS_TABLE)}`,
  )

  const extensions = await run<{ key: string; value: string }>(
    'SELECT e.extname::text AS key, n.nspname::text AS value FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace',
  )

  return {
    extensions: new Map(extensions.map((row) => [row.key, row.value])),
    schemaExists: rows.length > 0,
    relations,
    steps: new Map(steps.map((row) => [row.key, Number(row.value)])),
    fingerprints: new Map(objects.map((row) => [row.key, row.value])),
  }
}
