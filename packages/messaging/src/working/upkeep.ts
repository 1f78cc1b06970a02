import { isLeaseGood, nextLetterId } from '@ermine/daemon'
import { quoteLiteral } from '@ermine/migrations'
import { arrayOf, type Site, type Statement } from '@ermine/store'
import type { Clock } from '../storage/clock.ts'
import { nextTurn } from '../storage/message-step.ts'
import { IS, isLaneFree, MESSAGE_IDS, MESSAGES, PAUSES } from '../storage/messaging-schema.ts'

const MOST_CRASHES = 3

const CRASHED = `Its process died ${MOST_CRASHES} times while it was in hand. Look for a crash, a lack of memory or a blocked event loop in its handler.`

/** What a queue holds. */
export interface Outlook {
  readonly queue: string
  readonly isPaused: boolean
  /** Whether its breaker has opened, and no run has succeeded since. */
  readonly isOnTrial: boolean
  readonly loose: boolean
  readonly lanes: boolean
  readonly suspects: boolean
  readonly claimed: boolean
  /** Whether the lease of a claim has run out. */
  readonly orphans: boolean
  /** Milliseconds until a message falls due, or its pause ends. */
  readonly dueIn: number | null
}

export const outlookOf = (row: { outlook: string }): Outlook => JSON.parse(row.outlook)

/** The statements that keep one daemon's queues moving on one site. */
export function upkeep(database: Site, clock: Clock, queues: readonly string[]) {
  const table = database.object(MESSAGES)
  const [names, { now }] = [arrayOf(queues), clock]
  const inQueue = (condition: string) => `FROM ${table} m WHERE queue = q.name AND ${condition}`
  // For EXISTS the planner may read all such rows into a hash.
  const has = (condition: string) => `(SELECT true ${inQueue(condition)} LIMIT 1) IS NOT NULL`
  const hasFreeLane = `(
    SELECT coalesce(count(*) = 100 OR bool_or(${isLaneFree(table, 'f')}), false) FROM (SELECT queue, lane ${inQueue(IS.inLane)} LIMIT 100) f)`
  const isOrphan = `${IS.claimed} AND NOT ${isLeaseGood(database, 'm.owner')}`
  const unlocked = (condition: string) =>
    `ctid = ANY (ARRAY(SELECT ctid FROM ${table} m WHERE queue = ANY ($1::text[]) AND ${condition} FOR UPDATE SKIP LOCKED))`
  const isLast = `crashes + 1 >= ${MOST_CRASHES}`
  return {
    /** `closely` passes over a few lanes that are held. */
    outlook: (closely = false): Statement<{ outlook: string }> => ({
      text: `
        SELECT json_build_object(
          'queue', q.name, 'isPaused', p.queue IS NOT NULL,
          'isOnTrial', EXISTS (SELECT FROM ${database.object(PAUSES)} WHERE queue = q.name AND by_breaker),
          'loose', ${has(IS.loose)}, 'lanes', ${closely ? hasFreeLane : has(IS.inLane)},
          'suspects', ${has(IS.suspect)}, 'claimed', ${has(IS.claimed)},
          'orphans', ${has(isOrphan)},
          'dueIn', ${clock.until(`nullif(coalesce(p.ends_at, (SELECT due_at ${inQueue(IS.timed)} ORDER BY due_at LIMIT 1)), 'infinity')`)}
        )::text AS outlook
        FROM unnest($1::text[]) AS q (name) LEFT JOIN ${database.object(PAUSES)} p ON p.queue = q.name AND p.ends_at > ${now}`,
      values: [names],
      prepared: true,
    }),

    /** One daemon at a time readies a queue's due messages, so that they get their turns in the order of their times. */
    promote: (): Statement => ({
      text: `
        WITH due AS MATERIALIZED (
          SELECT d.place, ${nextTurn(database)} AS turn FROM unnest($1::text[]) AS q (name), LATERAL (
            SELECT ctid AS place ${inQueue(IS.timed)} AND due_at <= ${now}
              AND (SELECT pg_try_advisory_xact_lock(${quoteLiteral(database.object(PAUSES))}::regclass::oid::int, hashtext(q.name)))
            ORDER BY due_at, turn LIMIT 1000 FOR UPDATE SKIP LOCKED
          ) d
        )
        UPDATE ${table} m SET state = 'ready', turn = CASE m.state WHEN 'scheduled' THEN due.turn ELSE m.turn END
        FROM due WHERE m.ctid = due.place`,
      values: [names],
      prepared: true,
    }),

    /** Gives back what an owner has claimed and no longer works on, also where the answer to its claim was lost. */
    release: (owner: string, held: readonly string[]): Statement => ({
      text: `UPDATE ${table} SET state = 'ready', owner = NULL, claim = NULL WHERE ${unlocked('owner = $2 AND claim NOT IN (SELECT unnest($3::uuid[]))')}`,
      values: [names, owner, arrayOf(held)],
      prepared: true,
    }),

    claimsOf: (owner: string): Statement<{ claim: string }> => ({
      text: `SELECT claim::text FROM ${table} WHERE queue = ANY ($1::text[]) AND owner = $2`,
      values: [names, owner],
      prepared: true,
    }),

    reap: (): Statement<{ queue: string; tenant: string; id: string; error: string | null }> => ({
      text: `
        UPDATE ${table} SET owner = NULL, crashes = crashes + 1, state = CASE WHEN ${isLast} THEN 'dead' ELSE 'ready' END,
          claim = CASE WHEN ${isLast} THEN gen_random_uuid() END, letter = CASE WHEN ${isLast} THEN ${nextLetterId(database)} END,
          error = CASE WHEN ${isLast} THEN $2 ELSE error END, due_at = CASE WHEN ${isLast} THEN ${now} ELSE due_at END
        WHERE ${unlocked(isOrphan)}
        RETURNING queue, tenant_id AS tenant, id, CASE WHEN state = 'dead' THEN error END AS error`,
      values: [names, CRASHED],
    }),

    forgetIds: (): Statement => ({
      text: `
        DELETE FROM ${database.object(MESSAGE_IDS)} WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM ${database.object(MESSAGE_IDS)} WHERE expires_at < ${now} ORDER BY expires_at LIMIT 10000 FOR UPDATE SKIP LOCKED))`,
      prepared: true,
    }),
  }
}
