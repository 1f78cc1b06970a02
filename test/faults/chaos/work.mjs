// Seeded random operations. Each is written to a journal before it starts, and again with its outcome.
import { setTimeout } from 'node:timers/promises'
import { Counter, Entry, Inline, Late, Ledger, Live, Noted, Task, TENANTS } from './app.mjs'

const RETRIES = 4
export const KINDS = 'append append versioned command execute document revision patch tagged keyed'.split(' ')

/** Streams, tags and ledgers are used for a few seconds, so that they are contended and yet stay short. */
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
      revision: () => [],
      patch: () => [],
      wide: () => TENANTS.flatMap((each) => to(each, stream(), 1)),
    }[kind]?.() ?? to(tenant, stream(), 1)
  return {
    op,
    kind,
    tenant,
    events,
    hasEntry: ['document', 'revision', 'patch', 'wide', 'keyed'].includes(kind),
    bucket: `b${random.below(20)}`,
    tag: kind === 'tagged' ? `t${era()}-${random.below(4)}` : undefined,
    view: random.below(3),
    ledger:
      kind === 'revision' ? { id: `l${era()}-${random.below(4)}`, closes: random.below(4) === 0 } : undefined,
    // The stream's lock orders the commits, and so the messages of its group.
    task:
      kind !== 'execute' && random.below(3) === 0
        ? { group: kind === 'wide' ? undefined : events[0]?.stream, dice: random.below(20) }
        : undefined,
    retries: random.below(4) > 0 ? RETRIES : 0,
  }
}

/** Adds the operation to a ledger, or deletes that and moves its list into the entry. A lost update would drop some. */
async function revise(session, op, { id, closes }) {
  const ledger = await session.load(Ledger, id)
  const ops = [...(ledger?.ops ?? []), op]
  if (!ledger) session.insert(Ledger, { id, ops })
  else if (closes) session.delete(Ledger, id)
  else session.update(Ledger, Object.assign(ledger, { ops }))
  return ledger && closes ? ops : undefined
}

/** `saw` is what the operation decided on, which must still have been true when it committed. */
async function queue(session, { op, kind, events, hasEntry, bucket, tag, view, ledger, task }) {
  const noted = (saw) => Noted({ op, bucket, saw })
  const [{ stream } = {}] = events
  if (hasEntry) session.store(Entry, { id: op, ops: ledger && (await revise(session, op, ledger)) })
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

function execute(store, { op, tenant, events: [{ stream }], bucket, view }) {
  const decide = (state) => [Noted({ op, bucket, saw: state?.count ?? 0 })]
  return store.execute([Inline, Live, Late][view], stream, decide, { tenant, idempotencyKey: op })
}

export async function perform(store, operation) {
  const { op, kind, tenant, retries } = operation
  let [session, isInDoubt] = [undefined, false]
  const commit = async () => {
    // A keyed operation is repeated as another process would: from the start, on a new session.
    if (!session || kind === 'keyed') {
      const fresh = store.session({ tenant })
      await queue(fresh, operation)
      session = fresh
    }
    return session.commit(kind === 'keyed' ? { idempotencyKey: op } : {})
  }
  for (let attempt = 0; ; attempt++) {
    try {
      const { events } = await (kind === 'execute' ? execute(store, operation) : commit())
      return { outcome: 'acknowledged', positions: events.map(({ position }) => position) }
    } catch (error) {
      const { code = String(error) } = error
      // A session's last answer counts. With a key, only a conflict shows that the earlier attempts have failed.
      const isKeyed = kind === 'keyed' || kind === 'execute'
      isInDoubt = code === 'COMMIT_UNKNOWN' || (isInDoubt && isKeyed && code !== 'VERSION_CONFLICT')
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
