import { createBookkeeping, recordObject, recordStep, STEPS_TABLE } from './bookkeeping.ts'
import { type Catalog, readCatalog } from './catalog.ts'
import type { Component, RunSql, SchemaDescription, Table } from './description.ts'
import { quoteIdentifier } from './sql-text.ts'
import { addColumn, createTable } from './table-ddl.ts'

export interface Plan {
  /** Additive changes, in the order to apply them. */
  readonly changes: Change[]
  /** Differences that no additive change can mend, each with its remedy. */
  readonly obstacles: string[]
}

export interface Change {
  readonly description: string
  readonly statements: readonly string[]
}

/** Compares a description with what the database holds. It only reads. */
export async function planMigration(run: RunSql, schema: string, wanted: SchemaDescription): Promise<Plan> {
  const catalog = await readCatalog(run, schema)
  const plan: Plan = { changes: [], obstacles: [] }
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
  for (const component of wanted.components) planComponent(plan, catalog, schema, component)
  for (const table of wanted.tables) planTable(plan, catalog, schema, table)
  return plan
}

function planComponent(plan: Plan, catalog: Catalog, schema: string, component: Component): void {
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

function planTable(plan: Plan, catalog: Catalog, schema: string, table: Table): void {
  const name = quoteIdentifier(table.name)
  const existing = catalog.relations.get(table.name)
  if (!existing) {
    plan.changes.push({
      description: `create table ${name}`,
      statements: [createTable(schema, table), recordObject(schema, table.name, 'table')],
    })
    return
  }
  if (!catalog.fingerprints.has(table.name)) {
    plan.obstacles.push(`${name} exists, and Ermine did not create it. Give the projection another name.`)
    return
  }
  const remedy = 'Restore the definition, or give the projection a new name to build it afresh.'
  const wantedKey = table.primaryKey.toSorted().join(', ')
  const existingKey = existing.primaryKey.toSorted().join(', ')
  if (wantedKey !== existingKey) {
    plan.obstacles.push(
      `The key of ${name} is (${existingKey}), but the config says (${wantedKey}). ${remedy}`,
    )
    return
  }
  const types = new Map(existing.columns)
  for (const column of table.columns) {
    const type = types.get(column.name)
    const label = `${name}.${quoteIdentifier(column.name)}`
    if (type === undefined) {
      plan.changes.push({
        description: `add column ${label}`,
        statements: [addColumn(schema, table, column)],
      })
    } else if (type !== column.type) {
      plan.obstacles.push(`Column ${label} is ${type}, but the config says ${column.type}. ${remedy}`)
    }
  }
}
