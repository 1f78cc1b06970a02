import { backoff, checkOptions, type ErrorCode, hasCode, isRecord, type Rule, rules } from '@ermine/store'

/** What happens to a message whose handler has failed. The first policy that matches the error decides. */
export interface ErrorPolicy {
  /** A class of error, one of Ermine's codes, or a test. By default it matches all. */
  readonly when?: ErrorClass | ErrorCode | ((error: unknown) => boolean) | undefined
  /** A number of retries at once; the milliseconds before each retry; or a backoff. By default, none. */
  readonly retry?: number | readonly number[] | Backoff | undefined
  /** What follows when no retry is left. `pause` stops the queue, and the message keeps its place. Default `deadLetter`. */
  readonly outcome?: 'deadLetter' | 'discard' | 'pause' | undefined
  /** Milliseconds after which that pause ends by itself. By default it lasts until `store.resume`. */
  readonly pauseFor?: number | undefined
}

type ErrorClass = abstract new (...given: never[]) => Error

/** Waits that double, each cut by up to half at random. */
export interface Backoff {
  /** It may be `Infinity`. */
  readonly times: number
  /** Milliseconds. Default 200. */
  readonly first?: number | undefined
  /** Milliseconds. Default 3,600,000. */
  readonly longest?: number | undefined
}

export type Verdict =
  | { readonly outcome: 'retry'; readonly delay: number }
  | { readonly outcome: 'deadLetter' | 'discard' | 'pause'; readonly pauseFor?: number | undefined }

const USUAL: ErrorPolicy = { retry: { times: 5 } }

const CENTURY = 100 * 365 * 24 * 3_600_000

/** A wait that the database keeps, and so one that may be longer than a timer's. */
export const DURATION: Rule = {
  expected: 'milliseconds, from 0 to 100 years',
  test: (value) => typeof value === 'number' && value >= 0 && value <= CENTURY,
}

const OPTIONS = {
  when: rules.either(rules.function, {
    expected: "an error code, such as 'TIMEOUT'",
    test: (value) => typeof value === 'string' && /^[A-Z_]+$/.test(value),
  }),
  retry: rules.either(rules.integer(0), {
    expected: 'an array of milliseconds, or { times, first, longest }',
    test: (value) => (Array.isArray(value) ? Array.from(value).every(DURATION.test) : isRecord(value)),
  }),
  outcome: rules.oneOf('deadLetter', 'discard', 'pause'),
  pauseFor: DURATION,
}

const BACKOFF_OPTIONS = {
  times: rules.required(
    rules.either(rules.integer(0), { expected: 'Infinity', test: (value) => value === Infinity }),
  ),
  first: rules.milliseconds(1),
  longest: DURATION,
}

export function checkPolicies(owner: string, given: unknown = []): ErrorPolicy[] {
  const policies = [given].flat() as ErrorPolicy[]
  for (const policy of policies) {
    checkOptions(`an error policy of ${owner}`, policy ?? null, OPTIONS, 'INVALID_CONFIG')
    if (isRecord(policy.retry))
      checkOptions(`the backoff of ${owner}`, policy.retry, BACKOFF_OPTIONS, 'INVALID_CONFIG')
  }
  return policies
}

/** `earlier` is the number of attempts that failed before this one. */
export function judge(policies: readonly ErrorPolicy[], error: unknown, earlier: number): Verdict {
  const {
    retry = 0,
    outcome = 'deadLetter',
    pauseFor,
  } = policies.find((each) => matches(each, error)) ?? USUAL
  const delay = delayOf(retry, earlier)
  return delay === undefined ? { outcome, pauseFor } : { outcome: 'retry', delay }
}

function delayOf(retry: NonNullable<ErrorPolicy['retry']>, earlier: number): number | undefined {
  if (typeof retry === 'number') return earlier < retry ? 0 : undefined
  if (!('times' in retry)) return retry[earlier]
  const { times, first = 200, longest = 3_600_000 } = retry
  return earlier < times ? backoff(earlier, first, longest) : undefined
}

function matches({ when }: ErrorPolicy, error: unknown): boolean {
  if (when === undefined) return true
  if (typeof when === 'string') return hasCode(error, when)
  if (when === Error || when.prototype instanceof Error) return error instanceof when
  try {
    return Boolean((when as (error: unknown) => boolean)(error))
  } catch {
    // A test such as `error.response.status === 503` throws on any other kind of error.
    return false
  }
}
