import { type StreamOptions, streamRows, type UnitOfWork } from '@ermine/store'
import type { BulkEvent } from '../appending/bulk-event.ts'
import { EVENT_COLUMNS, type EventRow } from '../event-row.ts'
import { decodeStored } from '../types/event-codec.ts'
import type { CheckedFilter } from './event-filter.ts'
import { findRemoved, overEvents, removedError } from './select-events.ts'

type ExportedRow = EventRow & { readonly stream_type: string | null; readonly archived: string }

/** Events as they are stored, cold ones included, from one snapshot. It refuses to give a history with a hole. */
export async function* exportEvents(
  unit: UnitOfWork,
  filter: CheckedFilter,
  options: StreamOptions,
): AsyncGenerator<BulkEvent, void, undefined> {
  const { database, tenant } = unit
  const checkWhole = async () => {
    const [[removed]] = await unit.read([findRemoved(database, tenant, filter, 0)], {
      signal: options.signal,
    })
    if (removed)
      throw removedError('The export', removed, 'Export other streams, or copy the store with pg_dump.')
  }
  const statement = overEvents<ExportedRow>(
    database,
    { tenant, filter, cold: true },
    (events, order) => `
      SELECT ${EVENT_COLUMNS}, s.type AS stream_type, s.archived::text AS archived
      FROM ${events} JOIN ${database.object('em_streams')} s ON (s.tenant_id, s.id) = (e.tenant_id, e.stream_id) ${order}`,
  )
  await checkWhole()
  for await (const rows of streamRows(unit, statement, options)) {
    for (const row of rows) {
      const { id, stream, version, type, timestamp, data, metadata, tags } = decodeStored(row)
      yield {
        stream,
        version,
        type,
        timestamp,
        id,
        data,
        ...(row.metadata !== null && { metadata }),
        ...(row.tags !== null && { tags }),
        ...(row.stream_type !== null && { streamType: row.stream_type }),
        ...(row.archived === 'true' && { archived: true }),
        exported: true,
      }
    }
  }
  // A compaction may have come between the first look and the snapshot.
  await checkWhole()
}
