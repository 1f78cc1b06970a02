import type { EventCodec } from '@ermine/events'
import type { Logger, Route, UnitOfWork } from '@ermine/store'
import type { Catalog } from './definitions/catalog.ts'
import type { Middleware } from './definitions/handler.ts'
import type { Clock } from './storage/clock.ts'
import type { MessageRow } from './storage/message-row.ts'
import type { MessageStep } from './storage/message-step.ts'
import type { Outbox } from './storage/outbox.ts'

/** What messaging needs of the store that it runs in. */
export interface Host {
  readonly codec: EventCodec
  readonly logger: Logger
  readonly hasTenancy: boolean
  route(tenant: string | undefined): Route
  /** A session that is committed for its user, and gives this metadata to what it appends and sends. */
  sessionOn(unit: UnitOfWork, metadata: object | undefined): unknown
}

export type Outcome = 'retry' | 'deadLetter' | 'discard' | 'pause'

/** Hears what becomes of messages in this process, once it is committed. */
export interface Watcher {
  sent(row: MessageRow): void
  handled(row: MessageRow): void
  failed(row: MessageRow, error: unknown, outcome: Outcome): void
}

/** What all parts of one store's messaging share. */
export interface MessageKit extends Host {
  readonly catalog: Catalog
  readonly clock: Clock
  readonly step: MessageStep
  readonly outbox: Outbox
  readonly middleware: readonly Middleware<unknown>[]
  readonly watchers: Set<Watcher>
}
