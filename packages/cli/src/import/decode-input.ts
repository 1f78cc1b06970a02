import { Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { messageOf } from '@ermine/store'

/** A fault in the file's encoding. The reader knows the line. */
export class EncodingError extends Error {}

/** The input's text as UTF-8, whatever it was saved as. */
export function decodeInput(bytes: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return asUtf8(unzipped(bytes))
}

/** The first bytes, and the whole input again. A pipe may deliver even those one by one. */
async function peek(input: AsyncIterable<Buffer>): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = input[Symbol.asyncIterator]()
  let head = Buffer.alloc(0)
  while (head.length < 4) {
    const next = await iterator.next()
    if (next.done) break
    head = Buffer.concat([head, next.value])
  }
  async function* whole() {
    yield head
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return [head, whole()]
}

async function* unzipped(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const [head, whole] = await peek(input)
  if (head.toString('hex', 0, 2) !== '1f8b') return yield* whole
  const gunzip = createGunzip()
  try {
    yield* Readable.from(whole)
      .on('error', (error) => gunzip.destroy(error))
      .pipe(gunzip)
  } catch (cause) {
    throw new EncodingError(
      `The gzip data is damaged or cut short (${messageOf(cause)}). Get a whole copy.`,
      { cause },
    )
  }
}

/** JSON starts with an ASCII character, so without a byte-order mark a zero byte still gives UTF-16 away. */
async function* asUtf8(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const [head, whole] = await peek(input)
  const start = head.toString('hex', 0, 4)
  if (/^(fffe0000|0000|..000000)/.test(start))
    throw new EncodingError('It is UTF-32, or no text at all. Save the file as UTF-8 text.')
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : undefined
  if (!encoding) return yield* whole

  // Converted by hand up to the first broken character, so that the refusal names that one's line.
  const invalid = () => new EncodingError('It is not valid UTF-16. Save the file as UTF-8 text.')
  let rest = Buffer.alloc(0)
  for await (const chunk of whole) {
    const bytes = Buffer.concat([rest, chunk])
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1))
    const text = (encoding === 'utf-16be' ? units.swap16() : units)
      .toString('utf16le')
      .replace(/[\ud800-\udbff]$/, '')
    rest = bytes.subarray(text.length * 2)
    const broken = text.search(/\p{Surrogate}/u)
    yield Buffer.from(broken === -1 ? text : text.slice(0, broken))
    if (broken !== -1) throw invalid()
  }
  if (rest.length > 0) throw invalid()
}
