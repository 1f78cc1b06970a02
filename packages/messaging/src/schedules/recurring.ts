import { checkName, checkOptions, ErmineError, isRecord, messageOf, rules, show } from '@ermine/store'
import { Cron } from 'croner'
import { isMessageType } from '../definitions/define-message.ts'
import type { NewMessage } from '../message.ts'

export interface RecurringOptions {
  /** Five fields, or six with seconds first. */
  readonly cron: string
  /** An IANA name, such as `Europe/Oslo`. Default `UTC`. */
  readonly timezone?: string | undefined
  /** The message, or a function that makes it from the time of the run. */
  readonly message: NewMessage | ((time: Date) => NewMessage)
  /** What becomes of runs that no daemon was there for: send the `latest`, which is the default, `all` or `none`. */
  readonly missed?: 'latest' | 'all' | 'none' | undefined
  /** With tenancy, those that each get the message. A function is asked again every minute. */
  readonly tenants?: readonly string[] | (() => readonly string[] | Promise<readonly string[]>) | undefined
}

/** The result of `recurring`. */
export interface Schedule {
  readonly kind: 'schedule'
  readonly name: string
}

export interface ScheduleDefinition
  extends Schedule,
    Pick<RecurringOptions, 'cron' | 'timezone' | 'message' | 'tenants'> {
  readonly missed: NonNullable<RecurringOptions['missed']>
  /** The time of the first run after a time; Infinity if there is none. */
  next(after: number): number
}

const OPTIONS = {
  cron: rules.required(rules.text),
  timezone: rules.text,
  message: rules.required({
    expected: 'a message, or a function that returns one',
    test: (value) =>
      isRecord(value) ? isMessageType(value['~message']) : typeof value === 'function' && !('kind' in value),
  }),
  missed: rules.oneOf('latest', 'all', 'none'),
  tenants: rules.either(rules.array, rules.function),
}

/**
 * Describes a message that daemons send by the clock, once across all of them. List it under `schedules`.
 *
 * @example
 * const Nightly = recurring('nightly', { cron: '0 3 * * *', timezone: 'Europe/Oslo', message: CloseTheDay() })
 */
export function recurring(name: string, options: RecurringOptions): Schedule {
  checkName('recurring', name)
  const owner = `the schedule ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const { cron, timezone = 'UTC', message, missed = 'latest', tenants } = options
  let next: ScheduleDefinition['next']
  try {
    new Intl.DateTimeFormat('en', { timeZone: timezone }).format()
    // Croner would take text with a colon for one date.
    if (cron.includes(':')) throw new Error('it holds a colon')
    const pattern = new Cron(cron, { timezone })
    next = (after) => pattern.nextRun(new Date(after))?.getTime() ?? Infinity
    if (next(Date.now()) === Infinity) throw new Error('it never comes')
  } catch (cause) {
    throw new ErmineError(
      'INVALID_CONFIG',
      `The cron ${show(cron)} in the zone ${show(timezone)} of ${owner} cannot be used: ${messageOf(cause).replace(/\.$/, '')}. Write it like '0 3 * * *', with a zone like 'Europe/Oslo'.`,
      { cause },
    )
  }
  return Object.freeze({ kind: 'schedule', name, cron, timezone, message, missed, tenants, next })
}
