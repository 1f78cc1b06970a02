import { decodeStored, EVENT_COLUMNS, type EventCodec, type EventRow, type Mask } from '@ermine/events'
import {
  arrayOf,
  type CommitContext,
  type CommitStep,
  decodeValue,
  encodeValue,
  Stage,
  show,
} from '@ermine/store'
import type { SingleStreamDefinition } from '../single-stream/single-stream.ts'

export interface Masking {
  readonly tenant: string
  readonly streams: readonly string[]
  /** The events to mask, which are all in those streams. With none, the streams' snapshots alone are meant. */
  readonly positions: readonly string[]
  readonly codec: EventCodec
  readonly projections: readonly SingleStreamDefinition[]
  readonly metadata: Mask | undefined
}

export interface SnapshotKey {
  readonly stream: string
  readonly projection: string
}

export interface Masked {
  readonly events: number
  /** Snapshots that were deleted, and can be folded again from the masked events. */
  readonly dropped: readonly (SnapshotKey & { readonly version: string })[]
  /** How many snapshots were changed by their projection's own rules. */
  readonly changed: number
  readonly unmasked: readonly SnapshotKey[]
}

/** Works under the streams' locks, so that no compaction can carry an unmasked event or state past it. */
export const maskStep: CommitStep<Masking, Masked> = {
  stage: Stage.log,
  async run(maskings, context) {
    const masking = maskings[0] as Masking
    const { transaction, database } = context
    const { tenant, streams, positions } = masking
    transaction.queue({
      text: `
        UPDATE ${database.object('em_streams')} s SET rewrites = rewrites + 1
        FROM (
          SELECT id FROM ${database.object('em_streams')} WHERE tenant_id = $1 AND id = ANY ($2::text[]) ORDER BY id FOR UPDATE
        ) locked
        WHERE (s.tenant_id, s.id) = ($1, locked.id)`,
      values: [tenant, arrayOf(streams)],
    })
    const rows = await transaction.query<EventRow>({
      text: `SELECT ${EVENT_COLUMNS} FROM ${database.object('em_history')} e WHERE e.tenant_id = $1 AND e.position = ANY ($2::bigint[])`,
      values: [tenant, arrayOf(positions)],
    })
    const masked = rows.flatMap((row) => maskEvent(row, masking) ?? [])
    for (const table of masked.length > 0 ? ['em_events', 'em_cold_events'] : []) {
      transaction.queue({
        text: `
          UPDATE ${database.object(table)} e SET type = w.type, data = w.data, metadata = w.metadata, dates = w.dates
          FROM unnest($1::bigint[], $2::text[], $3::jsonb[], $4::jsonb[], $5::jsonb[]) AS w (position, type, data, metadata, dates)
          WHERE e.position = w.position`,
        values: (['position', 'type', 'data', 'metadata', 'dates'] as const).map((field) =>
          arrayOf(masked, (row) => row[field]),
        ),
      })
    }
    const snapshots = await maskSnapshots(
      masking,
      masked.map((row) => row.stream),
      context,
    )
    return () => ({ events: masked.length, ...snapshots })
  },
}

/** Whether this stored type, or one that it is upcast to, has rules. */
export function hasMask(codec: EventCodec, type: string): boolean {
  const next = codec.types.successorOf(type)
  return codec.types.rulesOf(type)?.mask !== undefined || (next !== undefined && hasMask(codec, next.type))
}

/** An old event is stored anew as the last type that has rules, or upcasting would bring the secret back. */
function maskEvent(row: EventRow, { codec, metadata }: Masking): EventRow | undefined {
  const encode = (event: ReturnType<typeof decodeStored>) => ({
    ...codec.encodeContent(event.type, event.data, event.metadata, row.stream),
    type: event.type,
  })
  let event = decodeStored(row)
  const before = JSON.stringify(encode(event))
  metadata?.(event.metadata)
  for (;;) {
    codec.types.rulesOf(event.type)?.mask?.(event.data)
    const next = codec.types.successorOf(event.type)
    if (!next || !hasMask(codec, next.type)) break
    event = codec.upcastOnce(event) ?? event
  }
  const after = encode(event)
  return JSON.stringify(after) === before ? undefined : { ...row, ...after }
}

async function maskSnapshots(
  { tenant, streams, codec, projections }: Masking,
  changedStreams: string[],
  { transaction, database }: CommitContext,
) {
  const table = `${database.object('em_snapshots')} n`
  const isLost = `EXISTS (SELECT FROM ${database.object('em_removed')} r WHERE (r.tenant_id, r.stream_id) = (n.tenant_id, n.stream_id))`
  const inStreams = 'n.tenant_id = $1 AND n.stream_id = ANY ($2::text[])'
  const dropped = transaction.queue<Masked['dropped'][number]>({
    text: `DELETE FROM ${table} WHERE ${inStreams} AND NOT ${isLost} RETURNING stream_id AS stream, projection, version::text AS version`,
    values: [tenant, arrayOf(changedStreams)],
  })
  const kept = await transaction.query<SnapshotKey & { shape: string; data: string; dates: string | null }>({
    text: `SELECT stream_id AS stream, projection, snapshot_version::text AS shape, data::text AS data, dates::text AS dates FROM ${table} WHERE ${inStreams} AND ${isLost}`,
    values: [tenant, arrayOf(streams)],
  })

  const unmasked: SnapshotKey[] = []
  let changed = 0
  for (const { stream, projection, shape, data, dates } of kept) {
    const { mask, snapshotVersion } = projections.find(({ name }) => name === projection) ?? {}
    const state = decodeValue(data, dates)
    // The rules were written for the current shape, and may miss a part of an older one.
    if ((!mask || snapshotVersion !== Number(shape)) && state !== null) unmasked.push({ stream, projection })
    if (!mask) continue
    const encode = () =>
      encodeValue(state, codec.limits, () => `the ${show(projection)} snapshot of stream ${show(stream)}`)
    const before = encode()
    mask(state)
    const after = encode()
    if (after.json === before.json && after.dates === before.dates) continue
    changed++
    transaction.queue({
      text: `UPDATE ${table} SET data = $4, dates = $5 WHERE (tenant_id, stream_id, projection, snapshot_version) = ($1, $2, $3, $6)`,
      values: [tenant, stream, projection, after.json, after.dates, shape],
    })
  }
  return { dropped: dropped.rows, changed, unmasked }
}
