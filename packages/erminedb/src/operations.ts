import type { DeadEvent, RebuildProgress, SiteStatus, StartPoint, WaitTarget } from '@ermine/daemon'
import type { DeadMessage, QueueStatus } from '@ermine/messaging'
import type { Abortable } from '@ermine/store'
import type { Finding } from './diagnose.ts'

/** A projection, subscription or queue of the config, or its name. */
export type Named = string | { readonly name: string }

export interface LogChoice extends Abortable {
  /** Only the log that holds this tenant, and with it any other tenant there. By default, every log. */
  readonly tenant?: string | undefined
}

/** With several logs, `projections` and `blockers` have the entries of all, and `position` is the highest. */
export interface StoreStatus extends SiteStatus {
  readonly queues: readonly QueueStatus[]
  /** Each log. One that cannot be read has an `error`, unless it is the only one that was asked for. */
  readonly databases: readonly {
    readonly name: string
    readonly position: number
    readonly error: string | null
  }[]
}

export interface WaitOptions extends WaitTarget, LogChoice {
  /** The projections and subscriptions to wait for. By default, all. */
  readonly projections?: readonly Named[] | undefined
}

export interface RebuildOptions extends Abortable {
  /** Rebuilds only this tenant's views. */
  readonly tenant?: string | undefined
  /** Rebuilds only this stream's view, of a single-stream projection. */
  readonly stream?: string | undefined
  /** Goes on from where the same rebuild was cut off. Use it only if neither the code nor the events have changed. */
  readonly resume?: boolean | undefined
  readonly onProgress?: ((progress: RebuildProgress & { readonly database: string }) => void) | undefined
}

export interface DeadLetterFilter extends Abortable {
  /** Only those of this projection, subscription or queue. */
  readonly name?: Named | undefined
  /** By default, those of all tenants. */
  readonly tenant?: string | undefined
  /** The id to continue after. */
  readonly after?: string | undefined
  /** Default 100. */
  readonly limit?: number | undefined
}

export type DeadLetter = DeadEvent | DeadMessage

/** The events that `onError: 'skip'` has passed over, and the messages that were set aside. */
export interface DeadLetters {
  /** Oldest first. */
  list(filter?: DeadLetterFilter): Promise<DeadLetter[]>
  /** Handles it again, in this process. If that fails, it rejects, and the dead letter stays. */
  retry(letter: string | DeadLetter, options?: Abortable): Promise<void>
  /** Leaves the event skipped, or deletes the message. */
  discard(letter: string | DeadLetter, options?: Abortable): Promise<void>
}

/** The part of a store that watches and steers its projections and subscriptions. It works from any process. */
export interface Operations {
  readonly deadLetters: DeadLetters

  /**
   * Waits until projections and subscriptions have handled all that is committed so far, whichever process runs the
   * daemon. On `TIMEOUT` it says which is behind, and why.
   */
  waitForProjections(options?: WaitOptions): Promise<void>

  /** How far each stored projection and subscription has come, and what holds it back. */
  status(options?: LogChoice): Promise<StoreStatus>

  /** Checks each database's connection, version, rights, schema and progress, and gives a remedy for what is amiss. */
  diagnose(options?: LogChoice): Promise<Finding[]>

  /**
   * Builds a view again beside the live one, and switches atomically. It needs no daemon, and is safe beside one.
   * Resolves to the position that the view has reached, or with several logs the highest.
   *
   * @example
   * await store.rebuild(Sales, { onProgress: ({ position, target }) => console.log(position / target) })
   */
  rebuild(projection: Named, options?: RebuildOptions): Promise<{ readonly position: number }>

  /**
   * Stops an async projection or a subscription on every daemon, until `resume`. No batch commits after it returns.
   * A queue starts no more messages, and those in hand finish.
   */
  pause(name: Named, options?: LogChoice): Promise<void>

  /** Ends a pause, whether an operator or an error began it. */
  resume(name: Named, options?: LogChoice): Promise<void>

  /**
   * Makes a subscription go on after a position, or at the first event from a time on.
   *
   * @example
   * await store.rewind(Mailer, new Date('2026-12-01T00:00Z'))
   */
  rewind(subscription: Named, to: StartPoint, options?: LogChoice): Promise<{ readonly position: number }>

  /** Drops the checkpoint and dead letters of a projection or subscription that has left every config. Its tables stay. */
  forget(name: string, options?: Abortable): Promise<void>
}
