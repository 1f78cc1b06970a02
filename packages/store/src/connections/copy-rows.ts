import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { type CopyColumns, type CopyRow, CopyWriter } from './copy-format.ts'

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

/** Turns a source into COPY's rows, a chunk at a time. */
export async function* copyChunks<Item>(
  source: Iterable<Item> | AsyncIterable<Item>,
  columns: CopyColumns,
  toRow: (item: Item) => CopyRow | Promise<CopyRow>,
): AsyncGenerator<Buffer> {
  const writer = new CopyWriter(columns)
  // A wait for each item would cost more than the item.
  const runs = Symbol.asyncIterator in source ? oneByOne(source) : [source]
  for await (const run of runs) {
    for (const given of run) {
      const row = toRow(given instanceof Promise ? await given : given)
      writer.add(row instanceof Promise ? await row : row)
      if (writer.isFull) yield writer.take()
    }
  }
  const rest = writer.take()
  if (rest.length > 0) yield rest
}

async function* oneByOne<Item>(source: AsyncIterable<Item>): AsyncGenerator<[Item]> {
  for await (const item of source) yield [item]
}
