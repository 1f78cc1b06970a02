import { qualify, quoteLiteral } from './sql-text.ts'

export const STEPS_TABLE = 'em_migrations'
export const OBJECTS_TABLE = 'em_objects'
export const FACTS_TABLE = 'em_facts'
export const LEASE_TABLE = 'em_index_lease'

export const BOOKKEEPING_TABLES = [STEPS_TABLE, OBJECTS_TABLE, FACTS_TABLE, LEASE_TABLE]

export function createBookkeeping(schema: string): string[] {
  return [
    `CREATE TABLE ${qualify(schema, STEPS_TABLE)} (
  component text NOT NULL,
  step integer NOT NULL,
  applied_at timestamptz NOT NULL DEFAULT now(),
  breaking boolean NOT NULL DEFAULT true,
  fingerprint text,
  PRIMARY KEY (component, step)
)`,
    `CREATE TABLE ${qualify(schema, OBJECTS_TABLE)} (
  name text PRIMARY KEY,
  fingerprint text NOT NULL
)`,
    `CREATE TABLE ${qualify(schema, FACTS_TABLE)} (
  relation text NOT NULL,
  kind text NOT NULL,
  name text NOT NULL,
  detail text NOT NULL,
  PRIMARY KEY (relation, kind, name)
)`,
    `CREATE TABLE ${qualify(schema, LEASE_TABLE)} (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  owner text NOT NULL,
  expires_at timestamptz NOT NULL
)`,
  ]
}

export function recordStep(
  schema: string,
  component: string,
  step: number,
  breaking: boolean,
  fingerprint?: string,
): string {
  const values = [quoteLiteral(component), step, breaking, fingerprint ? quoteLiteral(fingerprint) : 'NULL']
  return `INSERT INTO ${qualify(schema, STEPS_TABLE)} (component, step, breaking, fingerprint) VALUES (${values.join(', ')})`
}

/** Marks an object as Ermine's. Objects without such a row are never changed. */
export function recordObject(schema: string, name: string, fingerprint: string): string {
  return `INSERT INTO ${qualify(schema, OBJECTS_TABLE)} (name, fingerprint)
VALUES (${quoteLiteral(name)}, ${quoteLiteral(fingerprint)})
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint`
}

export function forgetObject(schema: string, name: string): string {
  return `DELETE FROM ${qualify(schema, OBJECTS_TABLE)} WHERE name = ${quoteLiteral(name)}`
}
