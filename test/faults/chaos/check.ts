// Holds what a database contains against the journals of the processes that wrote it. It reads with plain SQL.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { sql } from '../../support/database.ts'
import { KEPT, next, REBUILT, START } from './app.mjs'
import { KINDS } from './work.mjs'

/** Far more than all of an operation's retries and timeouts together. */
const LONGEST_CALL = 90_000

/** Any kind of operation may meet a fault. Only those with a condition may meet a conflict. */
const expectedCodes = (kind) => [
  'CONNECTION_FAILED',
  'COMMIT_UNKNOWN',
  ...(['versioned', 'command', 'execute', 'tagged', 'revision'].includes(kind) ? ['VERSION_CONFLICT'] : []),
  ...(kind === 'revision' ? ['ALREADY_EXISTS'] : []),
]

/** A process that was killed may leave half a line. */
const linesOf = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line))

function groupBy(items, keyOf) {
  const groups = new Map()
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item])
  return groups
}

/** Returns the violations by kind, and counts of what was checked. */
export async function check(url, journals) {
  const violations = {}
  const violate = (kind, detail) => {
    violations[kind] ??= []
    if (violations[kind].length < 3) violations[kind].push(detail)
  }
  const read = (text) => sql(text, [], url)
  const operations = new Map()
  for (const line of linesOf(journals, '.ops'))
    operations.set(line.op, { outcome: 'unknown', ...operations.get(line.op), ...line })
  const log = await read(`
    SELECT position::int, version::int, tenant_id AS tenant, stream_id AS stream, data, tags->>0 AS tag
    FROM ermine.em_events ORDER BY 1`)

  const stored = checkWrites(
    operations,
    log,
    await read('SELECT tenant_id AS tenant, id, revision::int FROM ermine.em_doc_entry'),
    violate,
  )
  for (const { tenant, count } of await read(
    "SELECT tenant_id AS tenant, data->'count' AS count FROM ermine.em_doc_counter",
  )) {
    const wanted = stored.filter((each) => each.kind === 'patch' && each.tenant === tenant).length
    if (count !== wanted) violate('a patch took effect twice or not at all', { tenant, count, wanted })
  }
  checkLedgers(
    stored,
    await read(`
      SELECT jsonb_array_elements_text(data->'ops') AS op
      FROM (SELECT data FROM ermine.em_doc_ledger UNION ALL SELECT data FROM ermine.em_doc_entry) d`),
    violate,
  )
  checkVersions(
    log,
    await read('SELECT tenant_id AS tenant, id, version::int FROM ermine.em_streams'),
    violate,
  )
  const delivered = await read('SELECT positions::int[] FROM ermine.deliveries ORDER BY nth')
  checkDeliveries(
    log,
    delivered.flatMap(({ positions }) => positions),
    linesOf(journals, '.seen'),
    violate,
  )
  await checkViews(log, read, violate)
  const effects = await read('SELECT type, op, tenant, lane FROM ermine.effects ORDER BY nth')
  const left = await read('SELECT type, data, state, error FROM ermine.em_messages')
  const isTick = ({ type }) => type === 'Tick'
  const apartFromTicks = (rows) => rows.filter((row) => !isTick(row))
  checkMessages(stored, log, apartFromTicks(effects), apartFromTicks(left), violate)
  // The schedule runs until the daemons stop, so its last runs may still be waiting.
  const ticks = [
    ...effects.filter(isTick),
    ...left.filter((row) => isTick(row) && row.state !== 'dead').map(({ data }) => data),
  ]
  checkSchedule(
    ticks.map(({ op }) => Number(op)),
    violate,
  )

  const all = [...operations.values()]
  for (const wanted of KINDS)
    if (!all.some(({ kind, outcome }) => kind === wanted && outcome === 'acknowledged'))
      violate('a kind of operation never succeeded', wanted)
  const outcomes = Array.from(
    groupBy(all, ({ outcome }) => outcome),
    ([name, { length }]) => [name, length],
  )
  const slowest = all.reduce((most, { took = 0 }) => Math.max(most, took), 0)
  if (slowest > LONGEST_CALL) violate('a call hung', slowest)
  return {
    violations,
    operations: all.length,
    ...Object.fromEntries(outcomes),
    events: log.length,
    messages: effects.length,
    slowest,
  }
}

/** Returns the operations that are stored. */
function checkWrites(operations, log, entries, violate) {
  const eventsOf = groupBy(log, ({ data }) => data.op)
  const entriesOf = groupBy(entries, ({ id }) => id)
  for (const op of [...eventsOf.keys(), ...entriesOf.keys()])
    if (!operations.has(op)) violate('something is stored that nobody wrote', op)
  return [...operations.values()].filter((operation) => {
    const { op, outcome, tenant, positions, code } = operation
    const [events, documents] = [eventsOf.get(op) ?? [], entriesOf.get(op) ?? []]
    const isStored = events.length + documents.length > 0
    const found = [events.map(({ tenant, stream }) => ({ tenant, stream })), documents]
    if (
      isStored &&
      !isDeepStrictEqual(found, [
        operation.events,
        operation.hasEntry ? [{ tenant, id: op, revision: 1 }] : [],
      ])
    )
      violate('a commit is stored in part, or twice', { operation, found })
    if (outcome === 'acknowledged' && !isStored) violate('an acknowledged write is lost', operation)
    if (outcome === 'refused' && isStored) violate('a refused write is stored', operation)
    if (
      isStored &&
      positions?.length > 0 &&
      !isDeepStrictEqual(
        positions,
        events.map(({ position }) => position),
      )
    )
      violate('a commit gave wrong positions', operation)
    if (code && !expectedCodes(operation.kind).includes(code))
      violate('a call failed with an error that no fault explains', operation)
    return isStored
  })
}

function checkLedgers(stored, listed, violate) {
  const counts = groupBy(listed, ({ op }) => op)
  const wanted = new Set(stored.filter(({ ledger }) => ledger).map(({ op }) => op))
  for (const op of new Set([...wanted, ...counts.keys()]))
    if (!wanted.has(op) || counts.get(op)?.length !== 1)
      violate('a revision check let an update be lost or repeated', op)
}

function checkVersions(log, streams, violate) {
  const eventsOf = groupBy(log, ({ tenant, stream }) => `${tenant} ${stream}`)
  for (const events of eventsOf.values()) {
    for (const [index, event] of events.entries()) {
      if (event.version !== index + 1) violate('a stream has a hole, or is out of order', event)
      if (!event.tag && (event.data.saw ?? index) !== index)
        violate('a decision rested on an old state', event)
    }
  }
  for (const stream of streams)
    if (stream.version !== (eventsOf.get(`${stream.tenant} ${stream.id}`)?.length ?? 0))
      violate('a stream has a wrong version', stream)
  const tagged = groupBy(
    log.filter(({ tag }) => tag),
    ({ tenant, tag }) => `${tenant} ${tag}`,
  )
  for (const events of tagged.values())
    for (const [index, event] of events.entries())
      if (event.data.saw !== index) violate('a condition on tags did not hold', event)
}

/** What a subscription writes through its session happens once. What else it does happens at least once. */
function checkDeliveries(log, delivered, batches, violate) {
  const [seen, counts] = [new Set(batches.flat()), groupBy(delivered, (position) => position)]
  for (const { position } of log) {
    if (!seen.has(position)) violate('the subscriber never saw an event', position)
    if (counts.get(position)?.length !== 1) violate("the subscriber's write is lost or repeated", position)
  }
  if (delivered.length > log.length)
    violate("the subscriber's write is lost or repeated", 'more than the log has')
  for (const positions of [delivered, ...batches])
    if (positions.some((position, index) => position <= positions[index - 1]))
      violate('the subscriber saw events out of order', positions.slice(0, 20))
}

function checkMessages(stored, log, effects, left, violate) {
  const keyOf = ({ type, op, tenant }) => `${type} ${op} ${tenant}`
  const counts = groupBy(effects, keyOf)
  const wanted = new Set(
    stored.flatMap(({ task, op, tenant }) =>
      (task ? ['Task', ...(task.dice % 4 === 0 ? ['FollowUp', 'Expiry'] : [])] : []).map((type) =>
        keyOf({ type, op, tenant }),
      ),
    ),
  )
  for (const message of left) violate('a message was left unhandled', message)
  for (const key of wanted) if (!counts.has(key)) violate('a message is lost', key)
  for (const [key, { length }] of counts) {
    if (!wanted.has(key)) violate('a message left without its commit', key)
    if (length > 1) violate('a message took effect twice', key)
  }
  const positions = new Map(log.map(({ data, position }) => [data.op, position]))
  for (const own of groupBy(
    effects.filter(({ lane }) => lane),
    ({ tenant, lane }) => `${tenant} ${lane}`,
  ).values())
    if (own.some(({ op }, index) => positions.get(op) < positions.get(own[index - 1]?.op)))
      violate('a group was handled out of order', own.slice(0, 20))
}

function checkSchedule(seconds, violate) {
  const sorted = seconds.toSorted((a, b) => a - b)
  for (const [index, second] of sorted.entries())
    if (index > 0 && second !== sorted[index - 1] + 1)
      violate('a run of the schedule is lost or repeated', second)
}

async function checkViews(log, read, violate) {
  const documents = (name) => `SELECT tenant_id || ' ' || id AS key, data FROM ermine.em_view_${name}`
  const rows = (name) => `SELECT tenant_id || ' ' || bucket AS key, count AS data FROM ermine.${name}`
  const [byStream, byBucket] = [({ stream }) => stream, ({ data }) => data.bucket]
  const folded = (events) => events.reduce(next, START)
  const kinds = {
    singleStream: [documents, byStream, folded],
    multiStream: [documents, byBucket, folded],
    flatTable: [rows, byBucket, ({ length }) => length],
  }
  for (const { name, kind } of [...KEPT, ...REBUILT]) {
    const [select, idOf, fold] = kinds[kind]
    const wanted = groupBy(log, (event) => `${event.tenant} ${idOf(event)}`)
    const found = new Map((await read(select(name))).map(({ key, data }) => [key, data]))
    for (const key of new Set([...wanted.keys(), ...found.keys()]))
      if (!wanted.has(key) || !isDeepStrictEqual(found.get(key), fold(wanted.get(key))))
        violate('a view differs from a fold of the log', { name, key, found: found.get(key) })
  }
}
