import { isFault, storable } from '@ermine/daemon'
import {
  type Abortable,
  ErmineError,
  epochMilliseconds,
  hasCode,
  messageOf,
  type Site,
  type Statement,
  show,
} from '@ermine/store'
import { openMessage } from '../handling/open-message.ts'
import { runHandlers } from '../handling/run-handlers.ts'
import type { Message } from '../message.ts'
import type { MessageKit } from '../message-kit.ts'
import { decodeMessage, type HeldRow, MESSAGE_COLUMNS } from '../storage/message-row.ts'
import { IS, MESSAGES } from '../storage/messaging-schema.ts'

/** A message that was set aside. Its id is from the same series as those of skipped events. */
export interface DeadMessage {
  readonly kind: 'message'
  readonly id: string
  /** Its queue. */
  readonly name: string
  readonly tenant: string
  readonly type: string
  readonly error: string
  readonly failedAt: Date
  readonly attempts: number
  readonly message: Message
  /** Set where the message stands for an event in the log. */
  readonly event: { readonly stream: string; readonly version: number; readonly position: number } | null
}

export interface DeadMessageSelection {
  readonly id?: string | undefined
  readonly queue?: string | undefined
  readonly tenant?: string | undefined
  readonly after?: string | undefined
  readonly limit?: number | undefined
}

type DeadRow = HeldRow & { readonly letter: string; readonly error: string; readonly failed: string }

async function readRows(
  database: Site,
  { id, queue, tenant, after, limit }: DeadMessageSelection,
  { signal }: Abortable,
): Promise<DeadRow[]> {
  const statement: Statement<DeadRow> = {
    text: `
      SELECT ${MESSAGE_COLUMNS}, m.letter::text AS letter, m.error, ${epochMilliseconds('m.due_at')} AS failed
      FROM ${database.object(MESSAGES)} m
      WHERE ${IS.dead} AND letter > $1 AND ($2::bigint IS NULL OR letter = $2)
        AND ($3::text IS NULL OR queue = $3) AND ($4::text IS NULL OR tenant_id = $4)
      ORDER BY m.letter LIMIT ${limit ?? 'ALL'}`,
    values: [after ?? '0', id ?? null, queue ?? null, tenant ?? null],
  }
  return (await database.read([statement], { signal }))[0]
}

export async function readDeadMessages(
  database: Site,
  selection: DeadMessageSelection,
  options: Abortable,
): Promise<DeadMessage[]> {
  return (await readRows(database, selection, options)).map((row) => ({
    kind: 'message',
    id: row.letter,
    name: row.queue,
    tenant: row.tenant,
    type: row.type,
    error: row.error,
    failedAt: new Date(Number(row.failed)),
    attempts: Number(row.attempts),
    message: decodeMessage(row),
    event: row.event === null ? null : JSON.parse(row.data),
  }))
}

/** Handles it in this process. Returns false if there is no such letter, or no longer. */
export async function retryDeadMessage(
  kit: MessageKit,
  database: Site,
  id: string,
  { signal }: Abortable,
): Promise<boolean> {
  const [row] = await readRows(database, { id }, { signal })
  if (!row) return false
  try {
    const opened = await openMessage(kit, database, row, { signal })
    await runHandlers(kit, [opened], { route: { tenant: row.tenant, database }, signal, cancelsCommit: true })
    return true
  } catch (cause) {
    if (hasCode(cause, 'LEASE_LOST')) return false
    if (signal?.aborted || !isFault(cause)) throw cause
    const statement = {
      text: `UPDATE ${database.object(MESSAGES)} SET error = $2, attempts = attempts + 1, due_at = ${kit.clock.now} WHERE letter = $1`,
      values: [id, storable(messageOf(cause))],
    }
    await database.transact((transaction) => transaction.queue(statement), { signal })
    throw new ErmineError(
      'HANDLER_FAILED',
      `The ${show(row.type)} message ${show(row.id)} failed again, and stays a dead letter: ${messageOf(cause)}`,
      { id: row.id, tenant: row.tenant, cause },
    )
  }
}

/** Returns whether there was such a letter. */
export async function discardDeadMessage(
  database: Site,
  id: string,
  { signal }: Abortable,
): Promise<boolean> {
  const statement = {
    text: `DELETE FROM ${database.object(MESSAGES)} WHERE letter = $1 RETURNING id`,
    values: [id],
  }
  return (await database.transact((transaction) => transaction.queue(statement), { signal })).rows.length > 0
}

/** The queues that still have to handle one of these events of a stream, or hold it as a dead letter. */
export async function queuesAwaiting(
  database: Site,
  { tenant, stream, positions }: { tenant: string; stream: string; positions: readonly number[] },
  { signal }: Abortable,
): Promise<string[]> {
  const statement: Statement<{ queue: string }> = {
    text: `
      SELECT DISTINCT queue FROM ${database.object(MESSAGES)}
      WHERE tenant_id = $1 AND is_event AND data ->> 'stream' = $2 AND data -> 'position' <= $3::jsonb`,
    values: [tenant, stream, String(positions.reduce((a, b) => Math.max(a, b), 0))],
  }
  return (await database.read([statement], { signal }))[0].map(({ queue }) => queue)
}
