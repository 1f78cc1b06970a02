/** COPY's binary format. The server need not look through it for line ends and escapes, which is an eighth of its work on text. */
import { JSONB_VERSION } from './statement.ts'

/** What each type of column is given as. */
interface Values {
  text: string
  /** JSON text. */
  jsonb: string
  uuid: string
  boolean: boolean
  integer: number
  bigint: number
  /** Milliseconds since 1970. */
  timestamptz: number
}

/** The columns to fill, each with the very type that its table gives it. */
export type CopyColumns = Readonly<Record<string, keyof Values>>

/** The values of a row, in the order of the columns. */
export type CopyRow = readonly (Values[keyof Values] | null)[]

/** The signature, no flags and no extension. */
export const COPY_START = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1')
export const COPY_END = Buffer.from([0xff, 0xff])

export const copyInto = (table: string, columns: CopyColumns) =>
  `COPY ${table} (${Object.keys(columns).join(', ')}) FROM STDIN (FORMAT binary)`

const CHUNK_BYTES = 64 * 1024

/** Room beyond a chunk's size, so that its last row seldom needs more. */
const SPARE_BYTES = 8 * 1024

/** A field's length, and the longest value that is not text. */
const FIXED_BYTES = 4 + 16

const SERVER_EPOCH = BigInt(Date.UTC(2000, 0))

type Write<Value> = (bytes: Buffer, value: Value, start: number) => number

/** Each returns where it ended. */
const WRITERS: { [Type in keyof Values]: Write<Values[Type]> } = {
  text: (bytes, text, start) => start + bytes.write(text, start),
  jsonb: (bytes, json, start) => bytes.writeUInt8(JSONB_VERSION, start) + bytes.write(json, start + 1),
  uuid: (bytes, id, start) => start + bytes.write(id.replaceAll('-', ''), start, 'hex'),
  boolean: (bytes, value, start) => bytes.writeUInt8(Number(value), start),
  integer: (bytes, value, start) => bytes.writeInt32BE(value, start),
  bigint: (bytes, value, start) => bytes.writeBigInt64BE(BigInt(value), start),
  timestamptz: (bytes, time, start) => bytes.writeBigInt64BE((BigInt(time) - SERVER_EPOCH) * 1000n, start),
}

/** Gathers whole rows into chunks. */
export class CopyWriter {
  readonly #writers: readonly Write<never>[]
  #bytes = Buffer.alloc(0)
  #end = 0

  constructor(columns: CopyColumns) {
    this.#writers = Object.values(columns).map((type) => WRITERS[type])
  }

  get isFull(): boolean {
    return this.#end >= CHUNK_BYTES
  }

  add(row: CopyRow): void {
    const bytes = this.#reserve(row)
    let end = bytes.writeInt16BE(row.length, this.#end)
    for (let index = 0; index < row.length; index++) {
      const value = row[index]
      const start = end + 4
      end = value === null ? start : (this.#writers[index] as Write<never>)(bytes, value as never, start)
      bytes.writeInt32BE(value === null ? -1 : end - start, start - 4)
    }
    this.#end = end
  }

  take(): Buffer {
    const chunk = this.#bytes.subarray(0, this.#end)
    this.#bytes = Buffer.alloc(0)
    this.#end = 0
    return chunk
  }

  /** `write` would cut a text short, and say nothing. A character takes at most three bytes, and only a long text is measured. */
  #reserve(row: CopyRow): Buffer {
    let size = this.#end + 2 + row.length * FIXED_BYTES
    for (const value of row)
      if (typeof value === 'string')
        size += value.length > CHUNK_BYTES ? Buffer.byteLength(value) : value.length * 3
    if (size > this.#bytes.length) {
      const earlier = this.#bytes
      this.#bytes = Buffer.allocUnsafe(Math.max(size, CHUNK_BYTES + SPARE_BYTES))
      earlier.copy(this.#bytes, 0, 0, this.#end)
    }
    return this.#bytes
  }
}
