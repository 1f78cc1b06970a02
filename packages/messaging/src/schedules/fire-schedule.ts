import {
  type Abortable,
  epochMilliseconds,
  hasCode,
  raiseConflict,
  type Statement,
  show,
  statementsStep,
  timeParameter,
  UnitOfWork,
} from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'
import { SCHEDULES } from '../storage/messaging-schema.ts'
import type { ScheduleDefinition } from './recurring.ts'

/** A run that is later than this counts as missed. */
const GRACE = 60_000
const MOST_RUNS = 100

const RULES = {
  latest: 'only the latest is sent',
  all: 'all are sent now',
  none: 'only one that is on time is sent',
}

/**
 * Sends a tenant's runs that are due, and returns the milliseconds until the next. A row says up to when runs are settled.
 * It moves by compare-and-set in the commit of the messages, so of several daemons one sends them.
 */
export async function fireSchedule(
  kit: MessageKit,
  schedule: ScheduleDefinition,
  tenant: string | undefined,
  { signal }: Abortable,
): Promise<number> {
  const { name, next, missed, message } = schedule
  for (;;) {
    const unit = new UnitOfWork(kit.route(tenant))
    const table = unit.database.object(SCHEDULES)
    const key = [unit.tenant, name]
    const reading: Statement<{ settled: string; now: string }> = {
      text: `SELECT ${epochMilliseconds('settled_at')} AS settled, ${epochMilliseconds(kit.clock.now)} AS now FROM ${table} WHERE (tenant_id, name) = ($1, $2)`,
      values: key,
    }
    const [[row]] = await unit.read([reading], { signal })
    if (!row) {
      const text = `INSERT INTO ${table} VALUES ($1, $2, date_trunc('second', ${kit.clock.now})) ON CONFLICT DO NOTHING`
      await unit.commitOne(statementsStep, { text, values: key }, { signal })
      continue
    }
    const [settled, now] = [Number(row.settled), Number(row.now)]
    const first = next(settled)
    if (first > now) return first - now

    const due =
      missed === 'all' ? runsBetween(schedule, settled, now, MOST_RUNS) : [latestRun(schedule, settled, now)]
    const last = due.at(-1) as number
    unit.enqueue(statementsStep, {
      text: `
        WITH moved AS (UPDATE ${table} SET settled_at = $4 WHERE (tenant_id, name, settled_at) = ($1, $2, $3) RETURNING 1)
        SELECT ${raiseConflict(unit.database.schema, 'LEASE_LOST', { projection: '$2::text' })} WHERE NOT EXISTS (SELECT FROM moved)`,
      values: [...key, timeParameter(new Date(settled)), timeParameter(new Date(last))],
    })
    for (const time of due.filter((each) => missed !== 'none' || now - each <= GRACE)) {
      const metadata = { schedule: name, scheduledFor: new Date(time) }
      kit.outbox.send(unit, typeof message === 'function' ? message(new Date(time)) : message, { metadata })
    }
    try {
      await unit.commit({ signal })
    } catch (error) {
      if (hasCode(error, 'LEASE_LOST')) continue
      throw error
    }
    if (first < last || now - first > GRACE)
      kit.logger.warn(
        `The schedule ${show(name)} has missed its runs since ${new Date(first).toISOString()}. By its rule '${missed}', ${RULES[missed]}.`,
        { name, tenant: unit.tenant, first: new Date(first), last: new Date(last), missed },
      )
  }
}

function runsBetween(
  { next }: ScheduleDefinition,
  after: number,
  through: number,
  most = Infinity,
): number[] {
  const runs: number[] = []
  for (let time = next(after); time <= through && runs.length < most; time = next(time)) runs.push(time)
  return runs
}

/** It looks back ever further, so that a long gap in a frequent schedule is not walked through. */
function latestRun(schedule: ScheduleDefinition, after: number, through: number): number {
  for (let span = 1000; ; span *= 4) {
    const found = runsBetween(schedule, Math.max(after, through - span), through).at(-1)
    if (found !== undefined) return found
  }
}
