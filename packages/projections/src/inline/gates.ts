/**
 * Gates keep appends away from an inline view while it is switched or mended.
 *
 * - Every append, whatever its config, takes the gates of its event types, shared, before it locks a tag or a
 *   stream. It reads `em_projections` only after that, and keeps the gates until it ends.
 * - Whoever holds a view's gates exclusively knows that each event of its types is either committed or not yet
 *   drawn. So it needs no safe position, and waits for nobody who is waiting for it.
 * - A snapshot that is older than the gates, in a caller's REPEATABLE READ transaction, fails on `em_switches`.
 *
 * Processes of different releases must agree on the gates, so their number and the hash never change.
 */
import type { TypeFilter } from '@ermine/events'
import { qualify, quoteLiteral } from '@ermine/migrations'
import { perSchema, type Statement } from '@ermine/store'

const GATES = 64

function gateOf(type: string): number {
  let hash = 0
  for (let index = 0; index < type.length; index++) hash = (hash * 31 + type.charCodeAt(index)) % 65_521
  return hash % GATES
}

function gatesOf(types: TypeFilter): string {
  const gates = types ? new Set(types.map(gateOf)) : Array(GATES).keys()
  return `{${[...gates].sort((a, b) => a - b).join(',')}}`
}

const keyOf = (schema: string) => `${quoteLiteral(qualify(schema, 'em_projections'))}::regclass::oid::int`

const ENTER_ONE = perSchema(
  (schema) => `SELECT WHERE pg_advisory_xact_lock_shared(${keyOf(schema)}, $1::int) IS NULL`,
)

const ENTER_MANY = perSchema(
  (schema) =>
    `SELECT FROM unnest($1::int[]) AS gate WHERE pg_advisory_xact_lock_shared(${keyOf(schema)}, gate) IS NULL`,
)

export function enterGates(schema: string, types: TypeFilter): Statement {
  return types?.length === 1
    ? { text: ENTER_ONE(schema), values: [String(gateOf(types[0] as string))], prepared: true }
    : { text: ENTER_MANY(schema), values: [gatesOf(types)], prepared: true }
}

/** Later appends queue behind the request, so it gives up soon, and before a deadlock could cost a writer its turn. */
export function closeGates(schema: string, types: TypeFilter): Statement[] {
  return [
    { text: "SET LOCAL lock_timeout = '300ms'" },
    {
      text: `SELECT count(pg_advisory_xact_lock(${keyOf(schema)}, gate))::text FROM unnest($1::int[]) AS gate`,
      values: [gatesOf(types)],
    },
  ]
}

/** Goes with every change to `em_projections` that writers must not overlook. */
export function countSwitch(schema: string): string {
  return `UPDATE ${qualify(schema, 'em_switches')} SET count = count + 1`
}

/** An SQL condition that closes the gates if that needs no wait. */
export function tryGates(schema: string, types: TypeFilter): string {
  return `(SELECT coalesce(bool_and(pg_try_advisory_xact_lock(${keyOf(schema)}, gate)), true) FROM unnest('${gatesOf(types)}'::int[]) AS gate)`
}
