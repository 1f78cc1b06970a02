import { forgetObject, recordObject } from './bookkeeping.ts'
import type { Table } from './description.ts'
import type { Change, Planning } from './plan.ts'
import { qualify, quoteIdentifier, quoteLiteral } from './sql-text.ts'
import { addForeignKey, createIndex } from './table-ddl.ts'

/** Not the store's schema, which could be dropped from under the other stores that use the extension. */
const EXTENSION_SCHEMA = 'public'

const indexOf = (table: Table) => `index of ${table.name}`
const foreignKeyOf = (table: Table) => `foreign key of ${table.name}`

/** Plans the indexes and foreign keys of tables that exist by then. Those made by hand are left alone. */
export function planIndexes(planning: Planning, tables: readonly Table[]): void {
  const { plan, catalog, schema, allowDestructive } = planning
  const extensions = new Map(catalog.extensions)
  for (const table of tables) {
    for (const change of obsolete(planning, table))
      (allowDestructive ? plan.changes : plan.withheld).push(change)

    for (const index of table.indexes ?? []) {
      if (catalog.relations.has(index.name)) continue
      const extension = index.operatorClass?.extension
      if (extension && !extensions.has(extension)) {
        extensions.set(extension, EXTENSION_SCHEMA)
        plan.changes.push(createExtension(extension))
      }
      plan.changes.push({
        description: `create index ${quoteIdentifier(index.name)}`,
        statements: [
          createIndex(schema, table, index, extensions.get(extension ?? '') ?? EXTENSION_SCHEMA),
          recordObject(schema, index.name, indexOf(table)),
        ],
      })
    }
    for (const key of table.foreignKeys ?? []) {
      if (catalog.relations.get(table.name)?.foreignKeys.includes(key.name)) continue
      plan.changes.push({
        description: `add foreign key ${quoteIdentifier(key.name)}`,
        statements: [addForeignKey(schema, table, key), recordObject(schema, key.name, foreignKeyOf(table))],
      })
    }
  }
}

function* obsolete({ catalog, schema }: Planning, table: Table): Generator<Change> {
  const wanted = new Set([...(table.indexes ?? []), ...(table.foreignKeys ?? [])].map(({ name }) => name))
  for (const [name, fingerprint] of catalog.fingerprints) {
    if (wanted.has(name)) continue
    const quoted = quoteIdentifier(name)
    if (fingerprint === indexOf(table)) {
      const drop = `DROP INDEX IF EXISTS ${qualify(schema, name)}`
      yield { description: `drop index ${quoted}`, statements: [drop, forgetObject(schema, name)] }
    } else if (fingerprint === foreignKeyOf(table)) {
      const drop = `ALTER TABLE ${qualify(schema, table.name)} DROP CONSTRAINT IF EXISTS ${quoted}`
      yield { description: `drop foreign key ${quoted}`, statements: [drop, forgetObject(schema, name)] }
    }
  }
}

function createExtension(name: string): Change {
  return {
    description: `create extension ${name}`,
    statements: [
      // An extension belongs to the whole database, so the stores of other schemas may race for it.
      `SELECT pg_advisory_xact_lock(hashtextextended(${quoteLiteral(`ermine extension ${name}`)}, 0))::text`,
      `CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(name)} SCHEMA ${EXTENSION_SCHEMA}`,
    ],
  }
}
