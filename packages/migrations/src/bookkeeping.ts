import { qualify, quoteLiteral } from './sql-text.ts'

export const STEPS_TABLE = 'em_migrations'
export const OBJECTS_TABLE = 'em_objects'

export function createBookkeeping(schema: string): string[] {
  return [
    `CREATE TABLE ${qualify(schema, STEPS_TABLE)} (
  component text NOT NULL,
  step integer NOT NULL,
  applied_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (component, step)
)`,
    `CREATE TABLE ${qualify(schema, OBJECTS_TABLE)} (
  name text PRIMARY KEY,
  fingerprint text NOT NULL
)`,
  ]
}

export function recordStep(schema: string, component: string, step: number): string {
  return `INSERT INTO ${qualify(schema, STEPS_TABLE)} (component, step) VALUES (${quoteLiteral(component)}, ${step})`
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
