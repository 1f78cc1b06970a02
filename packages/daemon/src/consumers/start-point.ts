import { readLogPosition } from '@ermine/events'
import { type Abortable, parseTime, type Site, type Statement, timeParameter } from '@ermine/store'
import type { StartPoint } from './consumer.ts'

/** Reads a point that a person has typed. Null if it is none. */
export function parsePoint(text: string): StartPoint | null {
  if (text === 'beginning' || text === 'now') return text
  return /^\d{1,15}$/.test(text) ? Number(text) : parseTime(text)
}

/** The position to go on after. "Now" is the safe position, so that an append still under way is not missed. */
export async function positionOf(database: Site, point: StartPoint, options: Abortable): Promise<number> {
  if (point === 'beginning') return 0
  if (typeof point === 'number') return point
  const { safe } = await readLogPosition(database, options)
  if (point === 'now') return safe
  const statement: Statement<{ position: string }> = {
    text: `SELECT least($1::bigint, min(position) - 1)::text AS position FROM ${database.object('em_history')} WHERE timestamp >= $2`,
    values: [String(safe), timeParameter(point)],
  }
  const [[row]] = await database.read([statement], options)
  return Number(row?.position)
}
