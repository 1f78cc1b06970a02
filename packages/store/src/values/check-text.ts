import { kindOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'

const SUSPECT = /[\0\ud800-\udfff]/
const LONE_SURROGATE = /\p{Surrogate}/u

/** Why PostgreSQL could not give this text back unchanged, or undefined when it can. */
export function textFault(text: string): string | undefined {
  if (!SUSPECT.test(text)) return undefined
  if (text.includes('\0')) return 'holds a NUL character. Remove it, or encode the text as base64'
  if (LONE_SURROGATE.test(text)) return 'holds half of a surrogate pair. Cut text between whole characters'
  return undefined
}

/** Checks text that identifies something. `label` is a noun, such as "stream id". */
export function checkId(label: string, id: unknown, maxBytes: number): asserts id is string {
  if (typeof id !== 'string' || id === '') {
    const found = id === '' ? 'empty text' : kindOf(id)
    throw new ErmineError(
      'VALIDATION_FAILED',
      `The ${label} must be text of at least one character, not ${found}.`,
    )
  }
  if (id.length * 3 > maxBytes && Buffer.byteLength(id) > maxBytes) {
    throw new ErmineError(
      'LIMIT_EXCEEDED',
      `The ${label} ${show(id)} is over the limit of ${maxBytes} bytes. Use a shorter one, or a hash of it.`,
      { limit: maxBytes },
    )
  }
  const fault = textFault(id)
  if (fault) throw new ErmineError('UNSTORABLE_VALUE', `The ${label} ${show(id)} ${fault}.`)
}

/** Checks the name given to a definition. */
export function checkName(owner: string, name: unknown): asserts name is string {
  if (typeof name !== 'string' || name === '' || name.length > 200 || textFault(name)) {
    throw new ErmineError(
      'INVALID_CONFIG',
      `${owner} takes a name of 1 to 200 whole characters, without NUL, as its first argument, not ${show(name)}.`,
    )
  }
}
