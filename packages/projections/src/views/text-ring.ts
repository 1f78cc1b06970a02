import { randomInt } from 'node:crypto'

/** Where a record has each of its fields, in bytes. It links to the record before it in its bucket. */
const [LINK, OWNER, HASH, KEY_LENGTH, BYTES, KEY_AND_TEXT] = [0, 8, 16, 20, 24, 28]

const NOWHERE = -1

const BYTES_PER_BUCKET = 128

/** A look-up gives up after this many records, so that no choice of keys can make it slow. */
const MOST_STEPS = 32

/** The most that UTF-8 needs for one unit of a string. */
const WIDEST = 3

/**
 * Texts by owner and key, in a fixed number of bytes outside the engine's heap, where each write takes the place of the
 * oldest. It may forget any text, but never gives an older one than the last. Keys and texts must be well-formed Unicode.
 */
export class TextRing {
  readonly #bytes: Buffer
  readonly #fields: DataView
  /** The position of each bucket's newest record. Positions count on from one lap to the next. */
  readonly #heads: Float64Array
  readonly #seed: number
  #end = 0

  /** The size is a power of two. */
  constructor(size: number, seed = randomInt(2 ** 30)) {
    const memory = new ArrayBuffer(size)
    this.#seed = seed
    this.#bytes = Buffer.from(memory)
    this.#fields = new DataView(memory)
    this.#heads = new Float64Array(size / BYTES_PER_BUCKET).fill(NOWHERE)
  }

  get(owner: number, key: string): string | undefined {
    const fields = this.#fields
    const hash = this.#hashOf(owner, key)
    const oldest = Math.max(0, this.#end - this.#bytes.length)
    let position = this.#heads[this.#bucketOf(hash)] as number
    for (let steps = 0; position >= oldest && steps < MOST_STEPS; steps++) {
      const at = this.#offsetOf(position)
      if (
        fields.getUint32(at + HASH) === hash &&
        fields.getFloat64(at + OWNER) === owner &&
        fields.getUint32(at + KEY_LENGTH) === key.length
      ) {
        const start = at + KEY_AND_TEXT
        const record = this.#bytes.toString('utf8', start, start + fields.getUint32(at + BYTES))
        if (record.slice(0, key.length) === key) return record.slice(key.length)
      }
      position = fields.getFloat64(at + LINK)
    }
    return undefined
  }

  set(owner: number, key: string, text: string): void {
    const fields = this.#fields
    const hash = this.#hashOf(owner, key)
    const bucket = this.#bucketOf(hash)
    const room = KEY_AND_TEXT + (key.length + text.length) * WIDEST
    if (room > this.#bytes.length / 2) {
      // It would push out too much else. The key's earlier texts go with their bucket.
      this.#heads[bucket] = NOWHERE
      return
    }
    const left = this.#bytes.length - this.#offsetOf(this.#end)
    const position = room > left ? this.#end + left : this.#end
    const at = this.#offsetOf(position)
    const bytes = this.#bytes.write(key + text, at + KEY_AND_TEXT)
    fields.setFloat64(at + LINK, this.#heads[bucket] as number)
    fields.setFloat64(at + OWNER, owner)
    fields.setUint32(at + HASH, hash)
    fields.setUint32(at + KEY_LENGTH, key.length)
    fields.setUint32(at + BYTES, bytes)
    this.#heads[bucket] = position
    this.#end = position + KEY_AND_TEXT + bytes
  }

  #offsetOf(position: number): number {
    return position & (this.#bytes.length - 1)
  }

  #bucketOf(hash: number): number {
    return hash & (this.#heads.length - 1)
  }

  /** After FNV-1a. Its upper bits are folded into the lower, which choose the bucket. */
  #hashOf(owner: number, key: string): number {
    let hash = Math.imul(this.#seed ^ owner, 16777619)
    for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 16777619)
    return (hash ^ (hash >>> 15)) & (2 ** 30 - 1)
  }
}
