import { isUtf8 } from 'node:buffer'
import { open } from 'node:fs/promises'
import { messageOf } from '@ermine/store'
import { InputError } from './input-error.ts'

export interface Line {
  /** From 1, counting blank lines. */
  readonly number: number
  readonly text: string
}

const LINE_FEED = 0x0a

/** Opens the file now, so that a wrong path is reported before the database is touched. */
export async function openInput(file: string): Promise<AsyncIterable<Buffer>> {
  try {
    const handle = await open(file)
    if (!(await handle.stat()).isDirectory()) return handle.createReadStream()
    await handle.close()
    throw new Error('it is a folder')
  } catch (error) {
    const reason =
      (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(error)
    throw new Error(`Cannot read ${file}: ${reason}. Check the path.`, { cause: error })
  }
}

/** The lines that are not blank. Only one is held in memory, and no byte is replaced by a guess. */
export async function* readLines(input: AsyncIterable<Buffer>, maxBytes: number): AsyncGenerator<Line> {
  let number = 1
  let pieces: Buffer[] = []
  let size = 0
  const add = (piece: Buffer) => {
    pieces.push(piece)
    size += piece.length
    if (size > maxBytes) {
      throw new InputError(
        number,
        `It is over the limit of ${maxBytes} bytes. Put each event on a line of its own.`,
      )
    }
  }
  const take = (): Line => {
    const bytes = Buffer.concat(pieces)
    pieces = []
    size = 0
    if (!isUtf8(bytes)) throw new InputError(number, 'It is not valid UTF-8. Save the file as UTF-8 text.')
    // `trim` also takes off a carriage return and a byte-order mark.
    return { number: number++, text: bytes.toString().trim() }
  }

  for await (const chunk of asUtf8(input, () => number)) {
    let start = 0
    for (let end = chunk.indexOf(LINE_FEED); end !== -1; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end))
      start = end + 1
      const line = take()
      if (line.text) yield line
    }
    add(chunk.subarray(start))
  }
  const last = take()
  if (last.text) yield last
}

/** Converts a file that a byte-order mark declares as UTF-16, which is how Windows PowerShell writes. */
async function* asUtf8(input: AsyncIterable<Buffer>, currentLine: () => number): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | null | undefined
  const convert = (chunk?: Buffer) => {
    try {
      return Buffer.from(decoder?.decode(chunk, { stream: chunk !== undefined }) ?? '')
    } catch {
      throw new InputError(
        currentLine(),
        'From here on the file is not all valid UTF-16. Save it as UTF-8 text.',
      )
    }
  }
  for await (const chunk of input) {
    if (decoder === undefined) {
      const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[chunk.toString('hex', 0, 2)]
      decoder = encoding ? new TextDecoder(encoding, { fatal: true }) : null
    }
    yield decoder ? convert(chunk) : chunk
  }
  yield convert()
}
