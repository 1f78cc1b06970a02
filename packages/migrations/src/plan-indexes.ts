import { forgetObject, recordObject } from './bookkeeping.ts'
import type { ForeignKey, Index, Table } from './description.ts'
import { TENANTS_SETTING } from './plan-row-security.ts'
import { type Change, hasRows, offerDrop, type Planning } from './planning.ts'
import { qualify, quoteBody, quoteIdentifier, quoteLiteral } from './sql-text.ts'
import { addForeignKey, createIndex } from './table-ddl.ts'

/** Not the store's schema, which could be dropped from under the other stores that use the extension. */
const EXTENSION_SCHEMA = 'public'

const indexOf = (table: Table) => `index of ${table.name}`
const foreignKeyOf = (table: Table) => `foreign key of ${table.name}`

/** Plans the indexes and foreign keys of tables that exist by then. Those made by hand are left alone. */
export async function planIndexes(planning: Planning, tables: readonly Table[]): Promise<void> {
  const { plan, catalog, created } = planning
  const extensions = new Map(catalog.extensions)
  for (const table of tables) {
    for (const index of table.indexes ?? []) {
      const built = created.has(table.name) ? undefined : catalog.relations.get(index.name)
      if (built && !built.invalid && built.unique === Boolean(index.unique)) continue
      const extension = index.operatorClass?.extension
      if (extension && !extensions.has(extension)) {
        extensions.set(extension, EXTENSION_SCHEMA)
        plan.changes.push(createExtension(extension))
      }
      await planIndex(planning, table, index, extensions.get(extension ?? '') ?? EXTENSION_SCHEMA)
    }
    for (const key of table.foreignKeys ?? []) await planForeignKey(planning, table, key)
    planDrops(planning, table)
  }
}

/** Whether a statement of the plan must run outside any transaction. */
export const isConcurrent = (statement: string) =>
  /^(create (unique )?|drop )index concurrently /i.test(statement)

async function planIndex(
  planning: Planning,
  table: Table,
  index: Index,
  extensionSchema: string,
): Promise<void> {
  const { plan, catalog, schema } = planning
  const [quoted, qualified] = [quoteIdentifier(index.name), qualify(schema, index.name)]
  const create = createIndex(schema, table, index, extensionSchema)
  const record = recordObject(schema, index.name, indexOf(table))
  const isBroken = catalog.relations.has(index.name) && !planning.created.has(table.name)
  if (!isBroken && !(await hasRows(planning, table.name))) {
    plan.changes.push({ description: `create index ${quoted}`, statements: [create, record] })
    return
  }
  // An invalid index still slows writes down, and a unique one refuses them.
  const undo = `DROP INDEX CONCURRENTLY IF EXISTS ${qualified}`
  plan.afterwards.push({
    description: `${isBroken ? 'repair' : 'create'} index ${quoted}`,
    statements: [
      record,
      ...(isBroken ? [undo] : []),
      create.replace(/^create (unique )?index/, '$& concurrently'),
    ],
    optional: !index.unique,
    undo,
  })
}

/** On a table with rows the key binds new writes at once, and the old rows are checked without blocking any. */
async function planForeignKey(planning: Planning, table: Table, key: ForeignKey): Promise<void> {
  const { plan, catalog, schema } = planning
  const quoted = quoteIdentifier(key.name)
  const isChecked = catalog.relations.get(table.name)?.foreignKeys?.[key.name]
  if (isChecked) return
  const isDeferred = isChecked === false || (await hasRows(planning, table.name))
  if (isChecked === undefined) {
    const statement = addForeignKey(schema, table, key) + (isDeferred ? ' not valid' : '')
    plan.changes.push({
      description: `add foreign key ${quoted}`,
      statements: [statement, recordObject(schema, key.name, foreignKeyOf(table))],
    })
  }
  if (!isDeferred) return
  const alter = `ALTER TABLE ${qualify(schema, table.name)}`
  // One statement, since under row-level security the check needs the setting of its own transaction.
  const check = `DO ${quoteBody(`
BEGIN
  PERFORM set_config('${TENANTS_SETTING}', '*', true);
  ${alter} VALIDATE CONSTRAINT ${quoted};
END`)}`
  plan.afterwards.push({ description: `check foreign key ${quoted}`, statements: [check] })
}

/** An index goes only after its successor is built, so that a unique rule has no gap. */
function planDrops(planning: Planning, table: Table): void {
  const { catalog, schema, plan } = planning
  const wanted = new Set([...(table.indexes ?? []), ...(table.foreignKeys ?? [])].map(({ name }) => name))
  for (const [name, fingerprint] of catalog.fingerprints) {
    if (wanted.has(name)) continue
    const quoted = quoteIdentifier(name)
    if (fingerprint === indexOf(table)) {
      const drop = `DROP INDEX CONCURRENTLY IF EXISTS ${qualify(schema, name)}`
      offerDrop(
        planning,
        { description: `drop index ${quoted}`, statements: [drop, forgetObject(schema, name)] },
        plan.afterwards,
      )
    } else if (fingerprint === foreignKeyOf(table)) {
      const drop = `ALTER TABLE ${qualify(schema, table.name)} DROP CONSTRAINT IF EXISTS ${quoted}`
      offerDrop(planning, {
        description: `drop foreign key ${quoted}`,
        statements: [drop, forgetObject(schema, name)],
      })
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
