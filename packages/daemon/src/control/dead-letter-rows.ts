import type { EventRow } from '@ermine/events'
import { quoteLiteral } from '@ermine/migrations'
import { type Abortable, epochMilliseconds, type Site, type Statement } from '@ermine/store'
import { storable } from '../state/checkpoints.ts'
import { DEAD_LETTERS } from '../state/daemon-schema.ts'
import { parseKey } from '../state/keys.ts'

/** An event that was skipped. It points into the log, and holds no copy that masking could miss. */
export interface DeadEvent {
  readonly kind: 'event'
  readonly id: string
  /** The projection or subscription that skipped it. */
  readonly name: string
  readonly tenant: string
  readonly stream: string
  readonly version: number
  readonly position: number
  readonly type: string
  readonly error: string
  readonly failedAt: Date
}

export interface DeadLetterSelection {
  readonly id?: string | undefined
  readonly key?: string | undefined
  readonly tenant?: string | undefined
  readonly stream?: string | undefined
  readonly after?: string | undefined
  readonly limit?: number | undefined
}

/** Those of a build count only once it is live. */
const IS_LIVE = "key NOT LIKE 'build %' AND NOT discarded"

/** An SQL expression, for dead letters that are kept in another table. */
export const nextLetterId = (database: Site) =>
  `nextval(${quoteLiteral(database.object(`${DEAD_LETTERS}_id_seq`))})`

export function insertDeadLetter(database: Site, key: string, row: EventRow, message: string): Statement {
  return {
    text: `
      INSERT INTO ${database.object(DEAD_LETTERS)} (key, tenant_id, position, stream_id, version, type, error, owes_effects)
      VALUES ($1, $2, $3, $4, $5, $6, $7, ${parseKey(key).kind !== 'build'})
      ON CONFLICT (key, position) DO UPDATE SET error = excluded.error, failed_at = excluded.failed_at, discarded = false`,
    values: [key, row.tenant, row.position, row.stream, row.version, row.type, storable(message)],
  }
}

export async function readDeadLetters(
  database: Site,
  { id, key, tenant, stream, after, limit }: DeadLetterSelection,
  options: Abortable,
): Promise<DeadEvent[]> {
  const given = Object.entries({
    'id =': id,
    'key =': key,
    'tenant_id =': tenant,
    'stream_id =': stream,
    'id >': after,
  }).filter((entry): entry is [string, string] => entry[1] !== undefined)
  const statement: Statement<{ letter: string }> = {
    text: `
      SELECT json_build_object(
        'kind', 'event', 'id', id::text, 'name', key, 'tenant', tenant_id, 'stream', stream_id, 'version', version, 'position', position,
        'type', type, 'error', error, 'failedAt', ${epochMilliseconds('failed_at')})::text AS letter
      FROM ${database.object(DEAD_LETTERS)}
      WHERE ${[IS_LIVE, ...given.map(([test], index) => `${test} $${index + 1}`)].join(' AND ')}
      ORDER BY id LIMIT ${limit ?? 'ALL'}`,
    values: given.map(([, value]) => value),
  }
  const [rows] = await database.read([statement], options)
  return rows.map((row) => {
    const letter = JSON.parse(row.letter)
    return { ...letter, name: parseKey(letter.name).name, failedAt: new Date(Number(letter.failedAt)) }
  })
}

export function countDeadLetters(database: Site): Statement<{ key: string; count: string }> {
  return {
    text: `SELECT key, count(*)::text AS count FROM ${database.object(DEAD_LETTERS)} WHERE ${IS_LIVE} GROUP BY key`,
  }
}

export function deleteDeadLetter(database: Site, id: string): Statement {
  return {
    text: `DELETE FROM ${database.object(DEAD_LETTERS)} WHERE id = $1 AND ${IS_LIVE} RETURNING id::text`,
    values: [id],
  }
}

/** The row stays, without its error, so that folding the stream again passes over that event too. */
export function markDiscarded(database: Site, id: string): Statement {
  return {
    text: `UPDATE ${database.object(DEAD_LETTERS)} SET discarded = true, error = '' WHERE id = $1 AND ${IS_LIVE} RETURNING id::text`,
    values: [id],
  }
}

/** Every event of a stream that a consumer has skipped, discarded ones too. */
export function selectSkipped(
  database: Site,
  key: string,
  { tenant, stream }: DeadEvent,
): Statement<{ id: string; position: string; state: string }> {
  return {
    text: `
      SELECT id::text, position::text, CASE WHEN discarded THEN 'discarded' WHEN owes_effects THEN 'owing' ELSE 'open' END AS state
      FROM ${database.object(DEAD_LETTERS)} WHERE (key, tenant_id, stream_id) = ($1, $2, $3)`,
    values: [key, tenant, stream],
  }
}
