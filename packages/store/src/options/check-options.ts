import { kindOf, show } from '../errors/describe.ts'
import { ErmineError, type ErrorCode } from '../errors/ermine-error.ts'

/** What one option accepts. */
export interface Rule {
  readonly expected: string
  test(value: unknown): boolean
}

/** Timers overflow beyond this many milliseconds, and then fire at once. */
const LONGEST_TIMER = 2 ** 31 - 1

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function integer(min: number, max = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected:
      max === Number.MAX_SAFE_INTEGER
        ? `a whole number, ${min} or more`
        : `a whole number from ${min} to ${max}`,
    test: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  }
}

export const rules = {
  integer,
  /** For an option that is checked where it is used. */
  anything: { expected: 'anything', test: () => true } as Rule,
  array: { expected: 'an array', test: Array.isArray } as Rule,
  boolean: { expected: 'true or false', test: (value) => typeof value === 'boolean' } as Rule,
  date: { expected: 'a valid Date', test: (value) => value instanceof Date && !Number.isNaN(+value) } as Rule,
  /** A time for a column. PostgreSQL has none before that year. */
  timestamp: {
    expected: 'a valid Date, from the year -4712 on',
    test: (value) => value instanceof Date && value.getUTCFullYear() >= -4712,
  } as Rule,
  function: { expected: 'a function', test: (value) => typeof value === 'function' } as Rule,
  object: { expected: 'an object', test: isRecord } as Rule,
  text: { expected: 'text', test: (value) => typeof value === 'string' && value !== '' } as Rule,
  signal: { expected: 'an AbortSignal', test: (value) => isRecord(value) && 'aborted' in value } as Rule,
  milliseconds: (min: number): Rule => ({
    expected: `milliseconds, from ${min} to ${LONGEST_TIMER}`,
    test: (value) => typeof value === 'number' && value >= min && value <= LONGEST_TIMER,
  }),
  oneOf: (...choices: string[]): Rule => ({
    expected: choices.map((choice) => `'${choice}'`).join(' or '),
    test: (value) => choices.includes(value as string),
  }),
  either: (...options: Rule[]): Rule => ({
    expected: options.map((rule) => rule.expected).join(', or '),
    test: (value) => options.some((rule) => rule.test(value)),
  }),
  required: (rule: Rule): Rule & { required: true } => ({ ...rule, required: true }),
}

/** A function's name keeps its case. */
const opening = (owner: string) => owner.replace(/^(?=(the|an?) )./, (first) => first.toUpperCase())

/** Refuses an option that is unknown, missing or of the wrong kind, so that no typo is silently ignored. */
export function checkOptions(
  owner: string,
  options: unknown,
  known: Readonly<Record<string, Rule>>,
  code: ErrorCode = 'INVALID_ARGUMENT',
): void {
  const given = options === undefined ? {} : options
  if (!isRecord(given))
    throw new ErmineError(code, `${opening(owner)} takes an object of options, not ${kindOf(given)}.`)
  for (const name of Object.keys(given)) {
    if (!Object.hasOwn(known, name)) {
      throw new ErmineError(
        code,
        `${opening(owner)} has no option ${show(name)}. It takes: ${Object.keys(known).join(', ')}.`,
      )
    }
  }
  for (const name of Object.keys(known)) {
    const rule = known[name] as Rule
    const value = given[name]
    if (value === undefined ? 'required' in rule : !rule.test(value)) {
      const found = typeof value === 'object' && !(value instanceof Date) ? kindOf(value) : show(value)
      throw new ErmineError(code, `The option "${name}" of ${owner} must be ${rule.expected}, not ${found}.`)
    }
  }
}
