import { nextLetterId } from '@ermine/daemon'
import type { Notifier } from '@ermine/events'
import { quoteLiteral } from '@ermine/migrations'
import {
  arrayOf,
  type CommitContext,
  type CommitStep,
  groupBy,
  raiseConflict,
  rowKey,
  runsOf,
  type Site,
  Stage,
  timeParameter,
  unsized,
  withTraceparent,
} from '@ermine/store'
import { type Clock, interval } from './clock.ts'
import type { MessageRow } from './message-row.ts'
import { MESSAGE_IDS, MESSAGES, TURNS } from './messaging-schema.ts'

interface Key {
  readonly tenant: string
  readonly id: string
}

export interface Send extends Key {
  readonly kind: 'send'
  readonly row: MessageRow
  readonly delay?: number | undefined
  readonly at?: Date | undefined
  /** Makes it a dead letter from the start. */
  readonly error?: string | undefined
}

interface Cancel extends Key {
  readonly kind: 'cancel'
  readonly affected: { count: number | undefined }
}

interface Acknowledge extends Key {
  readonly kind: 'acknowledge'
  readonly claim: string
}

export type MessageStep = CommitStep<Send | Cancel | Acknowledge>

interface StepParts {
  readonly clock: Clock
  readonly notifier: Notifier
  /** Milliseconds for which an id is remembered. */
  readonly retention: number
  onSent(rows: () => MessageRow[]): void
}

export function createMessageStep(parts: StepParts): MessageStep {
  return {
    stage: Stage.messages,
    needsReceipt: () => true,
    isSentOnce: ({ kind }) => kind === 'acknowledge',
    trace(write, traceparent) {
      if (write.kind === 'send')
        Object.assign(write.row, { metadata: withTraceparent(write.row.metadata, traceparent) })
    },
    claim: (write) => ({
      tenant: write.tenant,
      scope: '\0',
      id: write.id,
      isShared: false,
      size: write.kind === 'send' ? write.row.data.length + (write.row.metadata?.length ?? 0) : 0,
    }),
    run(writes, context) {
      // A handler may cancel the very message that it is handling.
      const acknowledged = writes.filter((write) => write.kind === 'acknowledge')
      if (acknowledged.length > 0) acknowledge(acknowledged, context)
      const finishers = runsOf(
        writes.filter((write) => write.kind !== 'acknowledge'),
        ({ kind }) => kind,
      ).map((run) =>
        run[0].kind === 'send' ? send(run as Send[], context, parts) : cancel(run as Cancel[], context),
      )
      return () => {
        for (const finish of finishers) finish()
      }
    },
  }
}

const keysOf = (writes: readonly Key[]) => [
  arrayOf(writes, ({ tenant }) => tenant),
  arrayOf(writes, ({ id }) => id),
]
const keyOf = ({ tenant, id }: Key) => rowKey(tenant, id)

function send(
  given: readonly Send[],
  context: CommitContext,
  { clock, notifier, retention, onSent }: StepParts,
) {
  const { transaction, database } = context
  const sends = Array.from(groupBy(given, keyOf).values(), ([first]) => first)
  const column = (pick: (row: MessageRow) => string | null) => arrayOf(sends, ({ row }) => pick(row))
  const result = transaction.queue<Key>({
    text: sendText(database, clock.now),
    values: [
      ...keysOf(sends),
      ...(['queue', 'type', 'event', 'data', 'metadata', 'dates', 'group', 'lane'] as const).map((name) =>
        column((row) => row[name]),
      ),
      arrayOf(sends, ({ delay = 0 }) => delay),
      arrayOf(sends, ({ at }) => (at ? timeParameter(at) : null)),
      arrayOf(sends, ({ error = null }) => error),
      String(retention),
    ],
    prepared: true,
  })
  return () => {
    if (context.commits) notifier.notify(database)
    onSent(() => {
      const fresh = new Set(result.rows.map(keyOf))
      return sends.filter((each) => fresh.has(keyOf(each))).map(({ row }) => row)
    })
  }
}

const SEND_TYPES = 'text text text text boolean jsonb jsonb jsonb text text float8 timestamptz text'.split(
  ' ',
)
const SEND_ARRAYS = SEND_TYPES.map((type, index) => unsized(`$${index + 1}::${type}[]`)).join(', ')

// `IS TRUE` keeps the look-up a hash, whatever the planner expects of the arrays.
const sendText = (database: Site, now: string) => `
  WITH given AS (
    SELECT *, coalesce(at, ${now} + ${interval('delay')}) AS due_at FROM unnest(${SEND_ARRAYS}) WITH ORDINALITY
      AS g (tenant_id, id, queue, type, is_event, data, metadata, dates, group_key, lane, delay, at, error, place)
  ), fresh AS (
    INSERT INTO ${database.object(MESSAGE_IDS)} AS k
    SELECT tenant_id, id, ${now} + ${interval('$14')} FROM given ORDER BY 1, 2
    ON CONFLICT (tenant_id, id) DO UPDATE SET expires_at = excluded.expires_at WHERE k.expires_at <= ${now}
    RETURNING tenant_id, id
  )
  INSERT INTO ${database.object(MESSAGES)}
    (tenant_id, id, queue, type, is_event, data, metadata, dates, group_key, lane, sent_at, due_at, error, turn, state, letter, claim)
  SELECT tenant_id, id, queue, type, is_event IS TRUE, data, metadata, dates, group_key, lane, ${now}, due_at, error, ${nextTurn(database)},
    CASE WHEN error IS NOT NULL THEN 'dead' WHEN due_at > ${now} AND is_event IS NULL THEN 'scheduled' ELSE 'ready' END,
    CASE WHEN error IS NOT NULL THEN ${nextLetterId(database)} END, CASE WHEN error IS NOT NULL THEN gen_random_uuid() END
  FROM given WHERE ((tenant_id, id) IN (SELECT tenant_id, id FROM fresh)) IS TRUE ORDER BY place
  ON CONFLICT DO NOTHING RETURNING tenant_id AS tenant, id`

export const nextTurn = (database: Site) => `nextval(${quoteLiteral(database.object(TURNS))})`

function cancel(cancels: readonly Cancel[], { transaction, database }: CommitContext) {
  const result = transaction.queue<Key>({
    text: `
      WITH gone AS (
        DELETE FROM ${database.object(MESSAGES)} m USING unnest($1::text[], $2::text[]) AS g (tenant_id, id)
        WHERE (m.tenant_id, m.id) = (g.tenant_id, g.id) RETURNING m.tenant_id, m.id
      ), freed AS (
        DELETE FROM ${database.object(MESSAGE_IDS)} k USING unnest($1::text[], $2::text[]) AS g (tenant_id, id)
        WHERE (k.tenant_id, k.id) = (g.tenant_id, g.id)
      )
      SELECT tenant_id AS tenant, id FROM gone`,
    values: keysOf(cancels),
  })
  return () => {
    const gone = new Set(result.rows.map(keyOf))
    for (const each of cancels) each.affected.count = Number(gone.delete(keyOf(each)))
  }
}

/** Not prepared: the right plan follows the table's size, which swings. */
function acknowledge(writes: readonly Acknowledge[], { transaction, database }: CommitContext): void {
  transaction.queue({
    text: `
      WITH given AS (SELECT * FROM unnest($1::text[], $2::text[], $3::uuid[]) AS g (tenant_id, id, claim)), gone AS (
        DELETE FROM ${database.object(MESSAGES)} m USING given g
        WHERE (m.tenant_id, m.id, m.claim) = (g.tenant_id, g.id, g.claim) RETURNING m.claim
      )
      SELECT ${raiseConflict(database.schema, 'LEASE_LOST', { id: 'id' })} FROM given WHERE claim NOT IN (SELECT claim FROM gone)`,
    values: [...keysOf(writes), arrayOf(writes, ({ claim }) => claim)],
  })
}
