import { isUtf8 } from 'node:buffer'
import { decodeInput, EncodingError } from './decode-input.ts'
import { InputError } from './input-error.ts'

/** The text of one JSON value. */
export interface RawRecord {
  /** Where it starts, from 1. */
  readonly line: number
  readonly text: string
  /** Its place in an array, from 1, where an earlier value starts on the same line. */
  readonly place?: number | undefined
}

export interface RecordLimits {
  /** Of a record's text. */
  readonly bytes: number
  /** Of a value. Parsing what is far deeper could use up the heap or the stack. */
  readonly depth: number
}

/** The levels that a record may put around its value. */
const WRAPPING = 3

const [LINE_FEED, RETURN, QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n\r"\\,[]{}')
const NOT_UTF8 = 'It is not valid UTF-8. Save the file as UTF-8 text.'
const BYTE_ORDER_MARK = Buffer.from('\ufeff')

/** The values of a file with one on each line, or of one JSON array. Only one is held in memory at a time. */
export async function* readRecords(
  input: AsyncIterable<Buffer>,
  limits: RecordLimits,
): AsyncGenerator<RawRecord> {
  const splitter = new Splitter(limits)
  try {
    for await (const chunk of decodeInput(input)) yield* splitter.take(chunk)
  } catch (error) {
    throw error instanceof EncodingError ? new InputError(splitter.line, error.message) : error
  }
  yield* splitter.end()
}

/** Finds where values end, and no more. Whether each is valid is for the parser to say. */
class Splitter {
  line = 1
  readonly #limits: RecordLimits
  #form: 'unknown' | 'lines' | 'array' | 'after the array' = 'unknown'
  #pieces: Buffer[] = []
  #size = 0
  #firstLine: number | undefined
  #previous = 0
  #depth = 0
  #inText = false
  #escaped = false
  #afterComma = false
  /** How many bytes of a leading byte-order mark have come. */
  #marked = 0
  #count = 0
  #lastLine = 0

  constructor(limits: RecordLimits) {
    this.#limits = limits
  }

  *take(chunk: Buffer): Generator<RawRecord> {
    let start = 0
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number
      const isBreak = byte === LINE_FEED || byte === RETURN
      const isSpace = isBreak || byte === 0x20 || byte === 0x09
      if (this.#form === 'unknown' && byte === BYTE_ORDER_MARK[this.#marked % 3]) {
        this.#marked++
      } else if (this.#marked % 3 !== 0) {
        throw new InputError(this.line, NOT_UTF8)
      } else if (this.#form === 'unknown' && !isSpace) {
        this.#form = byte === OPEN_ARRAY ? 'array' : 'lines'
        start = byte === OPEN_ARRAY ? at + 1 : at
        if (byte === OPEN_ARRAY) continue
      }
      const endsElement = (this.#form === 'lines' || this.#form === 'array') && this.#endsElement(byte)
      if (this.#form === 'lines' ? isBreak : endsElement) {
        this.#add(chunk.subarray(start, at))
        start = at + 1
        yield* this.#record(byte)
      } else if (!isSpace && this.#form !== 'unknown') {
        if (this.#form === 'after the array')
          throw new InputError(
            this.line,
            'There is more after the end of the array. Use one array, or one object a line.',
          )
        this.#firstLine ??= this.line
      }
      if (isBreak && !(byte === LINE_FEED && this.#previous === RETURN)) this.line++
      this.#previous = byte
    }
    if (this.#form === 'lines' || this.#form === 'array') this.#add(chunk.subarray(start))
  }

  *end(): Generator<RawRecord> {
    if (this.#form === 'array')
      throw new InputError(
        this.#firstLine ?? this.line,
        'The array is not closed, so the file is cut short or a quote is missing. Get a whole copy.',
      )
    yield* this.#record(undefined)
  }

  #endsElement(byte: number): boolean {
    if (this.#inText) {
      this.#inText = this.#escaped || byte !== QUOTE
      this.#escaped = !this.#escaped && byte === BACKSLASH
    } else if (this.#depth === 0 && (byte === COMMA || byte === CLOSE_ARRAY)) {
      return true
    } else {
      this.#inText = byte === QUOTE
      if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && ++this.#depth > this.#limits.depth + WRAPPING) {
        throw new InputError(
          this.#firstLine ?? this.line,
          `It is nested deeper than the limit of ${this.#limits.depth} levels. Flatten it, or raise limits.depth.`,
        )
      }
      if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) this.#depth = Math.max(0, this.#depth - 1)
    }
    return false
  }

  #add(piece: Buffer): void {
    this.#pieces.push(piece)
    this.#size += piece.length
    if (this.#size > this.#limits.bytes) {
      throw new InputError(
        this.#firstLine ?? this.line,
        `It is over the limit of ${this.#limits.bytes} bytes. Put each record on a line of its own, or raise limits.valueBytes.`,
      )
    }
  }

  *#record(endedBy: number | undefined): Generator<RawRecord> {
    const bytes = Buffer.concat(this.#pieces)
    const line = this.#firstLine ?? this.line
    this.#pieces = []
    this.#size = 0
    this.#depth = 0
    this.#inText = false
    this.#escaped = false
    this.#firstLine = undefined
    if (!isUtf8(bytes)) throw new InputError(line, NOT_UTF8)
    // `trim` also takes off the byte-order mark of a file that was appended to another.
    const text = bytes.toString().trim()
    if (this.#form === 'array') {
      if (!text && (endedBy === COMMA || this.#afterComma))
        throw new InputError(line, 'The array has a comma too many. Remove it.')
      this.#afterComma = endedBy === COMMA
      if (endedBy === CLOSE_ARRAY) this.#form = 'after the array'
    }
    if (!text) return
    this.#count++
    const place = line === this.#lastLine ? this.#count : undefined
    this.#lastLine = line
    yield { line, text, place }
  }
}
