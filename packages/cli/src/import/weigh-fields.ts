import { endOfToken, startsNumber } from './json-tokens.ts'

/** Sizes are bytes as stored, which has no white space and one spelling for each text and number. */
export interface Field {
  readonly name: string
  /** Of its value. */
  readonly bytes: number
  /** Of its name, its value, and the two marks that go with them. */
  readonly wholeBytes: number
  /** How many opening brackets and commas its value has, and one for itself. */
  readonly members: number
  /** Its value, as written. */
  readonly text: string
}

/** The fields of a JSON object, without parsing it. Of broken JSON it covers at least what a parser would get through. */
export function* weighFields(json: string): Generator<Field> {
  if (!json.startsWith('{')) return
  let [depth, bytes, nameBytes, members, fieldStart, valueStart] = [1, 0, 0, 1, 1, 1]
  for (let start = 1, end = 1; depth > 0; start = end) {
    const first = json.charAt(start)
    const opens = first === '{' || first === '['
    end = endOfToken(json, start)
    if (opens) depth++
    else if (first === '}' || first === ']') depth--
    else if (first === '') depth = 0

    if (depth === 1 && first === ':' && valueStart <= fieldStart) {
      nameBytes = bytes
      bytes = 0
      valueStart = end
    } else if (depth === 0 || (depth === 1 && first === ',')) {
      const name = nameOf(json.slice(fieldStart, valueStart - 1))
      if (name === undefined) return
      yield {
        name,
        bytes,
        wholeBytes: nameBytes + bytes + 2,
        members,
        text: json.slice(valueStart, start).trim(),
      }
      bytes = 0
      members = 1
      fieldStart = end
    } else if (first === '"') {
      bytes += textBytes(json, start, end)
    } else if (startsNumber(first)) {
      bytes += String(Number(json.slice(start, end))).length
    } else if (first > ' ') {
      bytes += end - start
      if (opens || first === ',') members++
    }
  }
}

/** Undefined where a parser would stop. */
function nameOf(written: string): string | undefined {
  try {
    return /^\s*"/.test(written) ? JSON.parse(written) : undefined
  } catch {
    return undefined
  }
}

const ASCII_BYTES = Array.from(
  { length: 0x80 },
  (_, code) => JSON.stringify(String.fromCharCode(code)).length - 2,
)

const bytesOf = (code: number) =>
  ASCII_BYTES[code] ?? (code < 0x800 || (code >= 0xd800 && code < 0xe000) ? 2 : 3)

function textBytes(json: string, start: number, end: number): number {
  let bytes = 2
  for (let at = start + 1; at < end - 1; at++) {
    if (json[at] !== '\\') {
      bytes += bytesOf(json.charCodeAt(at))
    } else if (json[++at] === 'u') {
      bytes += bytesOf(Number.parseInt(json.slice(at + 1, at + 5), 16))
      at += 4
    } else {
      bytes += json[at] === '/' ? 1 : 2
    }
  }
  return bytes
}
