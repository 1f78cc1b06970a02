import { InputError } from './input-error.ts'
import type { RawRecord } from './read-records.ts'

/**
 * Bytes of a record that go to a part of it: one of its values, the `notes` that export writes of their Dates, or the
 * `rest` of an event.
 */
export type Share = readonly [part: 'document' | 'data' | 'metadata' | 'notes' | 'rest', bytes: number]

/** What is this short is left to the store's own checks. */
const HARMLESS = 1024 * 1024

/** A level of arrays takes two bytes in a value, and six in the note of its Dates. */
const NOTES_FOR_EACH_BYTE = 3

/** Refuses what is over a limit before it is parsed, since millions of small members take over twenty times their length. */
export function checkSize(
  { text, line }: RawRecord,
  valueBytes: number,
  sharesOf: (text: string) => Iterable<Share>,
): void {
  if (text.length <= HARMLESS) return
  const sizes = { document: 0, data: 0, metadata: 0, notes: 0, rest: 0 }
  for (const [part, bytes] of sharesOf(text)) {
    sizes[part] += bytes
    if (part === 'notes' || sizes[part] <= HARMLESS) continue
    if (part === 'rest')
      throw new InputError(
        line,
        `Its fields beside "data" and "metadata" are over the limit of ${HARMLESS} bytes. Move them into "data".`,
      )
    if (sizes[part] > valueBytes)
      throw new InputError(
        line,
        `The ${part} is over the limit of ${valueBytes} bytes. Split it, or raise limits.valueBytes.`,
      )
  }
  const limit = NOTES_FOR_EACH_BYTE * (sizes.document + sizes.data + sizes.metadata) + HARMLESS
  if (sizes.notes > limit)
    throw new InputError(
      line,
      `Its note of dates is over the limit of ${limit} bytes for values of this size. It must be as export wrote it.`,
    )
}
