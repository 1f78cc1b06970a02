import { isLeaseGood, offeredByAny } from '@ermine/daemon'
import { quoteLiteral } from '@ermine/migrations'
import { arrayOf, type Site, type Statement } from '@ermine/store'
import { isPaused } from '../control/pauses.ts'
import { type Clock, interval } from '../storage/clock.ts'
import { type HeldRow, MESSAGE_COLUMNS } from '../storage/message-row.ts'
import { IS, isLaneFree, MESSAGES, TURNS } from '../storage/messaging-schema.ts'

/**
 * Opens each transaction on the queues. The table's size swings too fast for its statistics, so the planner is held to the
 * indexes. A claim that a crash of the server undoes is only made again, so none waits for the disk.
 */
export const QUEUE_SETTINGS: Statement = {
  text: `SELECT WHERE concat(${['enable_seqscan', 'enable_bitmapscan', 'jit', 'synchronous_commit'].map((name) => `set_config('${name}', 'off', true)`)},
    set_config('plan_cache_mode', 'force_generic_plan', true)) IS NULL`,
  prepared: true,
}

/** What a lease lists for each type that its daemon handles on a queue. */
export const offerFor = (queue: string, type: string) => `${queueOffer(queue)} ${type}`
export const queueOffer = (queue: string) => `- queue ${[...queue].length}:${queue}`
/** The same, in SQL. */
export const queueOfferIn = (queue: string) => `'- queue ' || length(${queue}) || ':' || ${queue}`

export interface Request {
  readonly owner: string
  readonly queue: string
  /** Messages in no lane, the heads of lanes, or one that may have killed its process. */
  readonly from: 'loose' | 'lanes' | 'suspects'
  readonly types: readonly string[]
  /** Set to take also what no running daemon can handle. It lists all types that this one can. */
  readonly known: readonly string[] | undefined
  /** How many jobs it has room for. */
  readonly jobs: number
  readonly batch: { readonly size: number; readonly wait: number } | undefined
  readonly pass: Pass
}

/** Lanes take turns, in passes. Each ends before the messages that came after its start, so that new lanes starve no old one. */
export interface Pass {
  readonly after: string
  readonly ceiling: string | undefined
}

export const NEW_PASS: Pass = { after: '', ceiling: undefined }

/** The most lanes that one claim passes over, and the most rows that it reads only to find unknown types. */
const MOST_VISITS = 500

type ClaimedRow = HeldRow & { readonly ceiling: string; readonly stopped: string | null }

export interface Claimed {
  /** By lane and turn. */
  readonly rows: readonly HeldRow[]
  /** Where the next claim goes on. Undefined at the end of a pass. */
  readonly pass: Pass | undefined
}

export async function claim(database: Site, clock: Clock, request: Request): Promise<Claimed> {
  const pending = await database.transact((transaction) => {
    transaction.queue(QUEUE_SETTINGS)
    // A message with an earlier turn can commit late, and two claims could then see different heads of one lane.
    if (request.from !== 'loose')
      transaction.queue({
        text: `SELECT pg_advisory_xact_lock(${quoteLiteral(database.object(MESSAGES))}::regclass::oid::int, hashtext($1))::text`,
        values: [request.queue],
        prepared: true,
      })
    return transaction.queue(claimStatement(database, clock, request))
  })
  const { ceiling, stopped: after } = pending.rows[0] as ClaimedRow
  const rows = pending.rows.filter((row) => row.claim !== null)
  return { rows, pass: after === null ? undefined : { after, ceiling: request.pass.ceiling ?? ceiling } }
}

function claimStatement(database: Site, clock: Clock, request: Request): Statement<ClaimedRow> {
  const { from, batch, known, pass, jobs } = request
  const table = database.object(MESSAGES)
  const values: string[] = []
  const bind = (value: string | number, type: string) => `$${values.push(String(value))}::${type}`
  const queue = bind(request.queue, 'text')
  const owner = bind(request.owner, 'text')
  // A claim under a lapsed lease would be taken back at once, and count against its message as a crash.
  const isBarred = `(${isPaused(clock, database, queue)} OR NOT ${isLeaseGood(database, owner)})`
  const isUnknown =
    known &&
    `type <> ALL (${bind(arrayOf(known), 'text[]')}) AND NOT ${offeredByAny(database, `${bind(offerFor(request.queue, ''), 'text')} || type`)}`
  const isMine = `(type = ANY (${bind(arrayOf(request.types), 'text[]')}) OR ${isUnknown ?? 'false'})`
  const isWanted = `crashes < 2 AND ${isMine}`
  const size = batch && bind(batch.size, 'int')
  // One that has failed before runs alone, and so has nothing to wait for.
  const isDue = batch && `(attempts > 0 OR due_at <= ${clock.now} - ${interval(bind(batch.wait, 'float8'))})`
  const isRipe = (rows: string, isFirstDue: string | undefined) =>
    batch ? `(${isFirstDue} OR (SELECT true ${rows} OFFSET ${size} - 1 LIMIT 1))` : 'true'
  const inLane = (lane: string) =>
    `FROM ${table} WHERE queue = ${queue} AND ${IS.inLane} AND lane ${lane} ORDER BY lane, turn`
  const locks = (place: string) =>
    `EXISTS (SELECT FROM ${table} WHERE ctid = ${place} AND state = 'ready' FOR UPDATE SKIP LOCKED)`

  let [places, lanes, stopped] = ['', '', 'NULL::text']
  if (from === 'loose') {
    const all = `FROM ${table} WHERE queue = ${queue} AND ${IS.loose}`
    const near = `turn < coalesce((SELECT turn ${all} ORDER BY turn OFFSET ${MOST_VISITS} LIMIT 1), ${Number.MAX_SAFE_INTEGER})`
    const rows = `${all} AND ${isWanted} AND ${request.types.length > 0 ? 'true' : near}`
    places = `
      SELECT ctid ${rows} AND ${isRipe(`${rows} ORDER BY turn`, `(SELECT ${isDue} ${rows} ORDER BY turn LIMIT 1)`)}
      ORDER BY turn LIMIT ${size ?? bind(jobs, 'int')} FOR UPDATE SKIP LOCKED`
  } else if (from === 'suspects') {
    places = `
      SELECT ctid FROM ${table} s WHERE queue = ${queue} AND ${IS.suspect} AND ${isMine}
        AND (lane IS NULL OR ${isLaneFree(table, 's')} AND turn = (SELECT turn ${inLane('= s.lane')} LIMIT 1))
      ORDER BY turn LIMIT 1 FOR UPDATE SKIP LOCKED`
  } else {
    const head = 'ctid AS place, queue, lane, turn, type, attempts, crashes, due_at'
    const inPass = pass.ceiling === undefined ? 'true' : `turn <= ${bind(pass.ceiling, 'bigint')}`
    const most = bind(jobs, 'int')
    // It leaps from one lane's head to the next, so a long lane costs no more than a short one.
    lanes = `
      RECURSIVE heads AS (
        (SELECT ${head}, 1 AS visit ${inLane(`> ${bind(pass.after, 'text')}`)} LIMIT 1)
        UNION ALL
        SELECT n.*, h.visit + 1 FROM heads h, LATERAL (SELECT ${head} ${inLane('> h.lane')} LIMIT 1) n WHERE h.visit < ${MOST_VISITS}
      ), open AS (
        SELECT place, lane FROM heads h
        WHERE CASE WHEN ${isWanted} AND ${inPass} AND ${isLaneFree(table, 'h')} AND ${isRipe(inLane('= h.lane'), isDue)} THEN ${locks('h.place')} END
        LIMIT ${most}
      ),`
    stopped = `
      CASE WHEN NOT EXISTS (SELECT FROM m) AND ${isBarred} THEN NULL
        WHEN (SELECT count(*) FROM open) = ${most} THEN (SELECT max(lane) FROM open)
        ELSE (SELECT lane FROM heads WHERE visit = ${MOST_VISITS}) END`
    places = batch
      ? `SELECT run.place FROM open o, LATERAL (
          SELECT place, bool_and(CASE WHEN ${isWanted} THEN ${locks('r.place')} ELSE false END) OVER (ORDER BY turn) AS unbroken
          FROM (SELECT ${head} ${inLane('= o.lane')} LIMIT ${size}) r
        ) run WHERE unbroken`
      : 'SELECT place FROM open'
  }
  return {
    text: `
      WITH ${lanes} m AS (
        UPDATE ${table} SET state = 'claimed', owner = ${owner}, claim = gen_random_uuid()
        WHERE NOT ${isBarred} AND ctid = ANY (ARRAY(${places})) RETURNING *
      )
      SELECT ${MESSAGE_COLUMNS}, t.last_value::text AS ceiling, ${stopped} AS stopped
      FROM (SELECT last_value FROM ${database.object(TURNS)} LIMIT 1) t LEFT JOIN m ON true ORDER BY m.lane, m.turn`,
    values,
    prepared: true,
  }
}
