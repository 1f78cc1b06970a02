import { type Abortable, epochMilliseconds, type Site, type Statement } from '@ermine/store'
import type { Message } from '../message.ts'
import { decodeMessage, type HeldRow, MESSAGE_COLUMNS } from '../storage/message-row.ts'
import { AWAITS_RETRY, IS, MESSAGES } from '../storage/messaging-schema.ts'

const CONDITIONS = {
  ready: "state = 'ready'",
  running: IS.claimed,
  retrying: `${IS.timed} AND ${AWAITS_RETRY}`,
  scheduled: `${IS.timed} AND NOT ${AWAITS_RETRY}`,
}

export const MESSAGE_STATES = Object.keys(CONDITIONS) as (keyof typeof CONDITIONS)[]

export interface HeldMessage extends Message {
  readonly due: Date
  readonly attempts: number
  readonly error: string | null
}

interface Selection {
  readonly tenant: string
  readonly queue: string
  readonly state: keyof typeof CONDITIONS
  readonly offset: number
  readonly limit: number
}

/** A tenant's messages in one state, the earliest first. */
export async function readMessages(
  database: Site,
  { tenant, queue, state, offset, limit }: Selection,
  { signal }: Abortable,
): Promise<HeldMessage[]> {
  const statement: Statement<HeldRow & { due: string; error: string | null }> = {
    text: `
      SELECT ${MESSAGE_COLUMNS}, ${epochMilliseconds('m.due_at')} AS due, m.error FROM (
        SELECT * FROM ${database.object(MESSAGES)} WHERE tenant_id = $1 AND queue = $2 AND ${CONDITIONS[state]}
        ORDER BY due_at, turn LIMIT $3 OFFSET $4
      ) m ORDER BY m.due_at, m.turn`,
    values: [tenant, queue, String(limit), String(offset)],
  }
  const [rows] = await database.read([statement], { signal })
  return rows.map((row) => ({
    ...decodeMessage(row),
    due: new Date(Number(row.due)),
    attempts: Number(row.attempts),
    error: row.error,
  }))
}
