import { qualify, quoteBody } from '@ermine/migrations'
import type { Database, Statement } from '@ermine/store'

/** The timeout covers only this wait, and the caller's own is put back. */
export function createLockFunction(schema: string): string {
  return `CREATE FUNCTION ${qualify(schema, 'em_lock_stream')}(tenant text, stream text, timeout text) RETURNS void
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  usual text := current_setting('lock_timeout');
BEGIN
  PERFORM set_config('lock_timeout', timeout, true);
  INSERT INTO ${qualify(schema, 'em_streams')} AS s (tenant_id, id, version) VALUES (tenant, stream, 0)
  ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version WHERE false;
  PERFORM set_config('lock_timeout', usual, true);
END`)}`
}

/** Takes the lock that every append to the stream needs, whether or not the stream exists. */
export function lockStream(database: Database, tenant: string, stream: string, timeout: number): Statement {
  return {
    text: `SELECT ${database.object('em_lock_stream')}($1, $2, $3)::text`,
    values: [tenant, stream, String(Math.ceil(timeout))],
  }
}
