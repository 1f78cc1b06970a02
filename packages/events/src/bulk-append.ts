import {
  type CommitContext,
  type CommitStep,
  type CopyRow,
  checkId,
  copyChunks,
  ErmineError,
  isRecord,
  kindOf,
  type Limits,
  rules,
  Stage,
  show,
  timeParameter,
} from '@ermine/store'
import type { AppendObserver } from './append-observer.ts'
import { EVENT_COLUMNS, type EventRow } from './decode-event.ts'
import { encodeEvent } from './encode-event.ts'
import type { NewEvent } from './event.ts'
import type { Notifier } from './notifier.ts'
import { drawPosition } from './safe-position.ts'

/** An event for `store.bulkAppend`, which names its own stream and may keep its own time. */
export interface BulkEvent extends NewEvent {
  readonly stream: string
  /** When it happened. By default, the time of the import. */
  readonly timestamp?: Date | undefined
}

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
 * rule of every writer: lock the streams in sorted order, announce, draw.
 */
export function createBulkAppendStep(
  observer: AppendObserver,
  notifier: Notifier,
  limits: Limits,
): BulkAppendStep {
  return {
    stage: Stage.log,
    async run(appends, context) {
      const { transaction, database } = context
      transaction.queue({
        text: `
          CREATE TEMPORARY TABLE em_staged (
            place bigint, timestamp timestamptz, id uuid, tenant_id text COLLATE "C", stream_id text COLLATE "C",
            type text, data jsonb, metadata jsonb, dates jsonb
          ) ON COMMIT DROP`,
      })
      let count = 0
      let observed = false
      for (const { tenant, events } of appends) {
        const rows = copyChunks(events, (event) => {
          const row = stagedRow(++count, tenant, event, limits)
          observed ||= observer.wants(event.type)
          return row
        })
        await transaction.copy('COPY pg_temp.em_staged FROM STDIN', rows)
      }

      const streams = lockStreams(context)
      if (observed) observer.lockAll(context)
      transaction.queue({ text: `SELECT ${database.object('em_announce')}()::text` })
      const [drawn] = await transaction.query<{ first: string | null; last: string | null }>({
        text: `
          WITH appended AS (
            INSERT INTO ${database.object('em_events')}
              (position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates)
            SELECT ${drawPosition(database.schema)}, new_version,
              coalesce(timestamp, (SELECT date_trunc('milliseconds', clock_timestamp()))),
              id, tenant_id, stream_id, type, data, metadata, dates
            FROM (
              SELECT n.*, s.base + row_number() OVER (PARTITION BY tenant_id, stream_id ORDER BY place) AS new_version
              FROM pg_temp.em_staged n JOIN pg_temp.em_staged_streams s USING (tenant_id, stream_id)
              ORDER BY place
            ) numbered
            RETURNING position
          )
          SELECT min(position)::text AS first, max(position)::text AS last FROM appended`,
      })
      const position = Number(drawn?.last ?? 0)
      if (observed) await observePages(observer, Number(drawn?.first) - 1, position, context)

      return () => {
        if (count > 0) notifier.notify(database)
        return { events: count, streams: Number(streams.rows[0]?.count), position }
      }
    },
  }
}

function stagedRow(place: number, tenant: string, event: BulkEvent, limits: Limits): CopyRow {
  if (!isRecord(event)) {
    throw new ErmineError(
      'VALIDATION_FAILED',
      `Event ${place} must be { stream, type, data }, not ${kindOf(event)}.`,
    )
  }
  const { stream, timestamp } = event
  checkId('stream id', stream, limits.idBytes)
  if (timestamp !== undefined && !rules.date.test(timestamp)) {
    throw new ErmineError(
      'VALIDATION_FAILED',
      `The timestamp of event ${place} must be a valid Date, not ${show(timestamp)}.`,
    )
  }
  const { id, type, data, metadata, dates } = encodeEvent(event, stream, limits)
  return [
    String(place),
    timestamp ? timeParameter(timestamp) : null,
    id,
    tenant,
    stream,
    type,
    data,
    metadata,
    dates,
  ]
}

/** Moves each stream to its new version, and notes the version that it had as `base`. */
function lockStreams({ transaction, database }: CommitContext) {
  transaction.queue({ text: 'ANALYZE pg_temp.em_staged (tenant_id, stream_id)' })
  transaction.queue({
    text: `
      CREATE TEMPORARY TABLE em_staged_streams (
        tenant_id text COLLATE "C", stream_id text COLLATE "C", base bigint, PRIMARY KEY (tenant_id, stream_id)
      ) ON COMMIT DROP`,
  })
  transaction.queue({
    text: `
      WITH counted AS (
        SELECT tenant_id, stream_id AS id, count(*) AS added FROM pg_temp.em_staged GROUP BY 1, 2
      ), locked AS (
        INSERT INTO ${database.object('em_streams')} AS s (tenant_id, id, version)
        SELECT * FROM counted ORDER BY 1, 2
        ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version + excluded.version
        RETURNING s.tenant_id, s.id, s.version
      )
      INSERT INTO pg_temp.em_staged_streams
      SELECT tenant_id, id, sum(version)
      FROM (SELECT * FROM locked UNION ALL SELECT tenant_id, id, -added FROM counted) both_sides
      GROUP BY 1, 2`,
  })
  transaction.queue({ text: 'ANALYZE pg_temp.em_staged_streams' })
  return transaction.queue<{ count: string }>({
    text: 'SELECT count(*)::text AS count FROM pg_temp.em_staged_streams',
  })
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
