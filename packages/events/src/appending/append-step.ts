import {
  arrayOf,
  type CommitContext,
  type CommitStep,
  measure,
  perSchema,
  Stage,
  withTraceparent,
} from '@ermine/store'
import type { QueuedEvent, RecordedEvent } from '../event.ts'
import { draftRow, EVENT_COLUMNS, type EventRow, recordedRow } from '../event-row.ts'
import type { Notifier } from '../notifier.ts'
import { lastDrawnPosition } from '../safe-position.ts'
import type { EventCodec } from '../types/event-codec.ts'
import type { AppendObserver } from './append-observer.ts'
import { type AppendedRow, appendStatement, placeOf } from './append-statement.ts'
import { mergeWrites, type StreamWrite } from './stream-write.ts'
import { queueTagChecks } from './tag-conditions.ts'

/** What every writer of a store's log shares. */
export interface LogWriter {
  readonly codec: EventCodec
  readonly observer: AppendObserver
  readonly notifier: Notifier
  readonly requireStreamType: boolean
}

const LAST_DRAWN = perSchema(lastDrawnPosition)

export type AppendStep = CommitStep<StreamWrite, RecordedEvent[]>

export function createAppendStep({ codec, observer, notifier, requireStreamType }: LogWriter): AppendStep {
  const finish = (writes: readonly StreamWrite[], recorded: RecordedEvent[], context: CommitContext) => {
    for (const { expectation, events } of writes) if (expectation) expectation.version += events.length
    measure('ermine.events.appended', recorded.length)
    if (context.commits && recorded.length > 0) notifier.notify(context.database)
    return recorded
  }
  return {
    stage: Stage.log,
    // An event's id is unique, and is drawn when the event is queued.
    needsReceipt: (write) => write.events.length === 0,

    trace({ events }, traceparent) {
      for (const event of events)
        Object.assign(event, { metadata: withTraceparent(event.metadata, traceparent) })
    },

    claim({ tenant, stream, events, expectation, mustExist, streamType, archived, conditions }) {
      if (conditions || archived !== undefined || observer.judges(events)) return undefined
      const isShared = !expectation && !mustExist && streamType === undefined
      const size = events.reduce(
        (sum, { data, metadata }) => sum + 200 + data.length + (metadata?.length ?? 0),
        0,
      )
      return { tenant, scope: '', id: stream, isShared, size }
    },

    divide(recorded, commits) {
      let end = 0
      return commits.map((writes) => {
        const start = end
        for (const { events } of writes) end += events.length
        return recorded.slice(start, end)
      })
    },

    async run(writes, context) {
      const { transaction, database } = context
      const { changes, events } = mergeWrites(writes)
      const drafts = events.map(({ event, change }) => draftRow(event, change.tenant, change.stream))
      for (const draft of drafts) codec.checkReadable(draft, draft.tenant, draft.stream)

      if (drafts.length > 0) observer.enter([...new Set(drafts.map(({ type }) => type))], context)
      queueTagChecks(writes, context)
      const appended = transaction.queue(appendStatement(database, changes, events, requireStreamType))
      if (events.length > 0) context.position = LAST_DRAWN(database.schema)
      const rows = () =>
        drafts.map((draft, index) => recordedRow(draft, placeOf(appended.rows[index] as AppendedRow)))
      if (drafts.length > 0) await observer.observe({ drafts, rows }, context)
      return () =>
        finish(
          writes,
          rows().map((row) => codec.decode(row)),
          context,
        )
    },

    async recover(writes, context) {
      const keys = writes.flatMap(({ tenant, events }) => events.map(({ id }) => ({ tenant, id })))
      const rows = await context.transaction.query<EventRow>({
        text: `
          SELECT ${EVENT_COLUMNS} FROM unnest($1::text[], $2::uuid[]) AS w (tenant_id, id)
          JOIN ${context.database.object('em_history')} e ON (e.tenant_id, e.id) = (w.tenant_id, w.id)
          ORDER BY e.position`,
        values: [arrayOf(keys, ({ tenant }) => tenant), arrayOf(keys, ({ id }) => id)],
      })
      // A row lock writes to the WAL, so this answer waits for a synchronous replica as the first attempt's did.
      for (const { tenant, stream } of rows.slice(0, 1)) {
        context.transaction.queue({
          text: `SELECT FROM ${context.database.object('em_streams')} WHERE (tenant_id, id) = ($1, $2) FOR KEY SHARE`,
          values: [tenant, stream],
        })
      }
      return rows.length > 0
        ? () =>
            finish(
              writes,
              rows.map((row) => codec.decode(row)),
              context,
            )
        : undefined
    },
  }
}

export function queuedEvents(writes: readonly StreamWrite[], codec: EventCodec): QueuedEvent[] {
  return writes.flatMap(({ tenant, stream, events }) =>
    events.map((event) => {
      const { id, type, data, metadata, tags } = codec.decode(draftRow(event, tenant, stream))
      return { id, type, data, stream, tenant, metadata, tags }
    }),
  )
}
