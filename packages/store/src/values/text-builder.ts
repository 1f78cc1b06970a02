const RUN_LENGTH = 16 * 1024

/**
 * Joins any number of small pieces. The engine keeps a node for each piece of a joined text, which can take thirty times
 * the text itself, so each finished run leaves the heap as bytes.
 */
export class TextBuilder {
  #run = ''
  #finished: Buffer[] | undefined
  #finishedBytes = 0

  /** Its bytes so far, apart from those that the last run has beyond one for each character. */
  get leastBytes(): number {
    return this.#finishedBytes + this.#run.length
  }

  /** A piece must not end in the middle of a surrogate pair. */
  add(piece: string): void {
    if (this.#run.length > RUN_LENGTH) this.#finishRun()
    this.#run += piece
  }

  toString(): string {
    return this.#finished ? Buffer.concat(this.#finished).toString() + this.#run : this.#run
  }

  #finishRun(): void {
    const bytes = Buffer.from(this.#run)
    this.#finished ??= []
    this.#finished.push(bytes)
    this.#finishedBytes += bytes.length
    this.#run = ''
  }
}

/** Short slices of a text, none of which cuts a surrogate pair. */
export function* slicesOf(text: string): Generator<string> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + RUN_LENGTH
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++
    yield text.slice(start, end)
  }
}

/** Escapes a long text a slice at a time, since `replace` holds all its matches at once. */
export function escapeInSlices(text: string, escapeSlice: (slice: string) => string): string {
  if (text.length <= RUN_LENGTH) return escapeSlice(text)
  const escaped = new TextBuilder()
  for (const slice of slicesOf(text)) escaped.add(escapeSlice(slice))
  return escaped.toString()
}
