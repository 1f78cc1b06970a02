/** The schemas and databases that Ermine makes for single tenants. */
import { digest, MAX_IDENTIFIER_BYTES, quoteIdentifier, quoteLiteral } from '@ermine/migrations'
import type { Gateway } from '../commit/gateway.ts'
import { runAlone, runIn } from '../databases/run-sql.ts'
import { show } from '../errors/describe.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'
import { pause } from '../time/pause.ts'

/** Readable, and different for any two names, whatever their case, script or length. */
export function nameFor(prefix: string, tenant: string, ...context: string[]): string {
  const suffix = `_${digest(JSON.stringify([prefix, tenant, ...context]), 16)}`
  return (
    `${prefix}_${tenant}`
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '_')
      .replace(/^pg_/, 'pg')
      .slice(0, MAX_IDENTIFIER_BYTES - suffix.length) + suffix
  )
}

export async function createDatabase(server: Gateway, name: string, { signal }: Abortable): Promise<void> {
  const run = runAlone(server, { signal })
  for (let attempt = 1; ; attempt++) {
    try {
      const found = await run(`SELECT FROM pg_database WHERE datname = ${quoteLiteral(name)}`)
      if (found.length === 0) await run(`CREATE DATABASE ${quoteIdentifier(name)}`)
      return
    } catch (error) {
      // Somebody else has just created it, or is connected to the template.
      const isRace =
        hasCode(error, 'DATABASE_ERROR') && ['42P04', '23505', '55006'].includes(error.sqlState ?? '')
      if (!isRace || attempt === 3) throw error
      await pause(100, signal)
    }
  }
}

export async function dropDatabase(server: Gateway, name: string, { signal }: Abortable): Promise<void> {
  await runAlone(server, { signal })(`DROP DATABASE IF EXISTS ${quoteIdentifier(name)} WITH (FORCE)`)
}

const DEPENDANTS = `
  SELECT DISTINCT pg_describe_object(classid, objid, objsubid) AS dependant
  FROM pg_depend, pg_namespace n
  WHERE nspname = $1 AND deptype = 'n'
    AND (refclassid, refobjid) IN (SELECT classid, objid FROM pg_depend WHERE (refclassid, refobjid) = (n.tableoid, n.oid))
    AND coalesce((pg_identify_object(classid, objid, 0)).schema, (pg_identify_object_as_address(classid, objid, 0)).object_names[1])
      NOT IN (nspname, quote_ident(nspname))
  ORDER BY 1`

/** Dropping a schema would take these with it, such as a report over all tenants. */
export async function refuseDependants(
  server: Gateway,
  schema: string,
  { signal }: Abortable,
): Promise<void> {
  const rows = await runAlone(server, { signal })<{ dependant: string }>(DEPENDANTS, [schema])
  if (rows.length === 0) return
  throw new ErmineError(
    'REFERENCE_VIOLATED',
    `The schema ${show(schema)} cannot be dropped, because these objects outside it depend on it: ${rows.map(({ dependant }) => dependant).join('; ')}. Drop or change them first.`,
  )
}

export async function dropSchema(server: Gateway, schema: string, { signal }: Abortable): Promise<void> {
  await server.transact(
    async (transaction) => {
      transaction.queue({ text: "SET LOCAL lock_timeout = '5s'" })
      await runIn(transaction)(`DROP SCHEMA IF EXISTS ${quoteIdentifier(schema)} CASCADE`)
    },
    { signal },
  )
}
