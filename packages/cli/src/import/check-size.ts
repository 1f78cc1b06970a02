import { InputError } from './input-error.ts'
import type { RawRecord } from './read-records.ts'

/**
 * What goes to a part of a record: to one of its values, the `notes` that export writes of their Dates, or the `rest` of
 * an event. It counts as a `Field` does, and of notes only the members count.
 */
export type Share = readonly [
  part: 'document' | 'data' | 'metadata' | 'notes' | 'rest',
  bytes: number,
  members: number,
]

/** What is this short is left to the store's own checks. */
const HARMLESS = 1024 * 1024

/** A note of Dates follows the members of its values, and has only a few of its own. */
const SPARE_MEMBERS = 100

/** Refuses what is over a limit before it is parsed, since millions of small members take over twenty times their length. */
export function checkSize(
  { text, line }: RawRecord,
  valueBytes: number,
  sharesOf: (text: string) => Iterable<Share>,
): void {
  if (text.length <= HARMLESS) return
  const sizes = { document: 0, data: 0, metadata: 0, rest: 0 }
  let [ofValues, ofNotes] = [0, 0]
  for (const [part, bytes, members] of sharesOf(text)) {
    if (part === 'notes') {
      ofNotes += members
      continue
    }
    ofValues += members
    sizes[part] += bytes
    if (sizes[part] <= HARMLESS) continue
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
  if (ofNotes > ofValues + SPARE_MEMBERS)
    throw new InputError(
      line,
      'Its note of dates has more members than its values have. It must be as export wrote it.',
    )
}
