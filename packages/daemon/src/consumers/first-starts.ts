/**
 * With several logs, "now" must not mean the moment at which a daemon finds each, or a new tenant's first events would be
 * lost. It becomes the time of the subscription's first start. Every site that a daemon works on remembers that, and so
 * does the store's anchor, where it has one.
 */
import {
  type Abortable,
  arrayOf,
  epochMilliseconds,
  longLivedController,
  onEachSite,
  type Site,
  STARTS_TABLE,
  throwIfAborted,
  timeParameter,
  valuesOf,
} from '@ermine/store'
import type { Consumer } from './consumer.ts'

export type FirstStarts = ReadonlyMap<string, Date>

/** How long a site that hangs is waited for, once another has answered without knowing the start. */
const PATIENCE = 5000

/** Asks until one site knows. If none does, it is the time on their clocks. It fails only if none answers. */
export async function findFirstStarts(
  sites: readonly Site[],
  consumers: readonly Consumer[],
  { signal }: Abortable,
): Promise<FirstStarts> {
  const names = consumers.filter(({ from }) => from === 'now').map(({ name }) => name)
  const known = new Map<string, Date>()
  if (names.length === 0) return known
  const enough = longLivedController()
  const stop = () => enough.abort(signal?.reason)
  let now: Date | undefined
  let timer: NodeJS.Timeout | undefined
  const ask = async (site: Site) => {
    const text = `
      SELECT name, ${epochMilliseconds('started_at')} AS time FROM ${site.object(STARTS_TABLE)} WHERE name = ANY ($1::text[])
      UNION ALL SELECT NULL, ${epochMilliseconds("date_trunc('milliseconds', now())")}`
    const [rows] = await site.read([{ text, values: [arrayOf(names)] }], { signal: enough.signal })
    for (const { name, time } of rows as { name: string | null; time: string }[]) {
      if (name === null) now ??= new Date(Number(time))
      else known.set(name, new Date(Number(time)))
    }
    if (known.size === names.length) enough.abort()
    clearTimeout(timer)
    timer = setTimeout(stop, PATIENCE)
  }
  signal?.addEventListener('abort', stop)
  const outcomes = await onEachSite(sites, ask, sites.length)
  signal?.removeEventListener('abort', stop)
  clearTimeout(timer)
  throwIfAborted(signal)
  if (!now) valuesOf(outcomes)
  return new Map(names.map((name) => [name, known.get(name) ?? now ?? new Date()]))
}

export async function recordFirstStarts(
  site: Site,
  starts: FirstStarts,
  { signal }: Abortable,
): Promise<void> {
  if (starts.size === 0) return
  const statement = {
    text: `
      INSERT INTO ${site.object(STARTS_TABLE)} SELECT * FROM unnest($1::text[], $2::timestamptz[]) ORDER BY 1
      ON CONFLICT DO NOTHING`,
    values: [arrayOf([...starts.keys()]), arrayOf([...starts.values()], timeParameter)],
  }
  await site.transact((transaction) => transaction.queue(statement), { signal })
}
