import { type LogBlocker, readLogBlockers } from '@ermine/events'
import type { Abortable, Database } from '@ermine/store'
import { readProgress } from './checkpoints.ts'
import type { Consumer } from './consumer.ts'

export interface StoreStatus {
  /** The highest committed position. */
  readonly position: number
  /** The async projections and the subscriptions of the config. */
  readonly projections: readonly ProjectionStatus[]
  /** Open transactions that keep them from later events, the oldest position first. */
  readonly blockers: readonly LogBlocker[]
}

export interface ProjectionStatus {
  readonly name: string
  readonly kind: 'projection' | 'subscription'
  /** `stopped` means that no daemon runs it. `failing` means that its current batch failed. */
  readonly state: 'running' | 'stopped' | 'failing'
  /** Every event up to here has taken effect. */
  readonly position: number
  /** Positions between it and the head. Gaps and events that it does not handle count too. */
  readonly lag: number
  /** The daemon that runs it, as `host:pid:id`. */
  readonly owner: string | null
  readonly lastError: string | null
}

export async function readStatus(
  database: Database,
  consumers: readonly Consumer[],
  options?: Abortable,
): Promise<StoreStatus> {
  const { head, checkpoints } = await readProgress(database, options)
  const projections = consumers.map(({ name, key, kind }): ProjectionStatus => {
    const { position = 0, owner = null, lastError = null } = checkpoints.get(key) ?? {}
    const state = owner === null ? 'stopped' : lastError === null ? 'running' : 'failing'
    return { name, kind, state, position, lag: Math.max(0, head - position), owner, lastError }
  })
  return { position: head, projections, blockers: await readLogBlockers(database, options) }
}

export function describeBlocker({ pid, age, position }: LogBlocker): string {
  const who = pid === null ? 'a prepared transaction' : `the transaction of backend ${pid}`
  const since = age === null ? '' : `, open for ${(age / 1000).toFixed(1)} s,`
  return `${who}${since} has appended, and holds readers at position ${position} until it ends`
}
