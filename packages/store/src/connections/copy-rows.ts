import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'

export type CopyRow = readonly (string | null)[]

const CHUNK_LENGTH = 64 * 1024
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
  for await (const item of source) {
    const row = toRow(item)
    chunk += `${('then' in row ? await row : row).map(copyField).join('\t')}\n`
    if (chunk.length >= CHUNK_LENGTH) {
      yield chunk
      chunk = ''
    }
  }
  if (chunk) yield chunk
}

function copyField(field: string | null): string {
  return field === null ? '\\N' : field.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] as string)
}
