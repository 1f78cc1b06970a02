import {
  type CommitContext,
  type CommitStep,
  copyChunks,
  copyInto,
  measure,
  raiseConflict,
  Stage,
} from '@ermine/store'
import { EVENT_COLUMNS, type EventRow, STORED_COLUMNS } from '../event-row.ts'
import { drawPosition } from '../safe-position.ts'
import { ADVANCE_STREAM, NOW, streamRefusal } from './append-functions.ts'
import type { AppendObserver } from './append-observer.ts'
import type { LogWriter } from './append-step.ts'
import { type BulkEvent, STAGED_COLUMNS, STAGING_TABLE, stagedRow } from './bulk-event.ts'
import { bumpTags } from './tag-conditions.ts'

export interface BulkAppendResult {
  /** How many events were appended. */
  readonly events: number
  /** How many streams received them. */
  readonly streams: number
  /** The position of the last one; 0 when there was none. */
  readonly position: number
}

export interface BulkAppend {
  readonly tenant: string
  readonly events: Iterable<BulkEvent> | AsyncIterable<BulkEvent>
}

export type BulkAppendStep = CommitStep<BulkAppend, BulkAppendResult>

const OBSERVED_PAGE = 1000

/**
 * Copies into a staging table, which locks nothing however slow the source is. Only then does it follow the
 * rule of every writer: lock the streams and the tags in sorted order, announce, draw.
 */
export function createBulkAppendStep({
  codec,
  observer,
  notifier,
  requireStreamType,
}: LogWriter): BulkAppendStep {
  return {
    stage: Stage.log,
    async run(appends, context) {
      const { transaction, database } = context
      transaction.queue({ text: STAGING_TABLE })
      let count = 0
      const types = new Set<string>()
      for (const { tenant, events } of appends) {
        const rows = copyChunks(events, STAGED_COLUMNS, (event) => {
          const row = stagedRow(++count, tenant, event, codec)
          types.add(event.type)
          return row
        })
        await transaction.copy(copyInto('pg_temp.em_staged', STAGED_COLUMNS), rows)
      }

      refuseColdIds(context)
      observer.enter([...types], context)
      const streams = lockStreams(context, requireStreamType)
      transaction.queue(bumpTags(database, 'pg_temp.em_staged, jsonb_array_elements_text(tags) AS tag'))
      const observed = await observer.beginBulk([...types], context)
      const { first, last } = await drawPositions(context)
      if (observed) await observePages(observer, first - 1, last, context)
      return () => {
        measure('ermine.events.appended', count)
        if (count > 0) notifier.notify(database)
        return { events: count, streams: Number(streams.rows[0]?.count), position: last }
      }
    },
  }
}

/** The unique index on ids covers only the hot table. */
function refuseColdIds({ transaction, database }: CommitContext): void {
  transaction.queue({
    text: `
      SELECT ${raiseConflict(database.schema, 'ALREADY_EXISTS', { id: 'id' })} AS refusal
      FROM pg_temp.em_staged JOIN ${database.object('em_cold_events')} USING (tenant_id, id)`,
  })
}

/** Moves each stream to its new version, and notes the version that it had as `base`. */
function lockStreams({ transaction, database }: CommitContext, requireStreamType: boolean) {
  const streams = database.object('em_streams')
  const same = '(s.tenant_id, s.id) = (n.tenant_id, n.stream_id)'
  const refusal = (type: string) =>
    streamRefusal(database.schema, 's', {
      isNew: 's.version = n.added',
      mustBeOpen: 'true',
      type,
      needsType: String(requireStreamType),
    })
  const statements = [
    'ANALYZE pg_temp.em_staged (tenant_id, stream_id)',
    `CREATE TEMPORARY TABLE em_staged_streams ON COMMIT DROP AS
      SELECT tenant_id, stream_id, count(*) AS added, 0::bigint AS base, bool_or(archived) AS archived,
        min(stream_type) AS first_type, max(stream_type) AS last_type
      FROM pg_temp.em_staged GROUP BY 1, 2`,
    'ALTER TABLE pg_temp.em_staged_streams ADD PRIMARY KEY (tenant_id, stream_id)',
    'ANALYZE pg_temp.em_staged_streams',
    `INSERT INTO ${streams} AS s (tenant_id, id, version, type)
      SELECT tenant_id, stream_id, added, first_type FROM pg_temp.em_staged_streams ORDER BY 1, 2
      ON CONFLICT (tenant_id, id) DO UPDATE SET ${ADVANCE_STREAM}`,
    `UPDATE pg_temp.em_staged_streams n
      SET base = s.version - n.added + coalesce(${refusal('n.first_type')}, ${refusal('n.last_type')}, '0')::bigint
      FROM ${streams} s WHERE ${same}`,
    `UPDATE ${streams} s SET archived = true FROM pg_temp.em_staged_streams n WHERE n.archived AND ${same}`,
  ]
  for (const text of statements) transaction.queue({ text })
  return transaction.queue<{ count: string }>({
    text: 'SELECT count(*)::text AS count FROM pg_temp.em_staged_streams',
  })
}

async function drawPositions({
  transaction,
  database,
}: CommitContext): Promise<{ first: number; last: number }> {
  const conflict = raiseConflict(database.schema, 'VERSION_CONFLICT', {
    tenant: 'tenant_id',
    stream: 'stream_id',
    expected: 'expected - 1',
    actual: 'new_version - 1',
    reason: 'place::text',
  })
  transaction.queue({ text: `SELECT ${database.object('em_announce')}()::text` })
  const [drawn] = await transaction.query<{ first: string | null; last: string | null }>({
    text: `
      WITH appended AS (
        INSERT INTO ${database.object('em_events')} (${STORED_COLUMNS})
        SELECT ${drawPosition(database.schema)},
          CASE WHEN expected <> new_version THEN ${conflict}::bigint ELSE new_version END,
          coalesce(timestamp, (SELECT ${NOW})),
          id, tenant_id, stream_id, type, data, metadata, dates, tags
        FROM (
          SELECT n.*, s.base + row_number() OVER (PARTITION BY tenant_id, stream_id ORDER BY place) AS new_version
          FROM pg_temp.em_staged n JOIN pg_temp.em_staged_streams s USING (tenant_id, stream_id)
          ORDER BY place
        ) numbered
        RETURNING position
      )
      SELECT min(position)::text AS first, max(position)::text AS last FROM appended`,
  })
  return { first: Number(drawn?.first ?? 0), last: Number(drawn?.last ?? 0) }
}

/** Other writers' positions lie between ours, but never in the streams that we hold. */
async function observePages(observer: AppendObserver, after: number, last: number, context: CommitContext) {
  for (let start = after; start < last; start += OBSERVED_PAGE) {
    const rows = await context.transaction.query<EventRow>({
      text: `
        SELECT ${EVENT_COLUMNS}
        FROM ${context.database.object('em_events')} e
        WHERE e.position > $1 AND e.position <= $2
          AND (SELECT true FROM pg_temp.em_staged_streams s WHERE (s.tenant_id, s.stream_id) = (e.tenant_id, e.stream_id))
        ORDER BY e.position`,
      values: [String(start), String(start + OBSERVED_PAGE)],
    })
    await observer.observe({ drafts: rows, rows: () => rows }, context)
  }
}
