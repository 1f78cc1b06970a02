const [QUOTE, BACKSLASH] = Buffer.from('"\\')
const WORD = /[\w.+-]+/y

/**
 * Where the token ends that starts here: a text with its quotes, a number, a word, or else one character. It keeps nothing,
 * so a record of millions of tokens can be walked in a small heap. The JSON need not be valid.
 */
export function endOfToken(json: string, start: number): number {
  if (json.charCodeAt(start) !== QUOTE) {
    WORD.lastIndex = start
    return WORD.test(json) ? WORD.lastIndex : start + 1
  }
  for (let at = start + 1; at < json.length; at++) {
    const code = json.charCodeAt(at)
    if (code === QUOTE) return at + 1
    if (code === BACKSLASH) at++
  }
  return json.length
}

export const startsNumber = (character: string) => character === '-' || (character >= '0' && character <= '9')
