import { FACTS_TABLE, OBJECTS_TABLE, STEPS_TABLE } from './bookkeeping.ts'
import type { RunSql } from './description.ts'
import { qualify } from './sql-text.ts'

/** What a schema holds now. */
export interface Catalog {
  readonly schemaExists: boolean
  /** Every name that a new table or index could collide with. */
  readonly relations: ReadonlyMap<string, Relation>
  readonly steps: readonly AppliedStep[]
  /** The objects that Ermine created, by name. */
  readonly fingerprints: ReadonlyMap<string, string>
  /** The columns that a migration created, by table. */
  readonly ownColumns: ReadonlyMap<string, readonly string[]>
  /** The schema of each extension in the database. */
  readonly extensions: ReadonlyMap<string, string>
}

export interface AppliedStep {
  readonly component: string
  readonly step: number
  readonly breaking: boolean
  readonly fingerprint: string | null
}

export interface Relation {
  /** Name and type of each column. */
  readonly columns: readonly (readonly [string, string])[]
  readonly primaryKey: readonly string[]
  /** The name of each foreign key, and whether the existing rows have been checked. */
  readonly foreignKeys: Readonly<Record<string, boolean>> | null
  /** True for an index whose build has not finished. */
  readonly invalid: boolean
  readonly unique: boolean
  readonly policies: readonly string[]
  /** Whether its policies bind its owner too. */
  readonly secured: boolean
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
      'foreignKeys', (SELECT json_object_agg(conname, convalidated) FROM pg_constraint WHERE conrelid = c.oid AND contype = 'f'),
      'invalid', EXISTS (SELECT FROM pg_index WHERE indexrelid = c.oid AND NOT indisvalid),
      'unique', EXISTS (SELECT FROM pg_index WHERE indexrelid = c.oid AND indisunique),
      'policies', ARRAY(SELECT polname::text FROM pg_policy WHERE polrelid = c.oid),
      'secured', c.relrowsecurity AND c.relforcerowsecurity
    )::text AS relation
  FROM pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid
  WHERE n.nspname = $1`

export async function readCatalog(run: RunSql, schema: string): Promise<Catalog> {
  const rows = await run<{ name: string | null; relation: string }>(RELATIONS, [schema])
  const relations = new Map<string, Relation>()
  for (const row of rows) if (row.name !== null) relations.set(row.name, JSON.parse(row.relation))

  const records = `,
    'steps', ARRAY(SELECT to_json(s) FROM ${qualify(schema, STEPS_TABLE)} s),
    'objects', ARRAY(SELECT ARRAY[name, fingerprint] FROM ${qualify(schema, OBJECTS_TABLE)} ORDER BY name),
    'columns', ARRAY(
      SELECT json_build_array(relation, array_agg(name ORDER BY name)) FROM ${qualify(schema, FACTS_TABLE)}
      WHERE kind = 'column' GROUP BY relation)`
  const [row] = await run<{ rest: string }>(`
    SELECT json_build_object(
      'extensions', ARRAY(SELECT ARRAY[extname, nspname] FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace)
      ${relations.has(STEPS_TABLE) ? records : ''})::text AS rest`)
  const { extensions, steps = [], objects, columns } = JSON.parse(row?.rest ?? '{}')
  return {
    schemaExists: rows.length > 0,
    relations,
    steps,
    fingerprints: new Map(objects),
    ownColumns: new Map(columns),
    extensions: new Map(extensions),
  }
}
