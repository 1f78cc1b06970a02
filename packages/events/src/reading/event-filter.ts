import {
  arrayOf,
  checkId,
  checkOptions,
  type Database,
  ErmineError,
  type Filter,
  type FilterBuilder,
  type NoPaths,
  type Rule,
  rules,
  type Translator,
  timeParameter,
  valueFilter,
} from '@ermine/store'
import type { EventMetadata } from '../event.ts'
import { definitionOf, type EventName, type EventType } from '../types/define-event.ts'
import type { EventCodec } from '../types/event-codec.ts'
import type { TypeFilter } from './type-filter.ts'

/** The data of the events of these types. */
export type DataOf<Type> = Type extends EventType<infer Data> ? Data : unknown

/** Which events are meant. All that is given must hold. */
export interface EventFilter<Type extends EventName | string = EventName | string> {
  /** Any of these types, under their older names too. */
  readonly types?: readonly Type[] | undefined
  /** This stream, or any of these. */
  readonly stream?: string | readonly string[] | undefined
  readonly streamType?: string | undefined
  /** All of these tags. */
  readonly tags?: readonly string[] | undefined
  /** At or after this time. */
  readonly since?: Date | undefined
  /** Before this time. */
  readonly until?: Date | undefined
  /** Above this position. */
  readonly after?: number | undefined
  /** At or below this position. */
  readonly through?: number | undefined
  /** A filter on `data.…` and `metadata.…`, as they are stored: it sees no upcaster. */
  readonly where?:
    | ((f: FilterBuilder<{ data: DataOf<NoInfer<Type>>; metadata: EventMetadata }, NoPaths>) => Filter)
    | undefined
}

export const FILTER_OPTIONS: Readonly<Record<keyof EventFilter, Rule>> = {
  types: rules.array,
  stream: rules.anything,
  streamType: rules.anything,
  tags: rules.array,
  since: rules.date,
  until: rules.date,
  after: rules.integer(0),
  through: rules.integer(0),
  where: rules.function,
}

/** A filter after checking, with its values captured. */
export interface CheckedFilter {
  readonly types: TypeFilter
  /** Whether it says nothing of tags, times, positions or content. */
  readonly isByStreamAndType?: boolean
  /** Whether only events with tags can match. Those are never removed for good. */
  readonly needsTags?: boolean
  /** Conditions on `e.tenant_id` and `e.stream_id` alone. */
  ofStreams(sql: Translator, database: Database): string[]
  /** Those of `ofEvents` that the last of a run of events meets if any of them does. */
  lowerBounds?(sql: Translator): string[]
  /** The other conditions on `e`. */
  ofEvents(sql: Translator): string[]
}

export function storedTypesOf(codec: EventCodec, types: readonly unknown[] | undefined): TypeFilter {
  const names = types?.map((type) => {
    if (typeof type !== 'function') {
      checkId('event type', type, codec.limits.idBytes)
      return type
    }
    const definition = definitionOf('The option "types"', type)
    codec.types.checkKnown(definition)
    return definition.type
  })
  return names && codec.types.storedTypes(names)
}

/** `more` are the other options that the same object may hold. */
export function checkFilter(
  owner: string,
  given: object,
  codec: EventCodec,
  more: Readonly<Record<string, Rule>>,
): CheckedFilter {
  checkOptions(owner, given, { ...FILTER_OPTIONS, ...more }, 'INVALID_QUERY')
  const filter = given as EventFilter
  for (const name of ['stream', 'streamType', 'tags'] as const) {
    // An id that is undefined by mistake must not widen the filter to every stream.
    if (name in filter && filter[name] === undefined)
      throw new ErmineError(
        'INVALID_QUERY',
        `The option "${name}" of ${owner} is undefined. Give it a value, or leave it out.`,
      )
  }
  const { streamType, after, through } = filter
  const types = storedTypesOf(codec, filter.types)
  const streams = filter.stream === undefined ? undefined : [filter.stream].flat()
  for (const stream of streams ?? []) checkId('stream id', stream, codec.limits.idBytes)
  if (streamType !== undefined) checkId('stream type', streamType, codec.limits.idBytes)
  const tags = codec.checkTags(filter.tags ?? [])
  const where = filter.where && valueFilter(filter.where, codec.limits)
  const bounds = Object.entries({
    'e.timestamp >=': filter.since && timeParameter(filter.since),
    'e.timestamp <': filter.until && timeParameter(filter.until),
    'e.position >': after?.toString(),
    'e.position <=': through?.toString(),
    'e.tags @>': tags.length > 0 ? JSON.stringify(tags) : undefined,
  })

  return {
    types,
    isByStreamAndType: !where && bounds.every(([, value]) => value === undefined),
    needsTags: tags.length > 0,
    ofStreams(sql, database) {
      const conditions = [`e.tenant_id = ${sql.bind((run) => run.tenant)}`]
      if (streams) conditions.push(`e.stream_id = ANY (${sql.bind(() => arrayOf(streams))}::text[])`)
      if (streamType === undefined) return conditions
      const ofType = `SELECT tenant_id, id FROM ${database.object('em_streams')} WHERE type = ${sql.bind(() => streamType)}`
      return [...conditions, `(e.tenant_id, e.stream_id) IN (${ofType})`]
    },
    lowerBounds: (sql) =>
      bounds.flatMap(([left, value]) =>
        value !== undefined && / >=?$/.test(left) ? `${left} ${sql.bind(() => value)}` : [],
      ),
    ofEvents(sql) {
      const conditions = bounds.flatMap(([left, value]) =>
        value === undefined ? [] : `${left} ${sql.bind(() => value)}`,
      )
      if (types) conditions.push(`e.type = ANY (${sql.bind(() => arrayOf(types))}::text[])`)
      const root = {
        json: "jsonb_build_object('data', e.data, 'metadata', coalesce(e.metadata, '{}'))",
        dates: 'e.dates',
      }
      return where ? [...conditions, where(sql, root)] : conditions
    },
  }
}
