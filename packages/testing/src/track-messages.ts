import { type Message, type Store, startDaemon } from '@ermine/erminedb'
import { internalsOf } from '@ermine/internals'
import {
  DURATION,
  decodeMessage,
  hurry,
  type Messaging,
  noMessaging,
  type Outcome,
  type Watcher,
} from '@ermine/messaging'
import { checkOptions, ErmineError, pause, rules, show } from '@ermine/store'

/** What this store did with messages. An event that is handled as a message has `{ stream, version, position }` as its data. */
export interface MessageActivity {
  readonly sent: Message[]
  readonly handled: Message[]
  /** Each failed attempt, and what it led to. */
  readonly failed: { readonly message: Message; readonly error: unknown; readonly outcome: Outcome }[]
}

export interface TrackOptions {
  /** Milliseconds to wait before `TIMEOUT`, at each stop. Default 30,000. */
  readonly timeout?: number | undefined
}

/**
 * Runs an action, and waits until all that it set off is done: projections, subscriptions, handlers, and what those set
 * off. It runs a daemon meanwhile. The waits of retries and batches are skipped; scheduled messages and paused queues are not waited for.
 *
 * @example
 * const { sent, failed } = await trackMessages(store, () => placeOrder(store))
 */
export async function trackMessages(
  store: Store,
  action: () => unknown,
  options: TrackOptions = {},
): Promise<MessageActivity> {
  checkOptions('trackMessages', { action }, { action: rules.required(rules.function) })
  return tracking(store, options, async (settle) => {
    await settle(action)
  })
}

/**
 * Moves this store's time for messages forward, without sleeping. It stops at each scheduled message, timeout and recurring
 * run on the way, and waits there as `trackMessages` does. `Date.now()` and the timestamps of events do not move.
 *
 * @example
 * const { handled } = await advanceTime(store, 24 * 3_600_000)
 */
export async function advanceTime(
  store: Store,
  milliseconds: number,
  options: TrackOptions = {},
): Promise<MessageActivity> {
  checkOptions('advanceTime', { milliseconds }, { milliseconds: rules.required(DURATION) })
  return tracking(store, options, async (settle, { clock }) => {
    let dueIn = await settle()
    for (let left = milliseconds; left > 0; dueIn = await settle()) {
      const step = Math.min(left, Math.max(1, Math.ceil(dueIn)))
      clock.ahead += step
      left -= step
    }
  })
}

/** Resolves, once nothing is left to do, to the milliseconds until something is due. */
type Settle = (action?: () => unknown) => Promise<number>

async function tracking(
  store: Store,
  options: TrackOptions,
  work: (settle: Settle, kit: Messaging['kit']) => Promise<void>,
): Promise<MessageActivity> {
  checkOptions('the options of the test helper', options, { timeout: rules.milliseconds(1) })
  const { messaging, router } = internalsOf('A test helper', store)
  if (!messaging) throw noMessaging()
  const { kit } = messaging
  const { timeout = 30_000 } = options
  const activity: MessageActivity = { sent: [], handled: [], failed: [] }
  const watcher: Watcher = {
    sent: (row) => activity.sent.push(decodeMessage(row)),
    handled: (row) => activity.handled.push(decodeMessage(row)),
    failed: (row, error, outcome) => activity.failed.push({ message: decodeMessage(row), error, outcome }),
  }

  // One part may hand work to another between two looks, so it takes two passes that find the same.
  const settle: Settle = async (action) => {
    await action?.()
    const deadline = performance.now() + timeout
    for (let before: string | undefined, milliseconds = 0; ; await pause(before || milliseconds ? 0 : 5)) {
      const left = deadline - performance.now()
      const nextRun = await messaging.fireSchedules({})
      await store.waitForProjections({ timeout: Math.max(0, left) })
      const pending = await Promise.all(
        (await router.allSites({})).map((site) => hurry(kit, site, { milliseconds })),
      )
      const soonest = (name: 'retryIn' | 'dueIn') =>
        Math.min(...pending.map((each) => each[name] ?? Infinity))
      const busy = [...new Set(pending.flatMap((each) => each.busy))]
      const counts = [
        ...Object.values(activity).map(({ length }) => length),
        ...pending.map(({ head }) => head),
      ]
      const now = busy.length > 0 ? undefined : counts.join()
      const isQuiet = now !== undefined && now === before
      if (isQuiet && soonest('retryIn') === Infinity) return Math.min(nextRun, soonest('dueIn'))
      // Only now is the wait for a retry skipped, since other work could have removed its cause.
      milliseconds = isQuiet ? Math.max(1, Math.ceil(soonest('retryIn'))) : 0
      if (left <= 0)
        throw new ErmineError(
          'TIMEOUT',
          `There was still work after ${timeout} ms${busy.length > 0 ? `, on ${busy.map(show).join(', ')}` : ''}. Look for a handler that hangs or messages that go round in a circle, or raise the timeout.`,
          { behind: busy },
        )
      before = now
    }
  }

  kit.watchers.add(watcher)
  try {
    const daemon = await startDaemon(store, { pollInterval: 50 })
    await work(settle, kit).finally(() => daemon.stop())
  } finally {
    kit.watchers.delete(watcher)
  }
  return activity
}
