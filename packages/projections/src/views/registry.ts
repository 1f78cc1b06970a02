import { type Component, qualify, quoteBody, quoteLiteral } from '@ermine/migrations'
import { createInlineFunction } from '../inline/missed-events.ts'

/** A row of `em_projections`: what a view's live tables hold, whichever code is asking. */
export interface Registered {
  readonly name: string
  readonly kind: string
  readonly lifecycle: 'inline' | 'async'
  readonly version: number
  /** The stored types that it handles; null for all. */
  readonly types: readonly string[] | null
  /** False while the tables lack earlier events that only a build can give them. */
  readonly complete: boolean
  /** The head of the log when the projection was added. */
  readonly history: number
  /** The position of the first event that an inline view has missed. */
  readonly missed: number | null
}

export const projectionsComponent: Component = {
  name: 'projections',
  dataTables: ['em_missed'],
  beforeDelete: (schema, tenant) => `
    DELETE FROM ${qualify(schema, 'em_missed')} m WHERE ${tenant === undefined ? 'true' : `(SELECT tenant_id FROM ${qualify(schema, 'em_history')} WHERE position = m.position) = ${quoteLiteral(tenant)}`}`,
  steps: [
    {
      description: 'create the record of views',
      statements: (schema) => [
        `CREATE TABLE ${qualify(schema, 'em_projections')} (
  name text COLLATE "C" PRIMARY KEY,
  kind text NOT NULL,
  lifecycle text NOT NULL,
  version integer NOT NULL,
  types text[],
  complete boolean NOT NULL,
  history bigint NOT NULL
)`,
        `CREATE TABLE ${qualify(schema, 'em_missed')} (
  name text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (name, position)
)`,
        `CREATE TABLE ${qualify(schema, 'em_switches')} (id boolean PRIMARY KEY DEFAULT true CHECK (id), count bigint NOT NULL)`,
        `INSERT INTO ${qualify(schema, 'em_switches')} (count) VALUES (0)`,
        createInlineFunction(schema),
        // TRUNCATE frees the space at once, but needs a right of its own, and would wait for a dump.
        `CREATE FUNCTION ${qualify(schema, 'em_empty')}(emptied regclass) RETURNS void
LANGUAGE plpgsql AS ${quoteBody(`
BEGIN
  EXECUTE format('LOCK TABLE %1$s NOWAIT; TRUNCATE %1$s', emptied);
EXCEPTION WHEN lock_not_available OR insufficient_privilege THEN
  EXECUTE format('DELETE FROM %s', emptied);
END`)}`,
      ],
    },
  ],
}

/** An SQL expression for a JSON array of every `Registered`. */
export function registeredViews(schema: string): string {
  return `ARRAY(
    SELECT to_jsonb(p) || jsonb_build_object('missed', (SELECT min(position) FROM ${qualify(schema, 'em_missed')} WHERE name = p.name))
    FROM ${qualify(schema, 'em_projections')} p)`
}
