import {
  ABORTABLE,
  type Abortable,
  checkOptions,
  type Logger,
  longLivedController,
  rules,
} from '@ermine/store'
import type { Consumer } from '../consumers/consumer.ts'
import { prepareConsumers } from '../control/prepare-consumers.ts'
import { DEFAULT_LEASE_TIME, newOwner } from '../state/lease.ts'
import type { Chore, Errand } from './chore.ts'
import { Fleet, type Territory } from './fleet.ts'
import { SiteDaemon } from './site-daemon.ts'

export interface DaemonOptions {
  /** Milliseconds between looks at the log when no notification comes. Default 500. */
  readonly pollInterval?: number | undefined
  /** Milliseconds for which a silent daemon keeps its work before another may take it. Default 12,000. */
  readonly leaseTime?: number | undefined
  /** Milliseconds that `stop` gives a batch in hand, before it leaves it to be done again. Default 3,000. */
  readonly stopTimeout?: number | undefined
}

export const DAEMON_OPTIONS = {
  pollInterval: rules.milliseconds(1),
  leaseTime: rules.milliseconds(100),
  stopTimeout: rules.milliseconds(0),
}

/** Builds async projections, drives subscriptions and handles messages, until it is stopped. */
export interface Daemon extends AsyncDisposable {
  /** How `status` names it: `host:pid:id`, and with several logs a number after that. */
  readonly id: string
  /** Whether it is running, and has lately found its lease in the database. */
  readonly ready: boolean
  /** Finishes the batches in hand, and hands its work over. It is safe to call twice. */
  stop(): Promise<void>
}

export interface Work {
  readonly consumers: readonly Consumer[]
  readonly chores: readonly Chore[]
  readonly errands: readonly Errand[]
}

export const DEFAULT_POLL_INTERVAL = 500

/** Rejects if the one database, or the list of tenants, cannot be reached. Once it has started, it outlasts any outage. */
export async function runDaemon(
  territory: Territory,
  { consumers, chores, errands }: Work,
  logger: Logger,
  options: DaemonOptions & Abortable,
): Promise<Daemon> {
  checkOptions('startDaemon', options, { ...DAEMON_OPTIONS, ...ABORTABLE })
  const {
    pollInterval = DEFAULT_POLL_INTERVAL,
    leaseTime = DEFAULT_LEASE_TIME,
    stopTimeout = 3000,
    signal,
  } = options
  const duty = { id: newOwner(), consumers, chores, pollInterval, stopTimeout }
  const { only: database } = territory
  if (database) await prepareConsumers({ database, logger }, consumers, { signal })
  const running = database
    ? await SiteDaemon.start({ database, logger, leaseTime }, duty, { signal })
    : await Fleet.start(territory, { logger, leaseTime }, duty, { signal })
  let stopped: Promise<void> | undefined
  const stopping = longLivedController()
  const underWay = errands.map((errand) => errand(stopping.signal))
  const stop = () => {
    stopping.abort()
    stopped ??= Promise.all([running.stop(stopTimeout), ...underWay]).then(() => {})
    return stopped
  }
  return {
    id: duty.id,
    get ready() {
      return running.ready
    },
    stop,
    [Symbol.asyncDispose]: stop,
  }
}
