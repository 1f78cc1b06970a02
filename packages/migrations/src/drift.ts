/**
 * Each migration records what it changed in the catalog, as facts about Ermine's tables, views, sequences and
 * functions. Drift is the difference between that record and the catalog. So no DDL text is compared, a change made by
 * hand is never absorbed, and a printed script keeps the record as well as a migration does.
 */
import { BOOKKEEPING_TABLES, FACTS_TABLE, OBJECTS_TABLE } from './bookkeeping.ts'
import type { RunSql } from './description.ts'
import { qualify, quoteIdentifier, quoteLiteral } from './sql-text.ts'

/** A difference between a schema and what migrations made of it. */
export interface Drift {
  /** What was `added` is left alone. What is `missing` or `changed` may make Ermine fail, or break a guarantee. */
  readonly kind: 'added' | 'missing' | 'changed'
  readonly description: string
}

const COLUMNS = 'relation, kind, name, detail'

/** The indexes and foreign keys of the config are left out, because the plan compares those itself. */
function selectFacts(schema: string): string {
  const namespace = `(SELECT oid FROM pg_namespace WHERE nspname = ${quoteLiteral(schema)})`
  const listed = `(SELECT name FROM ${qualify(schema, OBJECTS_TABLE)})`
  return `SELECT relation::text COLLATE "default", kind, name::text COLLATE "default", detail COLLATE "default" FROM (
  WITH ours AS (
    SELECT oid, relname, relkind, relpersistence FROM pg_class
    WHERE relnamespace = ${namespace} AND relkind IN ('r', 'v', 'S')
      AND (left(relname, 3) = 'em_' OR relname IN ${listed}) AND relname NOT IN ('${BOOKKEEPING_TABLES.join("', '")}')
  )
  SELECT relname, CASE relkind WHEN 'r' THEN 'table' WHEN 'v' THEN 'view' ELSE 'sequence' END, relname,
    concat_ws(' ', CASE relpersistence WHEN 'u' THEN 'unlogged' END, 'cache ' || seqcache, 'increment ' || seqincrement)
  FROM ours LEFT JOIN pg_sequence ON seqrelid = ours.oid
  UNION ALL SELECT relname, 'column', attname,
    concat_ws(' ', format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'not null' END, CASE WHEN atthasdef THEN 'with a default' END)
  FROM ours JOIN pg_attribute ON attrelid = ours.oid WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT ours.relname, 'index', i.relname, concat_ws(' ', CASE WHEN indisunique THEN 'unique' END, CASE WHEN NOT indisvalid THEN 'invalid' END)
  FROM ours JOIN pg_index ON indrelid = ours.oid JOIN pg_class i ON i.oid = indexrelid WHERE i.relname NOT IN ${listed}
  UNION ALL SELECT relname, 'constraint', conname, '' FROM ours JOIN pg_constraint ON conrelid = ours.oid
  WHERE contype IN ('c', 'f') AND conname NOT IN ${listed}
  UNION ALL SELECT relname, 'trigger', tgname, CASE tgenabled WHEN 'D' THEN 'disabled' ELSE '' END
  FROM ours JOIN pg_trigger ON tgrelid = ours.oid WHERE NOT tgisinternal
  UNION ALL SELECT relname, 'policy', polname,
    CASE WHEN polwithcheck IS NULL AND polroles = '{0}' AND polcmd = '*' AND pg_get_expr(polqual, polrelid) ~ '^[(]+tenant_id = ANY .*em_admitted.* IS NOT FALSE[)]+$'
      THEN 'a barrier between tenants' ELSE 'another rule' END
  FROM ours JOIN pg_policy ON polrelid = ours.oid
  UNION ALL SELECT '', 'function', proname, 'with the checksum ' || sum(hashtext(prosrc))
  FROM pg_proc WHERE pronamespace = ${namespace} AND left(proname, 3) = 'em_' GROUP BY proname
) facts (${COLUMNS})`
}

/** The first goes before a migration's changes, and the others after them, all in one transaction. */
export function recordFacts(schema: string): { before: string; after: string[] } {
  const table = qualify(schema, FACTS_TABLE)
  const note = (setting: string) =>
    `SELECT length(set_config('ermine.${setting}', coalesce(json_agg(f), '[]')::text, true))::text AS noted FROM (${selectFacts(schema)}) f`
  const noted = (setting: string) =>
    `SELECT * FROM json_populate_recordset(NULL::${table}, current_setting('ermine.${setting}')::json)`
  const [gone, fresh] = [
    `${noted('before')} EXCEPT ${noted('after')}`,
    `${noted('after')} EXCEPT ${noted('before')}`,
  ]
  return {
    before: note('before'),
    after: [
      note('after'),
      `DELETE FROM ${table} WHERE (${COLUMNS}) IN (${gone})
  OR relation IN (SELECT relation FROM (${fresh}) f WHERE kind = 'table' AND relation NOT IN (SELECT relation FROM (${noted('before')}) b))`,
      `INSERT INTO ${table} ${fresh}
ON CONFLICT (relation, kind, name) DO UPDATE SET detail = excluded.detail`,
    ],
  }
}

interface Difference {
  readonly relation: string
  readonly kind: string
  readonly name: string
  readonly wanted: string | null
  readonly found: string | null
}

export async function readDrift(run: RunSql, schema: string): Promise<Drift[]> {
  const rows = await run<Difference>(`
    SELECT relation, kind, name, w.detail AS wanted, f.detail AS found
    FROM ${qualify(schema, FACTS_TABLE)} w FULL JOIN (${selectFacts(schema)}) f USING (relation, kind, name)
    WHERE w.detail IS DISTINCT FROM f.detail ORDER BY 1, 2, 3`)
  const isWhole = ({ kind }: Difference) => ['table', 'view', 'sequence', 'function'].includes(kind)
  const whole = new Set(
    rows
      .filter((row) => row.kind === 'table' && (row.wanted === null || row.found === null))
      .map((row) => row.relation),
  )
  return rows
    .filter((row) => isWhole(row) || !whole.has(row.relation))
    .map((row) => {
      const { relation, kind, name, wanted, found } = row
      const subject = `the ${kind} ${quoteIdentifier(name)}${isWhole(row) ? '' : ` of ${quoteIdentifier(relation)}`}`
      if (wanted === null) return { kind: 'added', description: `${subject} was added by hand` }
      if (found === null) return { kind: 'missing', description: `${subject} is missing` }
      return {
        kind: 'changed',
        description: `${subject} is ${found || 'plain'}, and should be ${wanted || 'plain'}`,
      }
    })
}
