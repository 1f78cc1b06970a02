import { Alarm, retryDelay } from '@ermine/daemon'
import { ErmineError, kindOf, messageOf, Permits, show, untilAborted } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { fireSchedule } from './fire-schedule.ts'
import type { ScheduleDefinition } from './recurring.ts'

const LIST_INTERVAL = 60_000
/** A process's timers drift from the database's clock, and stand still while its machine sleeps. */
const LONGEST_WAIT = 600_000

export async function tenantsOf({
  tenants,
  name,
}: ScheduleDefinition): Promise<readonly (string | undefined)[]> {
  const listed = typeof tenants === 'function' ? await tenants() : (tenants ?? [undefined])
  if (Array.isArray(listed)) return listed
  throw new ErmineError(
    'INVALID_CONFIG',
    `"tenants" of ${show(name)} must return an array, not ${kindOf(listed)}.`,
  )
}

/** Sends a schedule's messages until the signal fires. A tenant whose database is down delays no other. */
export async function keepSchedule(
  kit: MessageKit,
  schedule: ScheduleDefinition,
  signal: AbortSignal,
): Promise<void> {
  const { name } = schedule
  const [alarm, permits] = [new Alarm(), new Permits(16)]
  const firing = new Set<Promise<void>>()
  /** Returns the milliseconds until the next try. */
  const attempt = async (
    state: { failures: number },
    tenant: string | undefined,
    work: () => Promise<number>,
  ) => {
    try {
      const wait = await work()
      state.failures = 0
      return Math.min(LONGEST_WAIT, wait)
    } catch (error) {
      if (++state.failures === 1 && !signal.aborted)
        kit.logger.error(`The schedule ${show(name)} is stuck, and will keep trying. ${messageOf(error)}`, {
          name,
          tenant,
          error,
        })
      return retryDelay(state.failures)
    }
  }
  const listing = { dueAt: 0, failures: 0 }
  let states = new Map<string | undefined, typeof listing>()
  while (!signal.aborted) {
    if (listing.dueAt <= performance.now()) {
      const wait = await attempt(listing, undefined, async () => {
        const tenants = await untilAborted(tenantsOf(schedule), signal)
        states = new Map(tenants.map((tenant) => [tenant, states.get(tenant) ?? { dueAt: 0, failures: 0 }]))
        return LIST_INTERVAL
      })
      listing.dueAt = performance.now() + wait
    }
    let wakeAt = listing.dueAt
    for (const [tenant, state] of states) {
      if (state.dueAt <= performance.now()) {
        state.dueAt = Infinity
        const fire = () => permits.during(() => fireSchedule(kit, schedule, tenant, { signal }), signal)
        const done = attempt(state, tenant, fire).then((wait) => {
          state.dueAt = performance.now() + wait
          firing.delete(done)
          alarm.ring()
        })
        firing.add(done)
      }
      wakeAt = Math.min(wakeAt, state.dueAt)
    }
    await alarm.wait(signal, Math.max(1, wakeAt - performance.now()))
  }
  await Promise.all(firing)
}
