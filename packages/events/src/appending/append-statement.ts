import { qualify } from '@ermine/migrations'
import { arrayOf, type Database, JsonArray, perSchema, type Statement, sparseArrayOf } from '@ermine/store'
import type { EncodedEvent, Placed } from '../event-row.ts'

/** All that one commit does to one stream. */
export interface StreamChange {
  readonly tenant: string
  readonly stream: string
  /** Its place among the commit's streams, in lock order and from 1. */
  place: number
  count: number
  /** The version that the stream must have after `offset` of the commit's own events. */
  check?: { readonly version: number; readonly offset: number }
  /** The stream must exist before the commit. */
  mustExist?: boolean
  /** The stream must not be archived before the commit. */
  mustBeOpen?: boolean
  /** Whether it is archived afterwards. Undefined leaves that as it is. */
  archived?: boolean
  type?: string | undefined
}

export interface PlacedEvent {
  readonly event: EncodedEvent
  readonly change: StreamChange
  /** Its place among the commit's events for that stream, from 1. */
  readonly offset: number
}

export interface AppendedRow {
  readonly placed: string
}

export function placeOf({ placed }: AppendedRow): Placed {
  const [position, version, timestamp] = placed.split(' ') as [string, string, string]
  return { position, version, timestamp }
}

const call = (name: string, parameters: number) =>
  perSchema(
    (schema) =>
      `SELECT ${qualify(schema, name)}(${Array.from({ length: parameters }, (_, index) => `$${index + 1}`).join(', ')}) AS placed`,
  )

const APPEND_MANY = call('em_append_many', 20)
const APPEND_ONE = call('em_append_one', 12)

/** Returns a row for each event, in the order given. The changes must be in lock order. */
export function appendStatement(
  database: Database,
  changes: readonly StreamChange[],
  events: readonly PlacedEvent[],
  needsType: boolean,
): Statement<AppendedRow> {
  const [only] = events
  const isOne = only && events.length === 1 && changes.length === 1
  if (isOne && only.change.archived === undefined && !only.change.check?.offset) {
    const { tenant, stream, check, mustExist, type = null } = only.change
    const { event } = only
    const values = [
      tenant,
      stream,
      check ? String(check.version) : null,
      mustExist ? 't' : 'f',
      type,
      needsType ? 't' : 'f',
      event.id,
      event.type,
      event.data,
      event.metadata,
      event.dates,
      event.tags,
    ]
    return { text: APPEND_ONE(database.schema), values, prepared: true }
  }
  const values = [
    arrayOf(changes, (change) => change.tenant),
    arrayOf(changes, (change) => change.stream),
    arrayOf(changes, (change) => change.count),
    sparseArrayOf(changes, (change) => change.check?.version ?? null),
    sparseArrayOf(changes, (change) => change.check?.offset || null),
    sparseArrayOf(changes, (change) => change.mustExist ?? null),
    sparseArrayOf(changes, (change) => !change.mustBeOpen || null),
    sparseArrayOf(changes, (change) => change.archived ?? null),
    sparseArrayOf(changes, (change) => change.type ?? null),
    String(needsType),
    arrayOf(events, ({ change }) => change.place),
    arrayOf(events, ({ offset }) => offset),
    arrayOf(events, ({ change }) => change.tenant),
    arrayOf(events, ({ change }) => change.stream),
    arrayOf(events, ({ event }) => event.id),
    arrayOf(events, ({ event }) => event.type),
    new JsonArray(
      'jsonb',
      events.map(({ event }) => event.data),
    ),
    ...(['metadata', 'dates', 'tags'] as const).map((field) =>
      sparseArrayOf(events, ({ event }) => event[field]),
    ),
  ]
  return { text: APPEND_MANY(database.schema), values, prepared: true }
}
