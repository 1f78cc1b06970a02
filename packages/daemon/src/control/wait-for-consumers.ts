import { type Abortable, backoff, ErmineError, hasCode, pause, type Site, show } from '@ermine/store'
import { type Consumer, reachedBy, SUPERSEDED } from '../consumers/consumer.ts'
import { readProgress } from '../state/progress.ts'
import { describeBlocker, readStatus, type SiteStatus } from './status.ts'

export interface WaitTarget extends Abortable {
  /** Milliseconds to wait before `TIMEOUT`. Default 30,000. */
  readonly timeout?: number | undefined
  /** The position to reach, such as a commit's. By default, all that has been committed so far. */
  readonly position?: number | undefined
}

/** How long past the timeout the database has to say who is behind. */
const LAST_READ_TIME = 2000

/** Watches the stored checkpoints, so it works from any process. */
export async function waitForConsumers(
  database: Site,
  consumers: readonly Consumer[],
  options: WaitTarget,
  /** Called about once a second, with those that are behind. */
  onBehind: (behind: readonly Consumer[]) => void,
  startedAt: number,
): Promise<void> {
  const { timeout = 30_000 } = options
  const deadline = startedAt + timeout
  const overdue = new AbortController()
  const timer = setTimeout(
    () => overdue.abort(),
    Math.min(Math.max(0, deadline - performance.now()) + LAST_READ_TIME, 2 ** 31 - 1),
  )
  const signal = options.signal ? AbortSignal.any([options.signal, overdue.signal]) : overdue.signal
  try {
    let target = options.position
    for (let attempt = 0; ; attempt++) {
      const progress = await readProgress(database, { signal })
      const goal = target ?? progress.head
      target = goal
      const behind = consumers.filter((consumer) => reachedBy(consumer, progress) < goal)
      if (behind.length === 0) return
      if (attempt % 15 === 0) onBehind(behind)
      const left = deadline - performance.now()
      if (left <= 0) throw timedOut(await readStatus(database, behind, { signal }), goal, timeout)
      await pause(Math.min(left, backoff(attempt, 4, 100)), signal)
    }
  } catch (cause) {
    if (!overdue.signal.aborted || !hasCode(cause, 'ABORTED')) throw cause
    const message = `The checkpoints could not be read within ${timeout} ms. Check the database's connection and locks.`
    throw new ErmineError('TIMEOUT', message, { cause })
  } finally {
    clearTimeout(timer)
  }
}

function timedOut(status: SiteStatus, target: number, timeout: number): ErmineError {
  const blocker = status.blockers.find(({ position }) => position < target)
  const reasons = status.projections.map(({ name, state, position, unattended, lastError }) => {
    const error = lastError?.replace(/\.$/, '')
    let why = `it is still ${state === 'building' ? 'building' : 'catching up'}. Allow it more time`
    if (state === 'paused') why = `it is paused${error ? ` (${error})` : ''}. Continue it with store.resume()`
    else if (state === 'superseded') why = SUPERSEDED
    else if (unattended) why = 'no daemon runs it. Start one with startDaemon() or `erminedb daemon`'
    else if (error) why = `its batch fails: ${error}`
    else if (blocker) why = describeBlocker(blocker)
    else if (target > status.position) why = `the log ends at position ${status.position}`
    return `${show(name)} is at ${position}: ${why}.`
  })
  return new ErmineError(
    'TIMEOUT',
    `Position ${target} was not reached within ${timeout} ms. ${reasons.join(' ')}`,
    {
      behind: status.projections.map(({ name }) => name),
    },
  )
}
