import { createBookkeeping, STEPS_TABLE } from './bookkeeping.ts'
import { readCatalog } from './catalog.ts'
import type { RunSql, SchemaDescription } from './description.ts'
import { planIndexes } from './plan-indexes.ts'
import { planRowSecurity } from './plan-row-security.ts'
import { planComponent, planScripts } from './plan-steps.ts'
import { planTable } from './plan-table.ts'
import type { Plan, PlanOptions } from './planning.ts'
import { quoteIdentifier } from './sql-text.ts'

/** Compares a description with what the database holds. It only reads. */
export async function planMigration(
  run: RunSql,
  schema: string,
  wanted: SchemaDescription,
  { allowDestructive }: PlanOptions = {},
): Promise<Plan> {
  const catalog = await readCatalog(run, schema)
  const plan: Plan = { changes: [], afterwards: [], withheld: [], obstacles: [], edited: [] }
  const planning = { run, schema, catalog, plan, allowDestructive, created: new Set<string>() }
  const name = quoteIdentifier(schema)
  if (!catalog.schemaExists)
    plan.changes.push({
      description: `create schema ${name}`,
      statements: [`CREATE SCHEMA ${name}`],
      preliminary: true,
    })
  if (!catalog.relations.has(STEPS_TABLE))
    plan.changes.push({
      description: 'create the record of migrations',
      statements: createBookkeeping(schema),
      preliminary: true,
    })
  for (const component of wanted.components) planComponent(planning, component)
  for (const table of wanted.tables) await planTable(planning, table)
  await planIndexes(planning, wanted.tables)
  for (const entry of wanted.entries) await entry.plan(planning)
  planRowSecurity(planning, wanted)
  planScripts(planning, wanted)
  return plan
}
