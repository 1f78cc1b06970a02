import { recordObject } from './bookkeeping.ts'
import type { Table } from './description.ts'
import type { Planning } from './plan.ts'
import { qualify, quoteIdentifier } from './sql-text.ts'
import { addColumn, createTable } from './table-ddl.ts'

/** Starts the fingerprint of every table. Its writer follows. */
export const TABLE_OF = 'table of '

export async function planTable(planning: Planning, table: Table): Promise<void> {
  const { run, plan, catalog, schema, allowDestructive } = planning
  const name = quoteIdentifier(table.name)
  const existing = catalog.relations.get(table.name)
  if (!existing) {
    plan.changes.push({
      description: `create table ${name}`,
      statements: [createTable(schema, table), recordObject(schema, table.name, TABLE_OF + table.writer)],
    })
    return
  }
  const writer = catalog.fingerprints.get(table.name)?.slice(TABLE_OF.length)
  if (writer === undefined) {
    plan.obstacles.push(`${name} exists, and Ermine did not create it. Give the projection another name.`)
    return
  }
  const remedy = 'Restore the definition, or give the projection a new name to build it afresh.'
  if (writer !== table.writer) {
    plan.obstacles.push(`${name} was built as ${writer}, but the config says ${table.writer}. ${remedy}`)
    return
  }
  const wantedKey = table.primaryKey.toSorted().join(', ')
  const existingKey = existing.primaryKey.toSorted().join(', ')
  if (wantedKey !== existingKey) {
    plan.obstacles.push(
      `The key of ${name} is (${existingKey}), but the config says (${wantedKey}). ${remedy}`,
    )
    return
  }
  const hasRows = async () => (await run(`SELECT FROM ${qualify(schema, table.name)} LIMIT 1`)).length > 0
  const types = new Map(existing.columns)
  for (const column of table.columns) {
    const type = types.get(column.name)
    const label = `${name}.${quoteIdentifier(column.name)}`
    if (type === undefined && column.generated && !allowDestructive && (await hasRows())) {
      plan.obstacles.push(
        `Adding the column ${label} rewrites the table, and blocks it meanwhile. Consent with \`erminedb migrate --allow-destructive\`.`,
      )
    } else if (type === undefined) {
      plan.changes.push({
        description: `add column ${label}`,
        statements: [addColumn(schema, table, column)],
      })
    } else if (type !== column.type) {
      plan.obstacles.push(`Column ${label} is ${type}, but the config says ${column.type}. ${remedy}`)
    }
  }
}
