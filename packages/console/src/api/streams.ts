import type { RecordedEvent, Session, SingleStreamSource } from '@ermine/erminedb'
import { decodeStored, EVENT_COLUMNS, type EventRow, headPosition, storedTypesOf } from '@ermine/events'
import { arrayOf, checkId, isOutage, messageOf, type Statement, show } from '@ermine/store'
import { briefly, type Call, inFull, invalid, notFound, PAGE_SIZE, pageOf, type Readers } from './call.ts'
import { changesBetween } from './changes.ts'

/** No index has correlation ids or tenants by position, since every append would pay for it. So a call reads this many positions. */
const STRETCH = 250_000
const MOST_CORRELATED = 200

const textOrNull = (value: unknown) => (typeof value === 'string' ? value : null)

const eventOf = ({ id, type, stream, version, position, timestamp, metadata, data }: RecordedEvent) => ({
  id,
  type,
  stream,
  version,
  position,
  timestamp,
  correlationId: textOrNull(metadata.correlationId),
  causationId: textOrNull(metadata.causationId),
  data: briefly(data),
})

/** The events, newest first, that meet a condition on `e`. They are as they were stored if an upcaster fails. */
async function readEvents(
  call: Call,
  condition: string,
  values: string[],
  order: string,
  limit: number,
): Promise<RecordedEvent[]> {
  const [site, { tenant }] = [await call.site(), await call.session()]
  const statement: Statement<EventRow> = {
    text: `
      SELECT ${EVENT_COLUMNS} FROM (
        SELECT * FROM ${site.object('em_history')} e WHERE e.tenant_id = $1 AND ${condition} ORDER BY e.${order} DESC LIMIT ${limit}
      ) e ORDER BY e.${order} DESC`,
    values: [tenant, ...values],
  }
  const [rows] = await site.read([statement], { signal: call.signal })
  return rows.map((row) => {
    try {
      return call.internals.codec.decode(row)
    } catch {
      return decodeStored(row)
    }
  })
}

const readStream = (call: Call, stream: string, through: number, limit: number) =>
  readEvents(call, 'e.stream_id = $2 AND e.version <= $3', [stream, String(through)], 'version', limit)

async function headOf(call: Call): Promise<number> {
  const site = await call.site()
  const statement: Statement<{ head: string }> = { text: `SELECT ${headPosition(site)}::text AS head` }
  return Number((await site.read([statement], { signal: call.signal }))[0][0]?.head)
}

async function infoOf(session: Session, { signal }: Call, stream: string) {
  const info = await session.events.streamInfo(stream, { signal })
  if (info) return info
  throw notFound(`There is no stream ${show(stream)}.`)
}

export const streamReads: Readers<'streams' | 'timeline' | 'moment' | 'latest' | 'correlated'> = {
  async streams(call) {
    const filter = {
      prefix: call.optional('prefix'),
      type: call.optional('type'),
      after: call.optional('after'),
    }
    const found = await (await call.session()).events.listStreams({
      ...filter,
      limit: PAGE_SIZE + 1,
      signal: call.signal,
    })
    return pageOf(
      found,
      ({ id }) => id,
      (each) => each,
    )
  },

  async timeline(call) {
    const stream = await infoOf(await call.session(), call, call.text('stream'))
    const found = await readStream(call, stream.id, call.number('after') ?? stream.version, PAGE_SIZE + 1)
    return { stream, ...pageOf(found, ({ version }) => String(version - 1), eventOf) }
  },

  async moment(call) {
    const { signal, internals } = call
    const session = await call.session()
    const info = await infoOf(session, call, call.text('stream'))
    const version = Math.min(info.version, call.number('version') ?? info.version)
    const found = (await readStream(call, info.id, version, 1)).find((each) => each.version === version)
    const event = found
      ? { ...eventOf(found), data: inFull(found.data), metadata: inFull(found.metadata), tags: found.tags }
      : null

    const name = call.optional('view')
    // By the stream's first event, so that the view stays the same from version to version.
    const [first] = name ? [] : await readStream(call, info.id, 1, 1)
    const admitting = internals.singleStreams.filter(
      ({ streamTypes }) => streamTypes?.includes(info.type ?? '') ?? true,
    )
    const view = name
      ? internals.singleStreams.find((each) => each.name === name)
      : (admitting.find(({ events }) => events.some(({ type }) => type === first?.type)) ?? admitting[0])
    if (name && !view) throw invalid(`The config has no single-stream projection ${show(name)}.`)
    if (!view) return { event, view: null, state: null, changes: [], error: null }
    const stateAt = async (at: number) =>
      at < 1
        ? null
        : session.events.aggregate(view as SingleStreamSource<unknown>, info.id, {
            version: at,
            includeDeleted: true,
            signal,
          })
    const [before, after] = await Promise.allSettled([stateAt(version - 1), stateAt(version)])
    const failure = [after, before].find((each) => each.status === 'rejected')
    if (failure && isOutage(failure.reason)) throw failure.reason
    return {
      event,
      view: view.name,
      state: after.status === 'fulfilled' && after.value !== null ? inFull(after.value) : null,
      changes:
        before.status === 'fulfilled' && after.status === 'fulfilled'
          ? changesBetween(before.value, after.value)
          : [],
      error: failure ? messageOf(failure.reason) : null,
    }
  },

  async latest(call) {
    const type = call.optional('type')
    const values = [String((await headOf(call)) - STRETCH)]
    if (type !== undefined) values.push(arrayOf(storedTypesOf(call.internals.codec, [type]) ?? []))
    const condition = `e.position > $2${type === undefined ? '' : ' AND e.type = ANY ($3::text[])'}`
    return (await readEvents(call, condition, values, 'position', PAGE_SIZE)).map(eventOf)
  },

  async correlated(call) {
    const id = call.text('id')
    checkId('correlation id', id, 4096)
    const head = await headOf(call)
    const through = call.number('after') ?? head
    // An event that had no correlation id gave its own id to what followed from it.
    const isOwnId = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id) ? 'e.id = $4::text::uuid' : 'false'
    const condition = `e.position > $2 AND e.position <= $3 AND (e.metadata ->> 'correlationId' = $4 OR ${isOwnId})`
    const found = await readEvents(
      call,
      condition,
      [String(through - STRETCH), String(through), id],
      'position',
      MOST_CORRELATED,
    )
    const next =
      found.length === MOST_CORRELATED ? (found.at(-1) as RecordedEvent).position - 1 : through - STRETCH
    return {
      items: found.map(eventOf),
      next: next > 0 ? String(next) : null,
      left: Math.max(0, next / Math.max(1, head)),
    }
  },
}
