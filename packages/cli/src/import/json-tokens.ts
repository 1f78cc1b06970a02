const [QUOTE, BACKSLASH] = Buffer.from('"\\')
const IN_WORD = Array.from({ length: 0x80 }, (_, code) => /[\w.+-]/.test(String.fromCharCode(code)))

/**
 * Where the token ends that starts here: a text with its quotes, a number, a word, or else one character. It keeps nothing,
 * so a record of millions of tokens can be walked in a small heap. The JSON need not be valid.
 */
export function endOfToken(json: string, start: number): number {
  const first = json.charCodeAt(start)
  if (first === QUOTE) return endOfText(json, start)
  let end = start + 1
  if (IN_WORD[first]) while (IN_WORD[json.charCodeAt(end)]) end++
  return end
}

function endOfText(json: string, start: number): number {
  for (let quote = json.indexOf('"', start + 1); quote >= 0; quote = json.indexOf('"', quote + 1)) {
    let backslashes = 0
    while (json.charCodeAt(quote - backslashes - 1) === BACKSLASH) backslashes++
    if (backslashes % 2 === 0) return quote + 1
  }
  return json.length
}

export const startsNumber = (character: string) => character === '-' || (character >= '0' && character <= '9')
