import {
  type CopyColumns,
  type CopyRow,
  checkId,
  ErmineError,
  isRecord,
  kindOf,
  type Rule,
  rules,
  show,
} from '@ermine/store'
import type { NewEvent } from '../event.ts'
import type { EventCodec } from '../types/event-codec.ts'

/** An event for `store.bulkAppend`, which names its own stream. `store.exportEvents` gives these. */
export interface BulkEvent extends NewEvent {
  readonly stream: string
  /** When it happened. By default, the time of the import. */
  readonly timestamp?: Date | undefined
  /** A UUID that the tenant's log does not hold yet. By default, a new one. */
  readonly id?: string | undefined
  /** The version that it must get. */
  readonly version?: number | undefined
  readonly streamType?: string | undefined
  /** Archives its stream at the end of the import. */
  readonly archived?: boolean | undefined
  /** It was stored before, perhaps under other rules, and may be masked. So it is not validated, and keeps its tags. */
  readonly exported?: boolean | undefined
}

export const STAGED_COLUMNS: CopyColumns = {
  place: 'bigint',
  timestamp: 'timestamptz',
  id: 'uuid',
  tenant_id: 'text',
  stream_id: 'text',
  type: 'text',
  data: 'jsonb',
  metadata: 'jsonb',
  dates: 'jsonb',
  tags: 'jsonb',
  expected: 'bigint',
  stream_type: 'text',
  archived: 'boolean',
}

export const STAGING_TABLE = `CREATE TEMPORARY TABLE em_staged (${Object.entries(STAGED_COLUMNS)
  .map(([name, type]) => `${name} ${type}${type === 'text' ? ' COLLATE "C"' : ''}`)
  .join(', ')}) ON COMMIT DROP`

const uuid: Rule = {
  expected: 'a UUID',
  test: (value) => typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value),
}
const FIELDS = Object.entries({
  timestamp: rules.timestamp,
  id: uuid,
  version: rules.integer(1),
  archived: rules.boolean,
  exported: rules.boolean,
})

export function stagedRow(
  place: number,
  tenant: string,
  event: BulkEvent,
  codec: EventCodec,
): CopyRow | Promise<CopyRow> {
  if (!isRecord(event))
    throw new ErmineError(
      'VALIDATION_FAILED',
      `Event ${place} must be { stream, type, data }, not ${kindOf(event)}.`,
    )
  const { stream, timestamp, version, streamType, archived } = event
  checkId('stream id', stream, codec.limits.idBytes)
  if (streamType !== undefined) checkId('stream type', streamType, codec.limits.idBytes)
  for (const [field, rule] of FIELDS) {
    if (event[field] === undefined || rule.test(event[field])) continue
    throw new ErmineError(
      'VALIDATION_FAILED',
      `The ${field} of event ${place} must be ${rule.expected}, not ${show(event[field])}.`,
    )
  }
  const checks: Promise<void>[] = []
  const encoded = codec.encode(event, stream, checks, { applyRules: !event.exported })
  const { id, type, data, metadata, dates, tags } = encoded
  if (!event.exported) codec.checkReadable(encoded, tenant, stream)
  const row = [
    place,
    timestamp?.getTime() ?? null,
    event.id ?? id,
    tenant,
    stream,
    type,
    data,
    metadata,
    dates,
    tags,
    version ?? null,
    streamType ?? null,
    archived === true,
  ]
  return checks[0]?.then(() => row) ?? row
}
