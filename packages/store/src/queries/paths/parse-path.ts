import { show } from '../../errors/describe.ts'
import { ErmineError, type ErrorCode } from '../../errors/ermine-error.ts'
import { textFault } from '../../values/check-text.ts'
import type { QueryPaths } from './path-types.ts'

export type Keys = readonly string[]

export interface ParsedPath {
  /** Empty for the whole value, and for metadata. */
  readonly keys: Keys
  readonly metadata?: keyof QueryPaths
}

const METADATA: readonly unknown[] = ['$id', '$revision', '$created', '$updated', '$deleted', '$rank']
const MAX_KEYS = 200
const MAX_KEY_LENGTH = 10_000

/** Only dotted text can name metadata. In an array, every key is a key of the document. */
export function parsePath(path: unknown, code: ErrorCode = 'INVALID_QUERY'): ParsedPath {
  if (path === '$') return { keys: [] }
  if (METADATA.includes(path)) return { keys: [], metadata: path as keyof QueryPaths }

  const refuse = (fault: string): never => {
    throw new ErmineError(code, `The path ${show(path)} ${fault}.`)
  }
  const dotted = typeof path === 'string'
  if (!dotted && !Array.isArray(path))
    refuse("must be dotted text, such as 'address.city', or an array of keys")
  const steps = dotted ? path.split('.', MAX_KEYS + 1) : (path as unknown[])
  if (steps.length === 0) refuse('is empty. Name at least one key')
  if (steps.length > MAX_KEYS) refuse(`is over the limit of ${MAX_KEYS} keys`)
  const keys = Array.from(steps, (step) => {
    if (Number.isSafeInteger(step) && (step as number) >= 0) return String(step)
    if (typeof step !== 'string') return refuse('has a key that is neither text nor an array index')
    if (dotted && step === '')
      refuse('has an empty key. Where a key is empty or holds a dot, pass an array of keys')
    if (step.length > MAX_KEY_LENGTH) refuse(`has a key over the limit of ${MAX_KEY_LENGTH} characters`)
    const fault = textFault(step)
    return fault ? refuse(fault) : step
  })
  return { keys }
}

/** A path as messages and errors spell it. */
export function pathText(path: ParsedPath): string {
  return path.metadata ?? (path.keys.length === 0 ? '$' : path.keys.join('.'))
}

export function samePath(a: ParsedPath, b: ParsedPath): boolean {
  return (
    a.metadata === b.metadata &&
    a.keys.length === b.keys.length &&
    a.keys.every((key, index) => key === b.keys[index])
  )
}

/** Whether a key can also stand for a place in an array. */
export function isIndex(key: string): boolean {
  return /^(0|[1-9]\d{0,8})$/.test(key)
}

/** The member of a decoded value under one key, by the same rules as in SQL. Prototypes are never consulted. */
export function memberOf(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null || (Array.isArray(value) && !isIndex(key))) return undefined
  return Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined
}
