/**
 * Consistency across streams.
 *
 * A position alone cannot tell whether an event arrived since a read, because a lower one can commit later. So
 * every tagged append first bumps a row for each of its tags, and holds it until it commits. Events that share
 * a tag therefore commit in position order. Under the same locks, a condition only has to look for a matching
 * event above the last one that it saw. Appends without tags or conditions send none of this.
 */
import { arrayOf, type CommitContext, type Database, raiseConflict, type Statement } from '@ermine/store'
import { typeCondition, typesParameter } from '../reading/type-filter.ts'
import type { StreamWrite } from './stream-write.ts'

/** No event that has all these tags, and one of these stored types, may be above this position. */
export interface TagCondition {
  readonly tags: readonly string[]
  readonly types: readonly string[] | undefined
  readonly after: number
}

/** `source` selects `tenant_id` and `tag`. A change to the row also fails a caller's older snapshot. */
export function bumpTags(database: Database, source: string, values: readonly string[] = []): Statement {
  return {
    text: `
      INSERT INTO ${database.object('em_tags')} AS t (tenant_id, tag)
      SELECT DISTINCT tenant_id COLLATE "C", tag COLLATE "C" FROM ${source} ORDER BY 1, 2
      ON CONFLICT (tenant_id, tag) DO UPDATE SET version = t.version + 1`,
    values,
  }
}

export function queueTagChecks(
  writes: readonly StreamWrite[],
  { transaction, database }: CommitContext,
): void {
  if (!writes.some(({ conditions, events }) => conditions || events.some(({ tags }) => tags))) return
  const conditions = new Map(
    writes.flatMap(({ tenant, conditions = [] }) => conditions.map((each) => [each, tenant] as const)),
  )
  const locks: { tenant: string; tag: string }[] = []
  for (const [{ tags }, tenant] of conditions) for (const tag of tags) locks.push({ tenant, tag })
  for (const { tenant, events } of writes) {
    for (const { tags } of events) if (tags) for (const tag of JSON.parse(tags)) locks.push({ tenant, tag })
  }
  if (locks.length === 0) return

  // Streams come first, because an exclusive fetch holds its stream before it knows of any tag.
  transaction.queue({
    text: `
      INSERT INTO ${database.object('em_streams')} AS s (tenant_id, id, version)
      SELECT DISTINCT tenant_id COLLATE "C", id COLLATE "C", 0 FROM unnest($1::text[], $2::text[]) AS w (tenant_id, id) ORDER BY 1, 2
      ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version WHERE false`,
    values: [arrayOf(writes, ({ tenant }) => tenant), arrayOf(writes, ({ stream }) => stream)],
  })
  const values = [arrayOf(locks, ({ tenant }) => tenant), arrayOf(locks, ({ tag }) => tag)]
  transaction.queue(bumpTags(database, 'unnest($1::text[], $2::text[]) AS w (tenant_id, tag)', values))
  const conflict = raiseConflict(database.schema, 'VERSION_CONFLICT', {
    tenant: 'e.tenant_id',
    stream: 'e.stream_id',
    tags: '$2::jsonb',
    expected: '$4::bigint',
    actual: 'e.position',
  })
  for (const [{ tags, types, after }, tenant] of conditions) {
    transaction.queue({
      text: `
        SELECT ${conflict} AS refusal FROM ${database.object('em_history')} e
        WHERE e.tenant_id = $1 AND e.tags @> $2::jsonb AND ${typeCondition('$3')} AND e.position > $4::bigint`,
      values: [tenant, JSON.stringify(tags), typesParameter(types), String(after)],
    })
  }
}
