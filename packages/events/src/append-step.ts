import { type CommitStep, conflictError, rowKey, Stage } from '@ermine/store'
import type { AppendObserver } from './append-observer.ts'
import { type AppendedRow, appendStatement, type PlacedEvent, type StreamChange } from './append-statement.ts'
import { decodeEvent, type EventRow } from './decode-event.ts'
import type { EncodedEvent } from './encode-event.ts'
import type { RecordedEvent } from './event.ts'
import type { Notifier } from './notifier.ts'

/** The version that appends are based on. It moves forward when they commit, and only then. */
export interface Expectation {
  version: number
}

export interface Append {
  readonly tenant: string
  readonly stream: string
  readonly events: readonly EncodedEvent[]
  /** Appends that share one follow each other, so only the first of a commit is checked. */
  readonly expectation: Expectation | undefined
}

export type AppendStep = CommitStep<Append, RecordedEvent[]>

export function createAppendStep(observer: AppendObserver, notifier: Notifier): AppendStep {
  return {
    stage: Stage.log,
    async run(appends, context) {
      const { changes, events } = place(appends)
      const appended = context.transaction.queue(appendStatement(context.database, changes, events))
      const drafts = events.map(({ event, change }) => ({
        ...event,
        tenant: change.tenant,
        stream: change.stream,
      }))
      const rows = () =>
        drafts.map((draft, index): EventRow => ({ ...draft, ...(appended.rows[index] as AppendedRow) }))
      if (drafts.some(({ type }) => observer.wants(type))) await observer.observe({ drafts, rows }, context)

      return () => {
        for (const { expectation, events } of appends) if (expectation) expectation.version += events.length
        if (context.commits && events.length > 0) notifier.notify(context.database)
        return rows().map(decodeEvent)
      }
    },
  }
}

/** Merges the appends to each stream, and keeps the events in the order they were appended. */
function place(appends: readonly Append[]): { changes: StreamChange[]; events: PlacedEvent[] } {
  const changes = new Map<string, StreamChange>()
  const events: PlacedEvent[] = []
  const checked = new Set<Expectation>()
  for (const { tenant, stream, expectation, events: added } of appends) {
    const key = rowKey(tenant, stream)
    const change = changes.get(key) ?? { tenant, stream, place: changes.size + 1, count: 0, check: undefined }
    changes.set(key, change)
    if (expectation && !checked.has(expectation)) {
      checked.add(expectation)
      change.check ??= { version: expectation.version, offset: change.count }
      const actual = change.check.version + change.count - change.check.offset
      if (actual !== expectation.version) {
        throw conflictError('VERSION_CONFLICT', { tenant, stream, expected: expectation.version, actual })
      }
    }
    for (const event of added) events.push({ event, change, offset: ++change.count })
  }
  return { changes: [...changes.values()], events }
}
