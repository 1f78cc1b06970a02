import type { AppendStep, EventCodec, RecordedEvent } from '@ermine/events'
import { type MessageSession, type NewMessage, noMessaging, type Outbox } from '@ermine/messaging'
import { type EventSession, type ProjectionKit, type SendOptions, SessionEvents } from '@ermine/projections'
import {
  ABORTABLE,
  type Abortable,
  type Affected,
  type Collections,
  checkId,
  checkOptions,
  type DocumentSession,
  Documents,
  type DocumentWrite,
  ErmineError,
  keyStep,
  type Limits,
  type Logger,
  rules,
  type TenantRouter,
  type Tracking,
  type UnitOfWork,
} from '@ermine/store'
import { type CommitHooks, hookObserver } from './hooks.ts'

/** The session that a handler, a hook or a seed gets. It is committed for you, and its loads see its own writes. */
export interface HandlerSession extends DocumentSession, MessageSession {
  readonly events: EventSession
  /**
   * Reads and writes for another tenant. Its writes join this session's commit, which is refused with
   * `CROSS_DATABASE` unless all are for one database.
   *
   * @example
   * session.forTenant('acme').events.append('inbox', [Invited({ by: session.tenant })])
   */
  forTenant(tenant: string): HandlerSession
}

/** A unit of work. It holds no connection while idle, so it is cheap to open one for each request. */
export interface Session extends HandlerSession, AsyncDisposable {
  /**
   * Writes all that is queued in one transaction, and empties the queue. After `CONNECTION_FAILED` or
   * `COMMIT_UNKNOWN` the queue is kept, and calling it again is safe: nothing takes effect twice.
   *
   * @example
   * session.store(User, user)
   * session.events.append('cart-1', [ItemAdded({ sku: 'a', qty: 1 })])
   * const { position } = await session.commit()
   */
  commit(options?: CommitOptions): Promise<CommitResult>
}

export interface CommitOptions extends Abortable {
  /** Makes the commit happen once within its tenant, whichever session or process repeats it. */
  readonly idempotencyKey?: string | undefined
}

export interface CommitResult {
  /** The position of the last event appended; 0 when there was none. */
  readonly position: number
  /** The events as they were recorded, in the order they were appended. With several logs, log by log. */
  readonly events: RecordedEvent[]
  /** Whether a commit with this key had succeeded before. Then nothing was written, and `position` is that one's. */
  readonly duplicate: boolean
}

/** What all sessions of a store share. */
export interface SessionParts {
  readonly collections: Collections
  readonly limits: Limits
  readonly appendStep: AppendStep
  readonly codec: EventCodec
  readonly kit: ProjectionKit
  readonly router: TenantRouter
  readonly keyRetention: number
  readonly logger: Logger
  readonly outbox: Outbox | undefined
}

export interface SessionSettings {
  readonly tracking?: Tracking | undefined
  readonly hooks?: readonly CommitHooks[]
  readonly metadata?: object | undefined
  /** The writes of the commit that this session joins. */
  readonly earlier?: readonly DocumentWrite[]
}

class SessionBase extends Documents implements HandlerSession {
  readonly events: EventSession
  readonly #unit: UnitOfWork
  readonly #outbox: Outbox | undefined
  readonly #metadata: object | undefined
  #forTenant: (tenant: string) => HandlerSession

  constructor(unit: UnitOfWork, parts: SessionParts, settings: SessionSettings) {
    const { tracking = 'none', hooks = [], metadata, earlier } = settings
    const { collections, limits, appendStep, codec, router } = parts
    super(
      { unit, collections, limits, global: router.global, mayUseReplicas: tracking !== 'own writes' },
      tracking,
      earlier,
    )
    this.#unit = unit
    this.#outbox = parts.outbox
    this.#metadata = metadata
    let others: Map<string, HandlerSession> | undefined
    this.#forTenant = (given) => {
      const tenant = router.check(given)
      others ??= new Map([[unit.tenant, this]])
      const known = others.get(tenant)
      if (known) return known
      const other = new SessionBase(unit.branch(router.route(tenant)), parts, { ...settings, hooks: [] })
      other.#forTenant = this.#forTenant
      others.set(tenant, other)
      return other
    }
    this.events = new SessionEvents(
      { unit, appendStep, codec, metadata, seesOwnWrites: tracking === 'own writes' },
      collections,
      parts.kit,
    )
    const sessionOn = (more: UnitOfWork, writes: readonly DocumentWrite[]) =>
      new GuestSession(more, parts, { metadata, earlier: writes })
    for (const each of hooks) unit.observe(hookObserver(each, unit.tenant, { ...parts, sessionOn }))
  }

  forTenant(tenant: string): HandlerSession {
    return this.#forTenant(tenant)
  }

  send(message: NewMessage, options?: SendOptions): string {
    if (!this.#outbox) throw noMessaging()
    return this.#outbox.send(this.#unit, message, options, this.#metadata)
  }

  cancel(id: string): Affected {
    if (!this.#outbox) throw noMessaging()
    return this.#outbox.cancel(this.#unit, id)
  }
}

/** The session of a handler, a hook or a seed, whose writes go into somebody else's commit. */
export class GuestSession extends SessionBase {
  /** It sees its own writes, or a handler's result would depend on how the log was cut into batches. */
  constructor(unit: UnitOfWork, parts: SessionParts, settings: SessionSettings = {}) {
    super(unit, parts, { ...settings, tracking: 'own writes' })
  }

  /** Absent from the type; this tells JavaScript callers why. */
  commit(): never {
    throw new ErmineError(
      'INVALID_ARGUMENT',
      "This session is committed for you when your function returns; a handler's commits with the checkpoint. Remove the call to commit().",
    )
  }
}

const COMMIT_OPTIONS = { ...ABORTABLE, idempotencyKey: rules.anything }

export class AppSession extends SessionBase implements Session {
  readonly #unit: UnitOfWork
  readonly #parts: SessionParts

  constructor(unit: UnitOfWork, parts: SessionParts, settings: SessionSettings) {
    super(unit, parts, settings)
    this.#unit = unit
    this.#parts = parts
  }

  async commit(options: CommitOptions = {}): Promise<CommitResult> {
    const { appendStep, limits, keyRetention: retention } = this.#parts
    try {
      checkOptions('commit', options, COMMIT_OPTIONS)
      if (options.idempotencyKey !== undefined)
        checkId('idempotency key', options.idempotencyKey, limits.idBytes)
    } catch (error) {
      throw this.#unit.explain(error)
    }
    const { idempotencyKey: key, signal } = options
    const transactions = await this.#unit.commit({
      signal,
      key: key === undefined ? undefined : { key, retention },
    })
    const events = transactions.flatMap((outcomeOf) => outcomeOf(appendStep) ?? [])
    // Without a key of the caller's, this is only our own retry finding its first attempt.
    const earlier =
      key === undefined ? undefined : transactions.map((outcomeOf) => outcomeOf(keyStep)).findLast(Boolean)
    return {
      position: events.at(-1)?.position ?? earlier?.position ?? 0,
      events,
      duplicate: earlier !== undefined,
    }
  }

  /** Drops what was not committed, and lets go of any stream that it locked. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#unit.discard()
  }
}
