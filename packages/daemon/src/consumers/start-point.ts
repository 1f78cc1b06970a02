import { readLogPosition } from '@ermine/events'
import {
  type Abortable,
  arrayOf,
  epochMilliseconds,
  isOutage,
  type Site,
  STARTS_TABLE,
  type Statement,
  timeParameter,
} from '@ermine/store'
import type { Consumer, StartPoint } from './consumer.ts'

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

/**
 * With several logs, "now" must not mean the moment at which a daemon finds each, or a new tenant's first events would be
 * lost. It becomes the time of the first start, which the anchor remembers.
 */
export async function sinceFirstStart(
  anchor: Site | undefined,
  consumers: readonly Consumer[],
  { signal }: Abortable,
): Promise<readonly Consumer[]> {
  const names = consumers.filter(({ from }) => from === 'now').map(({ name }) => name)
  if (names.length === 0) return consumers
  const now = Date.now()
  const recorded = await anchor
    ?.transact(
      (transaction) =>
        transaction.queue<{ name: string; time: string }>({
          text: `
            INSERT INTO ${anchor.object(STARTS_TABLE)} AS s (name) SELECT unnest($1::text[]) ORDER BY 1
            ON CONFLICT (name) DO UPDATE SET name = s.name RETURNING name, ${epochMilliseconds('started_at')} AS time`,
          values: [arrayOf(names)],
        }),
      { signal },
    )
    .catch((error: unknown) => {
      if (!isOutage(error)) throw error
    })
  const timeOf = (name: string) =>
    new Date(Number(recorded?.rows.find((row) => row.name === name)?.time ?? now))
  return consumers.map((consumer) =>
    consumer.from === 'now' ? { ...consumer, from: timeOf(consumer.name) } : consumer,
  )
}
