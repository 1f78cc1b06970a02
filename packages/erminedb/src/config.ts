import type { DaemonOptions, Subscription } from '@ermine/daemon'
import type { EventName } from '@ermine/events'
import type { Handler, Inbox, MessageName, Queue, Relay, Schedule } from '@ermine/messaging'
import type { Script } from '@ermine/migrations'
import type { Archiver, Projection } from '@ermine/projections'
import type {
  ConnectionSource,
  DocumentType,
  Limits,
  Logger,
  MigrateMode,
  ReplicaSource,
  Tenancy,
} from '@ermine/store'
import type { Middleware } from './handlers.ts'
import type { CommitHooks } from './hooks.ts'
import type { HandlerSession } from './session.ts'

/** Queues a store's first data. The session is committed when the function returns. */
export type Seed = (session: HandlerSession) => unknown

/** The definitions of one part of an app. */
export interface ModuleConfig {
  readonly documents?: readonly DocumentType<unknown>[] | undefined
  /** Needed only for a type that has rules, and that no projection or subscription handles. */
  readonly events?: readonly EventName[] | undefined
  readonly projections?: readonly Projection[] | undefined
  readonly subscriptions?: readonly Subscription[] | undefined
  readonly handlers?: readonly Handler[] | undefined
  readonly sagas?: readonly (DocumentType<unknown> & { toMermaid(): string })[] | undefined
  /** Needed only by a store that sends messages and handles none. */
  readonly messages?: readonly MessageName[] | undefined
  /** Needed only to give settings to a queue that nothing names, such as `default`. */
  readonly queues?: readonly Queue[] | undefined
  /** Runs around every handler and saga. The first is outermost. */
  readonly middleware?: readonly Middleware[] | undefined
  readonly schedules?: readonly Schedule[] | undefined
  readonly relays?: readonly Relay[] | undefined
  readonly inboxes?: readonly Inbox[] | undefined
  readonly hooks?: CommitHooks | readonly CommitHooks[] | undefined
  /** Runs once, with the first migration that knows it, and after each `reset()`. With tenancy, one for each tenant. */
  readonly seed?: Seed | Readonly<Record<string, Seed>> | undefined
  /** Your own tables, views and functions. Each runs once in every schema that holds tenants, in order. */
  readonly migrations?: readonly Script[] | undefined
  /** More definitions, merged into these. */
  readonly modules?: readonly ModuleConfig[] | undefined
}

export interface Config extends ModuleConfig {
  /** By default the URL in `DATABASE_URL`. */
  readonly connection?: ConnectionSource | undefined
  /** The PostgreSQL schema that holds every table. Default `ermine`. */
  readonly schema?: string | undefined
  /** Default `auto`, or `check` when `NODE_ENV` is `production`. */
  readonly migrate?: MigrateMode | undefined
  /** With tenancy, every session must name its tenant. */
  readonly tenancy?: Tenancy | undefined
  /** For queries that call `fromReplica()`. */
  readonly replicas?: ReplicaSource | undefined
  /** The most connections that the store opens, over all databases. Default 20 where it has several. */
  readonly maxConnections?: number | undefined
  /** Whether plain commits that wait at the same moment share a transaction. Default true. */
  readonly groupCommit?: boolean | undefined
  /** Refuses a new stream that has no type. */
  readonly requireStreamType?: boolean | undefined
  /** Milliseconds for which an `idempotencyKey` is remembered. Default 7 days. */
  readonly idempotencyRetention?: number | undefined
  /** Milliseconds for which a repeated message id is ignored. Default 1 day. */
  readonly messageIdRetention?: number | undefined
  /** Where `store.compact` puts events. Default `cold`. */
  readonly archiver?: Archiver | undefined
  readonly limits?: Partial<Limits> | undefined
  readonly timeouts?: Timeouts | undefined
  /** Defaults for every daemon of this store, the sidecar included. */
  readonly daemon?: DaemonOptions | undefined
  /** By default, warnings and errors go to standard error. */
  readonly logger?: Logger | undefined
}

export interface Timeouts {
  /** Milliseconds to wait for a connection, new or from the pool. Default 10,000. */
  readonly connect?: number | undefined
  /** Milliseconds that a transaction of Ermine's may sit idle before the server ends it. Default 10,000. */
  readonly idleTransaction?: number | undefined
  /** Milliseconds without an answer after which a connection is given up, unless the server is working on it. Default 10,000. */
  readonly silence?: number | undefined
}

/**
 * Types a config. Make it the default export of `erminedb.config.ts`, and the app and the command share it.
 *
 * @example
 * export default defineConfig({ documents: [User], projections: [Cart, Sales] })
 */
export function defineConfig(config: Config): Config {
  return config
}
