import {
  type Database,
  epochMilliseconds,
  escapeLike,
  Run,
  type Statement,
  statementOf,
  Translator,
} from '@ermine/store'

export interface StreamInfo {
  readonly id: string
  readonly type: string | null
  readonly version: number
  /** The time of its first event; null when compaction removed that for good. */
  readonly created: Date | null
  /** The time of its last event. */
  readonly updated: Date
  readonly archived: boolean
  /** The last version that compaction has replaced; 0 when none. */
  readonly compactedThrough: number
}

export interface StreamFilter {
  readonly type?: string | undefined
  /** The start of their ids. */
  readonly prefix?: string | undefined
  /** Only archived streams, or only the others. By default, both. */
  readonly archived?: boolean | undefined
  /** The id to continue after. */
  readonly after?: string | undefined
  /** Default 1,000. */
  readonly limit?: number | undefined
}

export interface StreamRow {
  readonly info: string
  readonly created: string | null
  readonly updated: string
  /** How often its past was rewritten. */
  readonly rewrites: string
}

/** Streams in the byte order of their ids. */
export function selectStreams(
  database: Database,
  tenant: string,
  filter: StreamFilter & { readonly id?: string },
): Statement<StreamRow> {
  const run = new Run(tenant)
  const sql = new Translator(run)
  const tests = Object.entries({
    's.tenant_id =': tenant,
    's.id =': filter.id,
    's.type =': filter.type,
    's.id LIKE': filter.prefix === undefined ? undefined : `${escapeLike(filter.prefix)}%`,
    's.archived =': filter.archived?.toString(),
    's.id >': filter.after,
  }).flatMap(([left, value]) => (value === undefined ? [] : `${left} ${sql.bind(() => value)}`))
  const timeIn = (table: string, version: string) =>
    `(SELECT e.timestamp FROM ${database.object(table)} e WHERE (e.tenant_id, e.stream_id, e.version) = (s.tenant_id, s.id, ${version}))`
  const text = `
    SELECT json_build_object('id', s.id, 'type', s.type, 'version', s.version, 'archived', s.archived,
        'compactedThrough', s.compacted_through)::text AS info,
      ${epochMilliseconds(timeIn('em_history', '1'))} AS created,
      ${epochMilliseconds(`coalesce(${timeIn('em_history', 's.version')}, ${timeIn('em_removed', 's.version')})`)} AS updated,
      s.rewrites::text AS rewrites
    FROM ${database.object('em_streams')} s
    WHERE s.version > 0 AND ${tests.join(' AND ')}
    ORDER BY s.id LIMIT ${filter.limit ?? 1000}`
  return statementOf(sql.finish(text), run)
}

export function streamInfoOf({ info, created, updated }: StreamRow): StreamInfo {
  return {
    ...JSON.parse(info),
    created: created === null ? null : new Date(Number(created)),
    updated: new Date(Number(updated)),
  }
}
