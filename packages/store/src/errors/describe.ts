import { inspect } from 'node:util'

const LONGEST = 120

/** A caller's value as it appears in a message: quoted, on one line, and cut when long. */
export function show(value: unknown): string {
  const text =
    typeof value === 'string'
      ? JSON.stringify(value.slice(0, LONGEST + 1))
      : inspect(value, { depth: 0, breakLength: Number.POSITIVE_INFINITY, maxStringLength: LONGEST })
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text
}

/** What kind of value this is, for messages about values that may be secret. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  if (Array.isArray(value)) return 'an array'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

/** The message of anything that was thrown, without passwords. */
export function messageOf(error: unknown): string {
  // Node reports a refusal on each of a host's addresses as one error with an empty message.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ')
  if (error instanceof Error) return redact(String(error.message) || error.name)
  return redact(typeof error === 'string' ? error : show(error))
}

function redact(text: string): string {
  return text
    .replace(/(:\/\/[^\s:/@]*:)\S+@/g, '$1***@')
    .replace(/(password=|password: (?=')|"password": ?)(?:'[^']*'|"[^"]*"|[^\s&]+)/gi, '$1***')
}
