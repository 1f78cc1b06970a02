import {
  type AppendStep,
  type EventCodec,
  type QueuedEvent,
  queuedEvents,
  type RecordedEvent,
} from '@ermine/events'
import {
  type CommitObserver,
  type DocumentChange,
  type DocumentType,
  type DocumentWrite,
  documentChanges,
  documentStep,
  type Logger,
  messageOf,
  type UnitOfWork,
  type WritesOf,
} from '@ermine/store'
import type { HandlerSession } from './session.ts'

/** What a commit holds. Messages, and statements from `session.queue`, are not listed. */
export interface CommitChanges<Event> {
  readonly tenant: string
  /** In the order they were queued. */
  readonly documents: readonly DocumentChange[]
  readonly events: readonly Event[]
  /** The changes to one type of document, typed. */
  documentsOf<T>(type: DocumentType<T>): DocumentChange<T>[]
}

/**
 * Code that runs around each commit of a session that has writes.
 *
 * @example
 * const audit: CommitHooks = {
 *   beforeCommit(changes, { session }) {
 *     for (const { kind, id } of changes.documentsOf(User)) session.insert(AuditEntry, { kind, user: id })
 *   },
 * }
 */
export interface CommitHooks {
  /** Runs before anything is sent. What it writes through `session` joins the commit, and to throw ends it. */
  beforeCommit?(changes: CommitChanges<QueuedEvent>, context: { readonly session: HandlerSession }): unknown
  /**
   * Runs once the commit has succeeded, but never in a caller's transaction. An error is logged, and does not
   * reach the caller of `commit()`, whose data is stored.
   */
  afterCommit?(changes: CommitChanges<RecordedEvent>): unknown
}

interface HookContext {
  readonly appendStep: AppendStep
  readonly codec: EventCodec
  readonly logger: Logger
  sessionOn(unit: UnitOfWork, earlier: readonly DocumentWrite[]): HandlerSession
}

export function hookObserver(
  hooks: CommitHooks,
  tenant: string,
  { appendStep, codec, logger, sessionOn }: HookContext,
): CommitObserver {
  const changesOf = <Event>(writesOf: WritesOf, events: readonly Event[]): CommitChanges<Event> => {
    const documents = documentChanges(writesOf(documentStep))
    const documentsOf = <T>({ name }: DocumentType<T>) =>
      documents.filter(({ type }) => type === name) as DocumentChange<T>[]
    return { tenant, documents, events, documentsOf }
  }
  const before: CommitObserver['before'] = async (writesOf, more) => {
    const changes = changesOf(writesOf, queuedEvents(writesOf(appendStep), codec))
    if (!isEmpty(changes, writesOf))
      await hooks.beforeCommit?.(changes, { session: sessionOn(more, writesOf(documentStep)) })
  }
  const after: CommitObserver['after'] = async (writesOf, outcomeOf) => {
    try {
      const changes = changesOf(writesOf, structuredClone(outcomeOf(appendStep) ?? []))
      if (!isEmpty(changes, writesOf)) await hooks.afterCommit?.(changes)
    } catch (error) {
      logger.error(`An afterCommit hook failed. The commit itself is stored. ${messageOf(error)}`, {
        error,
        tenant,
      })
    }
  }
  return { ...(hooks.beforeCommit && { before }), ...(hooks.afterCommit && { after }) }
}

/** A subscription's batch always writes its checkpoint, which is none of a hook's business. */
function isEmpty({ events }: CommitChanges<unknown>, writesOf: WritesOf): boolean {
  return events.length === 0 && writesOf(documentStep).length === 0
}
