// Seeded random operations. Each is written to a journal before it starts, and again with its outcome.
import { setTimeout } from 'node:timers/promises'
import { Counter, Entry, Inline, Late, Live, Noted, Task, TENANTS } from './app.mjs'

const RETRIES = 4
const KINDS = ['append', 'append', 'versioned', 'command', 'document', 'patch', 'tagged', 'keyed']

/** Streams and tags are used for a few seconds, so that they are contended and yet stay short. */
const era = () => process.hrtime.bigint() / 4_000_000_000n

/** What an operation will write, if it is committed. */
export function plan(op, random) {
  const stream = () => `s${era()}-${random.below(30)}`
  // A subscription's batch ends where the tenant changes, so it would fall behind if every commit had another.
  const tenant = random.below(40) === 0 ? random.pick(TENANTS) : TENANTS[era() % 3n]
  const kind = random.below(40) === 0 ? 'wide' : random.pick(KINDS)
  const to = (owner, id, count) => Array.from({ length: count }, () => ({ tenant: owner, stream: id }))
  const events =
    {
      append: () => to(tenant, stream(), 1 + random.below(3)),
      document: () => [],
      patch: () => [],
      wide: () => TENANTS.flatMap((each) => to(each, stream(), 1)),
    }[kind]?.() ?? to(tenant, stream(), 1)
  return {
    op,
    kind,
    tenant,
    events,
    hasEntry: ['document', 'patch', 'wide', 'keyed'].includes(kind),
    bucket: `b${random.below(20)}`,
    tag: kind === 'tagged' ? `t${era()}-${random.below(4)}` : undefined,
    view: random.below(3),
    // The stream's lock orders the commits, and so the messages of its group.
    task:
      random.below(3) === 0
        ? { group: kind === 'wide' ? undefined : events[0]?.stream, dice: random.below(20) }
        : undefined,
    retries: random.below(4) > 0 ? RETRIES : 0,
  }
}

/** `saw` is what the operation decided on, which must still have been true when it committed. */
async function queue(session, { op, kind, events, hasEntry, bucket, tag, view, task }) {
  const noted = (saw) => Noted({ op, bucket, saw })
  const [{ stream } = {}] = events
  if (hasEntry) session.store(Entry, { id: op })
  if (task) session.send(Task({ op, dice: task.dice }), { group: task.group })
  if (kind === 'patch') session.patch(Counter, 'counter', (patch) => patch.increment('count', 1))
  if (kind === 'versioned') {
    const version = (await session.events.streamInfo(stream))?.version ?? 0
    session.events.append(stream, [noted(version)], { expectedVersion: version })
  } else if (kind === 'command') {
    const fetched = await session.events.fetchForWriting([Inline, Live, Late][view], stream)
    fetched.append(noted(fetched.state?.count ?? 0))
  } else if (kind === 'tagged') {
    const boundary = await session.events.fetchByTags({ tags: [tag] })
    boundary.append(stream, [{ ...noted(boundary.events.length), tags: [tag] }])
  } else {
    for (const each of events) session.forTenant(each.tenant).events.append(each.stream, [noted()])
  }
}

export async function perform(store, operation) {
  const { op, kind, tenant, retries } = operation
  let [session, isInDoubt] = [undefined, false]
  for (let attempt = 0; ; attempt++) {
    try {
      // A keyed operation is repeated as another process would: from the start, on a new session.
      if (!session || kind === 'keyed') {
        const fresh = store.session({ tenant })
        await queue(fresh, operation)
        session = fresh
      }
      const { events } = await session.commit(kind === 'keyed' ? { idempotencyKey: op } : {})
      return { outcome: 'acknowledged', positions: events.map(({ position }) => position) }
    } catch (error) {
      const { code = String(error) } = error
      isInDoubt ||= code === 'COMMIT_UNKNOWN'
      if (code === 'VERSION_CONFLICT') return { outcome: 'refused', code }
      if (attempt >= retries || !['CONNECTION_FAILED', 'COMMIT_UNKNOWN'].includes(code))
        return {
          outcome: isInDoubt ? 'unknown' : 'refused',
          code,
          sqlState: error.sqlState,
          message: error.message,
        }
      await setTimeout(100 * 2 ** attempt)
    }
  }
}
