import { recordObject } from './bookkeeping.ts'
import type { Catalog, Relation } from './catalog.ts'
import type { Table } from './description.ts'
import { hasRows, offerDrop, type Planning, requireConsent } from './planning.ts'
import { qualify, quoteIdentifier } from './sql-text.ts'
import { addColumn, createTable } from './table-ddl.ts'

/** Starts the fingerprint of every table. Its writer follows. */
export const TABLE_OF = 'table of '

export const GLOBAL_WRITER = 'global documents'

/** The tables that follow from any config, also from one of the past. */
export function tablesOfConfigs({ relations, fingerprints }: Catalog): string[] {
  return [...relations.keys()].filter((name) => fingerprints.get(name)?.startsWith(TABLE_OF)).sort()
}

export function tenantTablesOfConfigs(catalog: Catalog): string[] {
  return tablesOfConfigs(catalog).filter(
    (name) => catalog.fingerprints.get(name) !== TABLE_OF + GLOBAL_WRITER,
  )
}

export async function planTable(planning: Planning, table: Table): Promise<void> {
  const { plan, catalog, schema } = planning
  const name = quoteIdentifier(table.name)
  const existing = catalog.relations.get(table.name)
  if (!existing) return planCreation(planning, table)
  const writer = catalog.fingerprints.get(table.name)?.slice(TABLE_OF.length)
  const [wantedKey, existingKey] = [table, existing].map(({ primaryKey }) => primaryKey.toSorted().join(', '))
  if (writer === undefined) {
    plan.obstacles.push(`${name} exists, and Ermine did not create it. Give the projection another name.`)
  } else if (writer !== table.writer) {
    plan.obstacles.push(
      `${name} was built for ${writer}, but the config says ${table.writer}. Restore the definition, or give it a new name.`,
    )
  } else if (wantedKey === existingKey) {
    await planColumns(planning, table, existing)
  } else {
    const fault = `The key of ${name} is (${existingKey}), but the config says (${wantedKey}).`
    const drop = {
      description: `drop table ${name} and build it again`,
      statements: [`DROP TABLE ${qualify(schema, table.name)}`],
    }
    if (!table.derived) plan.obstacles.push(`${fault} Restore that key.`)
    else if (requireConsent(planning, fault, drop)) planCreation(planning, table)
  }
}

function planCreation({ plan, schema, created }: Planning, table: Table): void {
  created.add(table.name)
  plan.changes.push({
    description: `create table ${quoteIdentifier(table.name)}`,
    statements: [createTable(schema, table), recordObject(schema, table.name, TABLE_OF + table.writer)],
  })
}

async function planColumns(planning: Planning, table: Table, existing: Relation): Promise<void> {
  const { plan, catalog, schema } = planning
  const types = new Map(existing.columns)
  const alter = `ALTER TABLE ${qualify(schema, table.name)}`
  const labelOf = (column: string) => `${quoteIdentifier(table.name)}.${quoteIdentifier(column)}`
  for (const column of table.columns) {
    const [type, label, quoted] = [types.get(column.name), labelOf(column.name), quoteIdentifier(column.name)]
    if (type === undefined) {
      const change = { description: `add column ${label}`, statements: [addColumn(schema, table, column)] }
      if (column.generated && (await hasRows(planning, table.name)))
        requireConsent(planning, 'A new reference rewrites its table, and blocks it meanwhile.', change)
      else plan.changes.push(change)
    } else if (type !== column.type) {
      requireConsent(planning, `Column ${label} is ${type}, but the config says ${column.type}.`, {
        description: `convert column ${label} to ${column.type}`,
        statements: [`${alter} ALTER ${quoted} TYPE ${column.type} USING ${quoted}::text::${column.type}`],
      })
    }
  }
  for (const column of catalog.ownColumns.get(table.name) ?? []) {
    if (types.has(column) && !table.columns.some(({ name }) => name === column))
      offerDrop(planning, {
        description: `drop column ${labelOf(column)}`,
        statements: [`${alter} DROP ${quoteIdentifier(column)}`],
      })
  }
}
