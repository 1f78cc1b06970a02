import {
  checkFilter,
  type EventCodec,
  type RecordedEvent,
  selectEvents,
  type TagCondition,
} from '@ermine/events'
import { type Abortable, checkCount, checkOptions, ErmineError, rules, type UnitOfWork } from '@ermine/store'
import type { TagQuery } from './event-session.ts'

const MAX_QUERIES = 100

export interface TaggedEvents {
  readonly events: RecordedEvent[]
  readonly conditions: readonly TagCondition[]
}

/** Reads what matches, cold events included, and notes for each query the last position that it saw. */
export async function readByTags(
  unit: UnitOfWork,
  codec: EventCodec,
  given: unknown,
  defaultTypes: TagQuery['types'],
  options: Abortable | undefined,
): Promise<TaggedEvents> {
  const list = [given].flat() as TagQuery[]
  checkCount(list.length, MAX_QUERIES, 'queries by tags in a fetch', 'Give the events a tag in common')
  const queries = list.map((query) => {
    checkOptions(
      'fetchByTags',
      query ?? null,
      { tags: rules.required(rules.array), types: rules.array },
      'INVALID_QUERY',
    )
    const filter = checkFilter(
      'fetchByTags',
      { tags: query.tags, types: query.types ?? defaultTypes },
      codec,
      {},
    )
    return { filter, tags: codec.checkTags(query.tags) }
  })
  if (queries.length === 0 || queries.some(({ tags }) => tags.length === 0)) {
    throw new ErmineError(
      'INVALID_QUERY',
      'fetchByTags needs at least one query, and each query at least one tag.',
    )
  }
  const statements = queries.map(({ filter }) =>
    selectEvents(unit.database, { tenant: unit.tenant, filter, cold: true }),
  )
  const results = await unit.read(statements, options)
  const rows = new Map(results.flat().map((row) => [row.position, row]))
  return {
    events: Array.from(rows.values(), (row) => codec.decode(row)).sort((a, b) => a.position - b.position),
    conditions: queries.map(({ filter, tags }, index) => ({
      tags,
      types: filter.types,
      after: Number(results[index]?.at(-1)?.position ?? 0),
    })),
  }
}

export function meetsCondition(event: RecordedEvent, { tags, types }: TagCondition): boolean {
  return tags.every((tag) => event.tags.includes(tag)) && (types?.includes(event.type) ?? true)
}
