import { headPosition } from '@ermine/events'
import { type Part, type Registered, registeredViews } from '@ermine/projections'
import { type Abortable, groupBy, type Site, type Statement } from '@ermine/store'
import { CHECKPOINTS, LEASES } from './daemon-schema.ts'
import type { Marks } from './partitions.ts'

/** How far one partition of a consumer has come: each of its events at or below `position` has taken effect. */
export interface Checkpoint {
  readonly key: string
  readonly partition: number
  readonly position: number
  /** Changes whenever batches that are under way must no longer commit. */
  readonly epoch: number
  /** What took effect above `position` under earlier numbers of partitions. */
  readonly marks: Marks
  /** Null unless it is held under a lease that is still good. */
  readonly owner: string | null
  readonly paused: 'operator' | 'error' | null
  /** Why the current batch last failed. */
  readonly lastError: string | null
  readonly build: Build | null
}

/** What the next tables of a view are being filled with. */
export interface Build extends Part {
  readonly version: number
  /** Somebody asked for it, and only such a call goes on with it: a daemon's code of that version may be older. */
  readonly requested: boolean
  /** Set once it has begun to take only those events that the live partitions have. */
  readonly ceiling?: Marks
}

/** All that daemons share, from one snapshot. */
export interface Progress {
  readonly head: number
  /** By key, in the order of their partitions. */
  readonly checkpoints: ReadonlyMap<string, readonly Checkpoint[]>
  readonly views: ReadonlyMap<string, Registered>
  /** What the holder of each good lease offers to do. */
  readonly offers: ReadonlyMap<string, readonly string[]>
  /** The same for daemons that have nothing to do here, and only look now and then. */
  readonly resting: ReadonlyMap<string, readonly string[]>
}

export function selectProgress(database: Site): Statement<{ progress: string }> {
  return {
    text: `
      WITH leases AS (SELECT * FROM ${database.object(LEASES)} WHERE expires_at > clock_timestamp())
      SELECT json_build_object(
        'head', ${headPosition(database)},
        'views', ${registeredViews(database.schema)},
        'offers', ARRAY(SELECT json_build_array(owner, offers) FROM leases WHERE NOT resting ORDER BY owner COLLATE "C"),
        'resting', ARRAY(SELECT json_build_array(owner, offers) FROM leases WHERE resting),
        'checkpoints', ARRAY(
          SELECT json_build_object(
            'key', key, 'partition', partition, 'position', position, 'epoch', epoch, 'marks', marks,
            'owner', l.owner, 'paused', paused, 'lastError', last_error, 'build', build)
          FROM ${database.object(CHECKPOINTS)} c LEFT JOIN leases l ON l.owner = c.owner AND NOT l.resting
          ORDER BY key, partition)
      )::text AS progress`,
  }
}

export function progressOf([row]: readonly { progress: string }[]): Progress {
  const { head, views, offers, resting, checkpoints } = JSON.parse(row?.progress as string)
  return {
    head,
    views: new Map((views as Registered[]).map((view) => [view.name, view])),
    offers: new Map(offers),
    resting: new Map(resting),
    checkpoints: groupBy(checkpoints as Checkpoint[], ({ key }) => key),
  }
}

export async function readProgress(database: Site, options?: Abortable): Promise<Progress> {
  return progressOf((await database.read([selectProgress(database)], options))[0])
}

export function isOffered({ offers, resting }: Progress, offer: string): boolean {
  return [...offers.values(), ...resting.values()].some((listed) => listed.includes(offer))
}
