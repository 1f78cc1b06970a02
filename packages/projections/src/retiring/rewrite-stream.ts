import { STORED_COLUMNS } from '@ermine/events'
import {
  arrayOf,
  type CommitStep,
  type Database,
  type EncodedValue,
  raiseConflict,
  Stage,
  type Statement,
  timeParameter,
} from '@ermine/store'

export interface Snapshot {
  readonly projection: string
  readonly snapshotVersion: number
  readonly value: EncodedValue
  readonly deletedAt: Date | null
}

export interface Compaction {
  readonly tenant: string
  readonly stream: string
  readonly through: number
  /** How often the stream's past had been rewritten when the snapshots were folded. */
  readonly rewrites: string
  readonly snapshots: readonly Snapshot[]
  readonly keepCold: boolean
}

/**
 * Swaps a stream's first events for snapshots, under the stream's lock. A reader's statement sees all of that or
 * none. It fails with `VERSION_CONFLICT` if a masking or another compaction came after the fold.
 */
export const compactionStep: CommitStep<Compaction> = {
  stage: Stage.log,
  run(compactions, { transaction, database }) {
    for (const { tenant, stream, through, rewrites, snapshots, keepCold } of compactions) {
      const values = [tenant, stream, String(through)]
      transaction.queue({
        text: `
          WITH locked AS (
            UPDATE ${database.object('em_streams')} SET rewrites = rewrites + 1, compacted_through = greatest(compacted_through, $3)
            WHERE (tenant_id, id) = ($1, $2) AND rewrites = $4 AND version >= $3 RETURNING 1
          )
          SELECT ${raiseConflict(database.schema, 'VERSION_CONFLICT', { stream: '$2::text' })} WHERE NOT EXISTS (SELECT FROM locked)`,
        values: [...values, rewrites],
      })
      transaction.queue({
        text: `
          INSERT INTO ${database.object('em_snapshots')} AS n (tenant_id, stream_id, version, projection, data, dates, snapshot_version, deleted_at)
          SELECT $1, $2, $3, * FROM unnest($4::text[], $5::jsonb[], $6::jsonb[], $7::int[], $8::timestamptz[])
          ON CONFLICT (tenant_id, stream_id, projection, snapshot_version) DO UPDATE
          SET version = excluded.version, data = excluded.data, dates = excluded.dates, deleted_at = excluded.deleted_at
          WHERE n.version < excluded.version`,
        values: [
          ...values,
          arrayOf(snapshots, ({ projection }) => projection),
          arrayOf(snapshots, ({ value }) => value.json),
          arrayOf(snapshots, ({ value }) => value.dates),
          arrayOf(snapshots, ({ snapshotVersion }) => snapshotVersion),
          arrayOf(snapshots, ({ deletedAt }) => deletedAt && timeParameter(deletedAt)),
        ],
      })
      transaction.queue({ ...(keepCold ? moveToCold(database) : removeForGood(database)), values })
    }
    return () => {}
  },
}

const taking = (database: Database, table: string) =>
  `DELETE FROM ${database.object(table)} WHERE (tenant_id, stream_id) = ($1, $2) AND version <= $3 RETURNING *`

function moveToCold(database: Database): Statement {
  return {
    text: `
      WITH hot AS (${taking(database, 'em_events')})
      INSERT INTO ${database.object('em_cold_events')} (${STORED_COLUMNS}) SELECT ${STORED_COLUMNS} FROM hot`,
  }
}

/** What is noted of the events lets a reader that needs them refuse, rather than be wrong. */
function removeForGood(database: Database): Statement {
  return {
    text: `
      WITH hot AS (${taking(database, 'em_events')}), cold AS (${taking(database, 'em_cold_events')})
      INSERT INTO ${database.object('em_removed')} AS r (tenant_id, stream_id, type, version, position, timestamp)
      SELECT tenant_id, stream_id, type, max(version), max(position), max(timestamp)
      FROM (SELECT * FROM hot UNION ALL SELECT * FROM cold) e GROUP BY 1, 2, 3
      ON CONFLICT (tenant_id, stream_id, type) DO UPDATE
      SET version = excluded.version, position = excluded.position, timestamp = greatest(r.timestamp, excluded.timestamp)`,
  }
}
