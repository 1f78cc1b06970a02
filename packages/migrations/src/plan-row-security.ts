/**
 * Row-level security is a second barrier between tenants. A transaction names its tenants in a local setting, and each
 * table of tenants' rows shows and takes only theirs. With no setting a statement fails, rather than finding nothing.
 */
import { forgetObject, recordObject } from './bookkeeping.ts'
import type { SchemaDescription } from './description.ts'
import { tenantTablesOfConfigs } from './plan-table.ts'
import { type Planning, requireConsent } from './planning.ts'
import { qualify, quoteBody, quoteIdentifier } from './sql-text.ts'

/** Holds an array of tenants, or `*` for all. */
export const TENANTS_SETTING = 'ermine.tenants'

const POLICY = 'em_tenant'
const FUNCTION = 'em_admitted'

export function planRowSecurity(
  planning: Planning,
  { components, tables, rowSecurity }: SchemaDescription,
): void {
  const { plan, catalog, schema, created } = planning
  const admitted = `${qualify(schema, FUNCTION)}()`
  const views = (admits: string | undefined) =>
    components.flatMap((component) => component.secure?.(schema, admits) ?? [])
  const hasPolicy = (name: string) =>
    !created.has(name) && catalog.relations.get(name)?.policies.includes(POLICY)
  if (!rowSecurity) {
    if (!catalog.fingerprints.has(FUNCTION)) return
    const opened = [...catalog.relations.keys()]
      .filter(hasPolicy)
      .flatMap((name) => [
        `DROP POLICY ${POLICY} ON ${qualify(schema, name)}`,
        `ALTER TABLE ${qualify(schema, name)} DISABLE ROW LEVEL SECURITY, NO FORCE ROW LEVEL SECURITY`,
      ])
    requireConsent(planning, 'It has row-level security, and the config lacks tenancy.rowLevelSecurity.', {
      description: 'turn row-level security off',
      statements: [...opened, ...views(undefined), forgetObject(schema, FUNCTION)],
    })
    return
  }

  // The subquery runs once for a statement, and gives null for all tenants.
  const admits = `(tenant_id = ANY ((SELECT ${admitted})::text[])) IS NOT FALSE`
  const isOn = catalog.fingerprints.has(FUNCTION)
  if (!isOn)
    plan.changes.push({
      description: 'turn row-level security on',
      statements: [createFunction(admitted), recordObject(schema, FUNCTION, 'row security')],
    })
  const names = [
    ...components.flatMap(({ tenantTables = [] }) => tenantTables),
    ...tables.flatMap(({ name, global }) => (global ? [] : name)),
    ...tenantTablesOfConfigs(catalog),
  ]
  const open = [...new Set(names)].filter((name) => !hasPolicy(name) || !catalog.relations.get(name)?.secured)
  for (const [index, name] of open.entries()) {
    const table = qualify(schema, name)
    plan.changes.push({
      description: `keep tenants apart in ${quoteIdentifier(name)}`,
      statements: [
        ...(hasPolicy(name) ? [] : [`CREATE POLICY ${POLICY} ON ${table} USING (${admits})`]),
        `ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`,
        ...(index === open.length - 1 ? views(admits) : []),
      ],
    })
  }
}

function createFunction(signature: string): string {
  return `CREATE OR REPLACE FUNCTION ${signature} RETURNS text[]
LANGUAGE plpgsql STABLE PARALLEL SAFE AS ${quoteBody(`
DECLARE
  named text := current_setting('${TENANTS_SETTING}', true);
BEGIN
  IF coalesce(named, '') = '' THEN
    RAISE insufficient_privilege USING MESSAGE =
      'this schema has row-level security, and the transaction names no tenant: set tenancy.rowLevelSecurity in the config, or SET ${TENANTS_SETTING} in SQL';
  END IF;
  RETURN nullif(named, '*')::text[];
END`)}`
}
