/**
 * RFC 6902 through fast-json-patch, which is shielded from what it gets wrong. It sees a disguised document:
 * a Date is marked text, so that a copy keeps it, and every key is marked, so that no path can reach a
 * prototype or an array's `length`. Paths are resolved here, since it takes "01" and "" for indexes.
 */
import { isDeepStrictEqual } from 'node:util'
import jsonPatch, { type Operation } from 'fast-json-patch'
import { kindOf, show } from '../errors/describe.ts'
import type { ErrorFacts } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import { isIndex } from '../queries/paths/parse-path.ts'
import { checkCount } from '../queries/query-errors.ts'
import { decodeValue } from '../values/decode-value.ts'
import { type EncodedValue, encodeValue } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'
import { MAX_OPERATIONS, patchFailed } from './patch-builder.ts'

interface CapturedOperation {
  readonly op: string
  readonly path: string
  readonly from?: string
  readonly value?: EncodedValue
}

export type JsonPatch = readonly CapturedOperation[]

/** No stored text holds a NUL. */
const MARK = '\0'
const POINTER = /^(\/([^/~]|~[01])*)*$/
const MAX_POINTER_LENGTH = 20_000

/** Checks a patch's form and captures its values. Members that the RFC does not define are ignored, as it says. */
export function captureJsonPatch(operations: readonly unknown[], limits: Limits): JsonPatch {
  checkCount(operations.length, MAX_OPERATIONS, 'operations in a patch', 'Store the whole document instead')
  let length = 0
  return Array.from(operations, (operation, index) => {
    const refuse = (fault: string): never => {
      throw patchFailed(`Operation ${index + 1} of the patch ${fault}.`)
    }
    if (!isRecord(operation))
      return refuse(`must be an object with "op" and "path", not ${kindOf(operation)}`)
    const pointer = (member: 'path' | 'from') => {
      const text = operation[member]
      if (typeof text === 'string' && text.length <= MAX_POINTER_LENGTH && POINTER.test(text)) return text
      return refuse(`needs a "${member}" such as "/address/city", not ${show(text)}`)
    }
    const { op } = operation
    if (op === 'remove') return { op, path: pointer('path') }
    if (op === 'move' || op === 'copy') return { op, path: pointer('path'), from: pointer('from') }
    if (op !== 'add' && op !== 'replace' && op !== 'test') {
      return refuse(`has the op ${show(op)}. Use add, remove, replace, move, copy or test`)
    }
    if (operation.value === undefined) refuse('needs a "value"')
    const value = encodeValue(operation.value, limits, () => `operation ${index + 1} of the patch`)
    length += value.json.length
    checkCount(length, limits.valueBytes, 'bytes in a patch', 'Split it')
    return { op, path: pointer('path'), value }
  })
}

export function applyJsonPatch(
  document: unknown,
  patch: JsonPatch,
  limits: Limits,
  facts: ErrorFacts,
): unknown {
  const subject = `the ${show(facts.document)} document ${show(facts.id)}`
  let root = disguise(document)
  let copied = 0
  for (const [index, { op, path, from, value }] of patch.entries()) {
    const refuse = (fault: string): never => {
      throw patchFailed(
        `Operation ${index + 1} (${op}) does not fit ${subject}: ${fault}. Nothing was written.`,
        { ...facts, path },
      )
    }
    const find = (pointer: string, mayBeNew = false) =>
      locate(root, pointer, mayBeNew) ??
      refuse(`there is no ${mayBeNew ? 'place for' : 'value at'} ${show(pointer)}`)
    const apply = (operation: object) => {
      root = jsonPatch.applyOperation(root, operation as Operation, true).newDocument
    }

    if (op === 'test') {
      // As JSON, so that a client that was sent a Date as text can test for it.
      const actual = JSON.parse(JSON.stringify(undisguise(find(path).value)))
      if (!isDeepStrictEqual(actual, JSON.parse(value?.json ?? '')))
        refuse(`the value at ${show(path)} is another`)
    } else if (from === undefined) {
      apply({
        op,
        path: find(path, op === 'add').pointer,
        value: value && disguise(decodeValue(value.json, value.dates)),
      })
    } else {
      const source = find(from)
      if (op === 'move' && path.startsWith(`${from}/`)) refuse('a value cannot be moved into itself')
      // Each copy can double the document, so what is copied counts against the limit as it goes.
      const copy = encodeValue(undisguise(source.value), limits, () => subject)
      copied += copy.json.length
      checkCount(copied, limits.valueBytes, 'bytes copied or moved by a patch', 'Split it')
      if (op === 'move' && from === path) continue
      if (op === 'move') apply({ op: 'remove', path: source.pointer })
      apply({
        op: 'add',
        path: find(path, true).pointer,
        value: disguise(decodeValue(copy.json, copy.dates)),
      })
    }
  }
  const patched = undisguise(root)
  if (isRecord(patched) && patched.id === facts.id) return patched
  throw patchFailed(`A patch must leave ${subject} an object with that id. Nothing was written.`, {
    ...facts,
    path: '/id',
  })
}

/** The value at a pointer, and the pointer in disguise. Undefined where the RFC says that it leads nowhere. */
function locate(
  root: unknown,
  pointer: string,
  mayBeNew: boolean,
): { value: unknown; pointer: string } | undefined {
  const steps = pointer.split('/').slice(1)
  const found = { value: root, pointer: '' }
  for (const [index, step] of steps.entries()) {
    const holder = found.value
    const isNew = mayBeNew && index === steps.length - 1
    if (Array.isArray(holder)) {
      const place = step === '-' ? holder.length : isIndex(step) ? Number(step) : Number.NaN
      if (!(place < holder.length + (isNew ? 1 : 0))) return undefined
      Object.assign(found, { value: holder[place], pointer: `${found.pointer}/${place}` })
    } else {
      const key = MARK + jsonPatch.unescapePathComponent(step)
      if (!isRecord(holder) || !(isNew || key in holder)) return undefined
      Object.assign(found, { value: holder[key], pointer: `${found.pointer}/${MARK}${step}` })
    }
  }
  return found
}

function disguise(value: unknown): unknown {
  if (value instanceof Date) return MARK + value.toISOString()
  return mapMembers(value, (key) => MARK + key, disguise)
}

function undisguise(value: unknown): unknown {
  if (typeof value === 'string' && value.startsWith(MARK)) return new Date(value.slice(1))
  return mapMembers(value, (key) => key.slice(1), undisguise)
}

function mapMembers(
  value: unknown,
  mapKey: (key: string) => string,
  map: (member: unknown) => unknown,
): unknown {
  if (Array.isArray(value)) return value.map(map)
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, member]) => [mapKey(key), map(member)]))
    : value
}
