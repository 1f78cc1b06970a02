import { headPosition } from '@ermine/events'
import { type Entry, qualify, quoteLiteral } from '@ermine/migrations'
import { countSwitch, type Registered, tryGates, type View } from '@ermine/projections'
import { arrayOf, show } from '@ermine/store'
import { covers } from '../consumers/consumer.ts'
import { CHECKPOINTS } from './daemon-schema.ts'
import { keyOf } from './keys.ts'

/** Records each new view with its tables, so that from then on every writer, whatever its config, takes account of it. */
export function registerViews(views: readonly View[]): Entry {
  return {
    async plan({ run, schema, catalog, plan, created }) {
      const text = `SELECT to_jsonb(p)::text AS view FROM ${qualify(schema, 'em_projections')} p`
      const rows =
        views.length > 0 && catalog.relations.has('em_projections') ? await run<{ view: string }>(text) : []
      const registered = rows.map((row): Registered => JSON.parse(row.view))
      for (const view of views) {
        const { name, version, kind, lifecycle } = view.definition
        const known = registered.find((each) => each.name === name)
        const existing = view.tables.map(({ live, next }) =>
          [live, next].map((table) => !created.has(table.name)),
        )
        if (!known) {
          const isEmpty = !existing.flat().includes(true)
          plan.changes.push({
            description: `record the projection ${show(name)}`,
            statements: register(schema, view, isEmpty),
          })
        } else if (known.version === version && (known.kind !== kind || known.lifecycle !== lifecycle)) {
          plan.obstacles.push(
            `The projection ${show(name)} was built as ${known.lifecycle} ${known.kind}, but the config says ${lifecycle} ${kind}. Raise its version to ${version + 1}.`,
          )
        } else if (known.version === version) {
          if (existing.flat().includes(false))
            plan.changes.push({
              description: `mark the projection ${show(name)} for building`,
              statements: markIncomplete(schema, name),
            })
          if (!covers(known.types, view.scope.types))
            plan.changes.push({
              description: `record the new event types of the projection ${show(name)}`,
              statements: widenTypes(schema, view),
            })
        }
      }
    },
  }
}

/** Tables that are left from a forgotten projection count as version 0, which a build replaces. Their effects have been had. */
function register(schema: string, { definition, scope }: View, isEmpty: boolean): string[] {
  const { name, kind, lifecycle, version } = definition
  const object = (table: string) => qualify(schema, table)
  const head = headPosition({ object })
  const types = scope.types ? quoteLiteral(arrayOf(scope.types)) : 'NULL'
  const setComplete = (value: string) =>
    `UPDATE ${object('em_projections')} SET complete = ${value} WHERE name = ${quoteLiteral(name)}`
  const insert = `INSERT INTO ${object('em_projections')} (name, kind, lifecycle, version, types, complete, history)
VALUES (${quoteLiteral(name)}, '${kind}', '${lifecycle}', ${isEmpty ? version : 0}, ${types}, false, ${head})`
  if (lifecycle === 'inline') {
    // The head is read again behind the gates, since an append may have committed just before they closed.
    return [
      insert,
      countSwitch(schema),
      setComplete(
        `CASE WHEN ${isEmpty} AND history = 0 THEN ${tryGates(schema, scope.types)} ELSE false END`,
      ),
      setComplete(`complete AND ${head} = 0`),
    ]
  }
  // Only a build starts from snapshots.
  const hasSnapshots = `EXISTS (SELECT FROM ${object('em_snapshots')} WHERE projection = ${quoteLiteral(name)})`
  return [
    insert,
    setComplete(`${isEmpty} AND NOT ${hasSnapshots}`),
    `INSERT INTO ${object(CHECKPOINTS)} (key, position) VALUES (${quoteLiteral(keyOf('view', name))}, ${isEmpty ? 0 : head})`,
  ]
}

function markIncomplete(schema: string, name: string): string[] {
  const checkpoints = qualify(schema, CHECKPOINTS)
  return [
    `DELETE FROM ${checkpoints} WHERE key = ${quoteLiteral(keyOf('build', name))}`,
    `UPDATE ${checkpoints} SET epoch = DEFAULT, owner = NULL WHERE key = ${quoteLiteral(keyOf('view', name))}`,
    `UPDATE ${qualify(schema, 'em_projections')} SET complete = false WHERE name = ${quoteLiteral(name)}`,
  ]
}

/** From then on, code that lacks one of these types leaves the view alone, or it would pass over those events. */
export function widenTypes(schema: string, { definition: { name, version }, scope }: View): string[] {
  const types = scope.types
    ? `ARRAY(SELECT DISTINCT unnest(types || ${quoteLiteral(arrayOf(scope.types))}::text[]) ORDER BY 1)`
    : 'NULL'
  return [
    `UPDATE ${qualify(schema, CHECKPOINTS)} SET epoch = DEFAULT, owner = NULL WHERE key = ${quoteLiteral(keyOf('view', name))}`,
    `UPDATE ${qualify(schema, 'em_projections')} SET types = ${types} WHERE name = ${quoteLiteral(name)} AND version = ${version} AND types IS NOT NULL`,
  ]
}
