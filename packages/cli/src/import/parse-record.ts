import { isRecord, kindOf, messageOf, parseTime, show } from '@ermine/store'
import { inexactNumber } from './inexact-number.ts'
import { InputError } from './input-error.ts'
import type { RawRecord } from './read-records.ts'
import { hasRepeatedKey } from './repeated-key.ts'

export function parseRecord({ text, line }: RawRecord, shape: string): Record<string, unknown> {
  let value: unknown
  try {
    // An array is refused whatever it holds, and a wide one could use up the heap.
    value = text.startsWith('[') ? [] : JSON.parse(text)
  } catch (error) {
    throw new InputError(line, `It is not valid JSON (${messageOf(error)}). Each record must be ${shape}.`)
  }
  if (!isRecord(value)) throw new InputError(line, `It holds ${kindOf(value)}. Each record must be ${shape}.`)
  if (hasRepeatedKey(text, value))
    throw new InputError(line, 'An object in it has the same key twice. Keep one.')
  const inexact = inexactNumber(text)
  if (inexact)
    throw new InputError(
      line,
      `The number ${show(inexact)} is too big or too small to keep exactly. Put it in quotes.`,
    )
  return value
}

/** Null and missing are undefined. */
export function parseTimeField(name: string, value: unknown, line: number): Date | undefined {
  const time = value === null || value === undefined ? undefined : parseTime(value)
  if (time !== null) return time
  throw new InputError(
    line,
    `The ${name} ${show(value)} is no ISO 8601 time with a zone. Write it as 2026-12-18T09:30:00Z, or with an offset such as +01:00.`,
  )
}
