import type { AppendStep, RecordedEvent } from '@ermine/events'
import { type EventSession, SessionEvents } from '@ermine/projections'
import {
  ABORTABLE,
  type Abortable,
  type Collections,
  checkOptions,
  type DocumentSession,
  Documents,
  type DocumentWrite,
  ErmineError,
  type Limits,
  type Logger,
  type Tracking,
  type UnitOfWork,
} from '@ermine/store'
import { type CommitHooks, hookObserver } from './hooks.ts'

/** The session that a handler, a hook or a seed gets. It is committed for you, and its loads see its own writes. */
export interface HandlerSession extends DocumentSession {
  readonly events: EventSession
}

/** A unit of work. It holds no connection while idle, so it is cheap to open one for each request. */
export interface Session extends HandlerSession, AsyncDisposable {
  /**
   * Writes all that is queued in one transaction, and empties the queue. After `CONNECTION_FAILED` or
   * `COMMIT_UNKNOWN` the queue is kept, so that calling it again is a real retry. After the latter,
   * that may repeat an append, a patch or a statement that no version or revision guards.
   *
   * @example
   * session.store(User, user)
   * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })])
   * const { position } = await session.commit()
   */
  commit(options?: Abortable): Promise<CommitResult>
}

export interface CommitResult {
  /** The position of the last event appended; 0 when there was none. */
  readonly position: number
  /** The events as they were recorded, in the order they were appended. */
  readonly events: RecordedEvent[]
}

/** What all sessions of a store share. */
export interface SessionParts {
  readonly collections: Collections
  readonly limits: Limits
  readonly appendStep: AppendStep
  readonly logger: Logger
}

class SessionBase extends Documents implements HandlerSession {
  readonly events: EventSession

  constructor(
    unit: UnitOfWork,
    parts: SessionParts,
    tracking: Tracking,
    hooks: readonly CommitHooks[],
    earlier?: readonly DocumentWrite[],
  ) {
    const { collections, limits, appendStep, logger } = parts
    super({ unit, collections, limits }, tracking, earlier)
    this.events = new SessionEvents(unit, appendStep, collections, limits, tracking === 'own writes')
    for (const each of hooks) {
      unit.observe(
        hookObserver(each, unit.tenant, {
          appendStep,
          logger,
          sessionOn: (more, writes) => new GuestSession(more, parts, [], writes),
        }),
      )
    }
  }
}

/** The session of a handler, a hook or a seed, whose writes go into somebody else's commit. */
export class GuestSession extends SessionBase {
  /** It sees its own writes, or a handler's result would depend on how the log was cut into batches. */
  constructor(
    unit: UnitOfWork,
    parts: SessionParts,
    hooks: readonly CommitHooks[] = [],
    earlier?: readonly DocumentWrite[],
  ) {
    super(unit, parts, 'own writes', hooks, earlier)
  }

  /** Absent from the type; this tells JavaScript callers why. */
  commit(): never {
    throw new ErmineError(
      'INVALID_ARGUMENT',
      "This session is committed for you when your function returns; a handler's commits with the checkpoint. Remove the call to commit().",
    )
  }
}

export class AppSession extends SessionBase implements Session {
  readonly #unit: UnitOfWork
  readonly #appendStep: AppendStep

  constructor(unit: UnitOfWork, parts: SessionParts, tracking: Tracking, hooks: readonly CommitHooks[]) {
    super(unit, parts, tracking, hooks)
    this.#unit = unit
    this.#appendStep = parts.appendStep
  }

  async commit(options?: Abortable): Promise<CommitResult> {
    checkOptions('commit', options, ABORTABLE)
    const outcomeOf = await this.#unit.commit(options)
    const events = outcomeOf(this.#appendStep) ?? []
    return { position: events.at(-1)?.position ?? 0, events }
  }

  /** Drops what was not committed. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#unit.discard()
  }
}
