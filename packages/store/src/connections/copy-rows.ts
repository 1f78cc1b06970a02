import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { escapeInSlices } from '../values/text-builder.ts'

export type CopyRow = readonly (string | null)[]

const CHUNK_LENGTH = 64 * 1024
const SPECIAL = /[\\\t\n\r]/
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }

export function checkIterable(owner: string, source: unknown): void {
  if (
    typeof source === 'object' &&
    source !== null &&
    (Symbol.iterator in source || Symbol.asyncIterator in source)
  )
    return
  throw new ErmineError(
    'INVALID_ARGUMENT',
    `${owner} takes an array, an iterable or an async iterable, not ${kindOf(source)}.`,
  )
}

/** Turns a source into COPY's text format, a chunk at a time. */
export async function* copyChunks<Item>(
  source: Iterable<Item> | AsyncIterable<Item>,
  toRow: (item: Item) => CopyRow | Promise<CopyRow>,
): AsyncGenerator<string> {
  let chunk = ''
  // A wait for each item would cost more than the item.
  const runs = Symbol.asyncIterator in source ? oneByOne(source) : [source]
  for await (const run of runs) {
    for (const given of run) {
      const row = toRow(given instanceof Promise ? await given : given)
      chunk += copyLine(row instanceof Promise ? await row : row)
      if (chunk.length >= CHUNK_LENGTH) {
        yield chunk
        chunk = ''
      }
    }
  }
  if (chunk) yield chunk
}

async function* oneByOne<Item>(source: AsyncIterable<Item>): AsyncGenerator<[Item]> {
  for await (const item of source) yield [item]
}

function copyLine(row: CopyRow): string {
  let line = copyField(row[0] ?? null)
  for (let index = 1; index < row.length; index++) line += `\t${copyField(row[index] ?? null)}`
  return `${line}\n`
}

function copyField(field: string | null): string {
  if (field === null) return '\\N'
  return SPECIAL.test(field) ? escapeInSlices(field, escapeField) : field
}

const escapeField = (text: string) => text.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] as string)
