import { createBookkeeping, recordStep, STEPS_TABLE } from './bookkeeping.ts'
import { type Catalog, readCatalog } from './catalog.ts'
import type { Component, RunSql, SchemaDescription } from './description.ts'
import { planIndexes } from './plan-indexes.ts'
import { planTable } from './plan-table.ts'
import { quoteIdentifier } from './sql-text.ts'

export interface Plan {
  /** In the order to apply them. */
  readonly changes: Change[]
  /** Drops that the config calls for and nothing needs. With consent they are among the changes instead. */
  readonly withheld: Change[]
  /** Differences that the changes cannot mend, each with its remedy. */
  readonly obstacles: string[]
}

export interface Change {
  readonly description: string
  readonly statements: readonly string[]
}

export interface PlanOptions {
  /** Consent to changes that drop or rewrite. */
  readonly allowDestructive?: boolean | undefined
}

/** What each part of planning looks at, and the plan that it adds to. */
export interface Planning extends PlanOptions {
  readonly run: RunSql
  readonly schema: string
  readonly catalog: Catalog
  readonly plan: Plan
}

/** Compares a description with what the database holds. It only reads. */
export async function planMigration(
  run: RunSql,
  schema: string,
  wanted: SchemaDescription,
  { allowDestructive }: PlanOptions = {},
): Promise<Plan> {
  const catalog = await readCatalog(run, schema)
  const plan: Plan = { changes: [], withheld: [], obstacles: [] }
  const planning = { run, schema, catalog, plan, allowDestructive }
  if (!catalog.schemaExists) {
    const name = quoteIdentifier(schema)
    plan.changes.push({ description: `create schema ${name}`, statements: [`CREATE SCHEMA ${name}`] })
  }
  if (!catalog.relations.has(STEPS_TABLE)) {
    plan.changes.push({
      description: 'create the record of migrations',
      statements: createBookkeeping(schema),
    })
  }
  for (const component of wanted.components) planComponent(planning, component)
  for (const table of wanted.tables) await planTable(planning, table)
  planIndexes(planning, wanted.tables)
  for (const entry of wanted.entries) await entry.plan(planning)
  return plan
}

function planComponent({ plan, catalog, schema }: Planning, component: Component): void {
  const applied = catalog.steps.get(component.name) ?? 0
  if (applied > component.steps.length) {
    plan.obstacles.push(
      `A newer Ermine has changed the ${component.name} tables (to step ${applied}; this version knows ${component.steps.length}). Upgrade the erminedb package.`,
    )
  }
  for (const [index, step] of component.steps.entries()) {
    if (index < applied) continue
    plan.changes.push({
      description: step.description,
      statements: [...step.statements(schema), recordStep(schema, component.name, index + 1)],
    })
  }
}
