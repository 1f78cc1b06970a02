import { show } from '../errors/describe.ts'
import { ErmineError, type ErrorCode } from '../errors/ermine-error.ts'
import { textFault } from '../values/check-text.ts'

export type Keys = readonly string[]

const MAX_KEYS = 200
const MAX_KEY_LENGTH = 10_000

export function parsePath(path: unknown, code: ErrorCode = 'INVALID_QUERY'): Keys {
  const refuse = (fault: string): never => {
    throw new ErmineError(code, `The path ${show(path)} ${fault}.`)
  }
  const dotted = typeof path === 'string'
  if (!dotted && !Array.isArray(path))
    refuse("must be dotted text, such as 'address.city', or an array of keys")
  const steps = dotted ? path.split('.', MAX_KEYS + 1) : (path as unknown[])
  if (steps.length === 0) refuse('is empty. Name at least one key')
  if (steps.length > MAX_KEYS) refuse(`is over the limit of ${MAX_KEYS} keys`)
  return Array.from(steps, (step) => {
    if (Number.isSafeInteger(step) && (step as number) >= 0) return String(step)
    if (typeof step !== 'string') return refuse('has a key that is neither text nor an array index')
    if (dotted && step === '')
      refuse('has an empty key. Where a key is empty or holds a dot, pass an array of keys')
    if (step.length > MAX_KEY_LENGTH) refuse(`has a key over the limit of ${MAX_KEY_LENGTH} characters`)
    const fault = textFault(step)
    return fault ? refuse(fault) : step
  })
}

/** Whether a key can also stand for a place in an array. */
export function isIndex(key: string): boolean {
  return /^(0|[1-9]\d{0,8})$/.test(key)
}
