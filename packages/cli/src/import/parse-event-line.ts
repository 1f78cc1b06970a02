import type { BulkEvent } from '@ermine/erminedb'
import { isRecord, kindOf, messageOf, show } from '@ermine/store'
import { inexactNumber } from './inexact-number.ts'
import { InputError } from './input-error.ts'
import { parseTime } from './parse-time.ts'

const REQUIRED = ['stream', 'type', 'data']
const FIELDS = [...REQUIRED, 'timestamp', 'metadata']
const SHAPE = 'Each line must be one JSON object: { "stream", "type", "data" }.'

export function parseEventLine(text: string, line: number): BulkEvent {
  const refuse = (message: string): never => {
    throw new InputError(line, message)
  }
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    refuse(`It is not valid JSON (${messageOf(error)}). ${SHAPE}`)
  }
  if (!isRecord(value)) return refuse(`It holds ${kindOf(value)}. ${SHAPE}`)
  for (const field of REQUIRED) if (!Object.hasOwn(value, field)) refuse(`It has no "${field}". ${SHAPE}`)
  for (const field of Object.keys(value)) {
    if (!FIELDS.includes(field)) {
      refuse(`The field ${show(field)} would be lost. Remove it, or move it into "data" or "metadata".`)
    }
  }
  const inexact = inexactNumber(text)
  if (inexact)
    refuse(`The number ${show(inexact)} is too big or too small to keep exactly. Put it in quotes.`)

  const { stream, type, data, timestamp = null, metadata = null } = value
  const time = timestamp === null ? undefined : parseTime(timestamp)
  if (time === null) {
    refuse(
      `The timestamp ${show(timestamp)} is no ISO 8601 time with a zone. Write it as 2026-12-18T09:30:00Z, or with an offset such as +01:00.`,
    )
  }
  return { stream, type, data, timestamp: time, metadata: metadata ?? undefined } as BulkEvent
}
