/**
 * A process may go on with a tenant's last known place after the tenant has been removed. Where tenants share tables,
 * nothing is dropped that would stop it. So the site itself lists its tenants, and each commit checks that list under a
 * shared lock, which a removal takes exclusively before it deletes anything.
 */
import { qualify, quoteBody, quoteLiteral } from '@ermine/migrations'
import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Site } from '../databases/site.ts'
import { raiseConflict } from '../errors/conflicts.ts'
import type { Abortable } from '../time/abort.ts'

const TABLE = 'em_residents'

const lockOf = (schema: string, tenant: string) =>
  `${quoteLiteral(qualify(schema, TABLE))}::regclass::oid::int, hashtext(${tenant})`

export function createResidents(schema: string): string[] {
  const table = qualify(schema, TABLE)
  return [
    `CREATE TABLE ${table} (name text COLLATE "C" PRIMARY KEY)`,
    `CREATE FUNCTION ${qualify(schema, 'em_check_residents')}(tenants text[]) RETURNS void
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  tenant text;
BEGIN
  FOREACH tenant IN ARRAY tenants LOOP
    PERFORM pg_advisory_xact_lock_shared(${lockOf(schema, 'tenant')});
    IF current_setting('transaction_isolation') = 'read committed' THEN
      PERFORM FROM ${table} WHERE name = tenant;
    ELSE
      -- An older snapshot notices a removal only through the row's lock.
      PERFORM FROM ${table} WHERE name = tenant FOR KEY SHARE;
    END IF;
    IF NOT FOUND THEN
      PERFORM ${raiseConflict(schema, 'UNKNOWN_TENANT', { tenant: 'tenant' })};
    END IF;
  END LOOP;
END`)}`,
  ]
}

export function checkResidents(site: Site, tenants: Iterable<string>): Statement {
  return {
    text: `SELECT ${site.object('em_check_residents')}($1)::text`,
    values: [arrayOf([...tenants].sort())],
    prepared: true,
  }
}

export async function addResident(site: Site, tenant: string, { signal }: Abortable): Promise<void> {
  const statement = {
    text: `INSERT INTO ${site.object(TABLE)} VALUES ($1) ON CONFLICT DO NOTHING`,
    values: [tenant],
  }
  await site.transact((transaction) => transaction.queue(statement), { signal })
}

/** Waits for the tenant's open transactions. No later one can write. */
export async function evictResident(site: Site, tenant: string, { signal }: Abortable): Promise<void> {
  const texts = [
    `SELECT pg_advisory_xact_lock(${lockOf(site.schema, '$1')})::text`,
    `DELETE FROM ${site.object(TABLE)} WHERE name = $1`,
  ]
  await site.transact((transaction) => texts.map((text) => transaction.queue({ text, values: [tenant] })), {
    signal,
  })
}
