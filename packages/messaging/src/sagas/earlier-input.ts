import { subscriptionPosition } from '@ermine/daemon'
import { type Abortable, arrayOf, groupBy, type Site, timeParameter } from '@ermine/store'
import type { HandlerDefinition } from '../definitions/handler.ts'
import { feedOf } from '../handling/event-feeds.ts'
import type { MessageKit } from '../message-kit.ts'
import { IS, MESSAGES } from '../storage/messaging-schema.ts'
import { laneOf } from '../storage/outbox.ts'

/** With more old messages than this in no group, it does not look for the saga's among them. */
const MOST_ROWS = 1000

interface Deadline {
  readonly tenant: string
  readonly instance: string
  readonly time: Date
  /** The type of the saga's timeouts. */
  readonly type: string
}

/**
 * Whether something that came in time may still be on its way to an instance: an event that the feed has not reached, a
 * message in the instance's group, or one in no group. Without this, a backlog would let the timeout win.
 */
export async function hasEarlierInput(
  { catalog }: MessageKit,
  database: Site,
  saga: HandlerDefinition,
  { tenant, instance, time, type }: Deadline,
  { signal }: Abortable,
): Promise<boolean> {
  const inputs = catalog.bindings.filter(
    ({ handlers, definition }) => handlers.includes(saga) && definition.type !== type,
  )
  const statements = Array.from(
    groupBy(inputs, ({ queue }) => queue),
    ([queue, bindings]) => {
      const rows = (condition: string) =>
        `FROM ${database.object(MESSAGES)} WHERE queue = $1 AND ${condition}`
      const isInput =
        'tenant_id = $2 AND type = ANY ($3::text[]) AND (due_at <= $4 OR error IS NOT NULL AND sent_at <= $4)'
      const inGroup = `lane = $5 AND coalesce(group_key, $6) = $6 AND ${isInput}`
      const hasFeed = bindings.some(({ definition }) => definition.kind === 'event')
      const text = `
      SELECT WHERE EXISTS (SELECT ${rows(IS.inLane)} AND ${inGroup})
        OR EXISTS (SELECT ${rows(IS.holding)} AND ${inGroup})
        OR EXISTS (SELECT ${rows(IS.claimed)} AND coalesce(group_key, $6) = $6 AND ${isInput})
        OR (
          SELECT count(*) FILTER (WHERE due_at <= $4) = ${MOST_ROWS} OR bool_or(${isInput})
          FROM (SELECT tenant_id, type, due_at, sent_at, error ${rows(IS.loose)} ORDER BY turn LIMIT ${MOST_ROWS}) oldest)
        OR $7::text IS NOT NULL AND (
          SELECT timestamp <= $4 FROM ${database.object('em_events')}
          WHERE position > ${subscriptionPosition(database, '$7')} ORDER BY position LIMIT 1)`
      const types = arrayOf(bindings.flatMap((binding) => catalog.storedTypes(binding)))
      const lane = laneOf(queue, tenant, instance)
      return {
        text,
        values: [
          queue.name,
          tenant,
          types,
          timeParameter(time),
          lane,
          instance,
          hasFeed ? feedOf(queue.name) : null,
        ],
      }
    },
  )
  return (await database.read(statements, { signal })).some(({ length }) => length > 0)
}
