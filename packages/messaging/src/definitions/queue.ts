import { START_POINT, type StartPoint } from '@ermine/daemon'
import { checkName, checkOptions, ErmineError, isRecord, type Rule, rules, show } from '@ermine/store'
import { checkPolicies, DURATION, type ErrorPolicy } from './error-policy.ts'

export interface QueueOptions {
  /** How many messages or batches each daemon works on at once. Default 10. */
  readonly concurrency?: number | undefined
  /** One message at a time across all daemons, in the order they were sent. Otherwise that holds within each group. */
  readonly ordered?: boolean | undefined
  /** For errors that no policy of the handler matches. */
  readonly onError?: ErrorPolicy | readonly ErrorPolicy[] | undefined
  readonly breaker?: BreakerOptions | undefined
  /** Where it begins to take events from the log, the first time only. Default `beginning`. */
  readonly from?: StartPoint | undefined
}

/** Pauses a queue for a while when too many of its runs fail. */
export interface BreakerOptions {
  readonly failures: number
  /** How many of a daemon's latest runs are counted. By default as many as `failures`, so those come in a row. */
  readonly outOf?: number | undefined
  /** Milliseconds. Default 30,000. */
  readonly pauseFor?: number | undefined
}

/** The result of `queue`. */
export interface Queue {
  readonly kind: 'queue'
  readonly name: string
}

export interface QueueDefinition extends Queue, Pick<QueueOptions, 'breaker' | 'from'> {
  readonly concurrency: number
  readonly ordered: boolean | undefined
  readonly policies: readonly ErrorPolicy[]
  /** Ermine made it, so one of the same name in the config takes its place. */
  readonly isImplied: boolean
}

export const QUEUE: Rule = {
  expected: 'the result of queue()',
  test: (value) => isRecord(value) && value.kind === 'queue',
}

const OPTIONS = {
  concurrency: rules.integer(1, 10_000),
  ordered: rules.boolean,
  onError: rules.anything,
  breaker: rules.object,
  from: START_POINT,
}

const BREAKER_OPTIONS = {
  failures: rules.required(rules.integer(1, 10_000)),
  outOf: rules.integer(1, 10_000),
  pauseFor: DURATION,
}

/**
 * Describes a named queue. A message type names it with its option `queue`.
 *
 * @example
 * const Mail = queue('mail', { concurrency: 4, onError: { retry: [1000, 60_000] }, breaker: { failures: 10 } })
 */
export function queue(name: string, options: QueueOptions = {}): Queue {
  checkName('queue', name)
  const owner = `the queue ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const { concurrency = 10, ordered, breaker, from } = options
  if (breaker) checkOptions(`the breaker of ${owner}`, breaker, BREAKER_OPTIONS, 'INVALID_CONFIG')
  if (breaker?.outOf !== undefined && breaker.outOf < breaker.failures)
    throw new ErmineError('INVALID_CONFIG', `The breaker of ${owner} could never open. Raise "outOf".`)
  const policies = checkPolicies(owner, options.onError)
  return Object.freeze({
    kind: 'queue',
    name,
    concurrency,
    ordered,
    policies,
    breaker,
    from,
    isImplied: false,
  })
}

export function impliedQueue(name: string, options?: QueueOptions): QueueDefinition {
  return { ...(queue(name, options) as QueueDefinition), isImplied: true }
}
