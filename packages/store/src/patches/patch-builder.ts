import { kindOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { rules } from '../options/check-options.ts'
import { type Keys, parsePath, pathText } from '../queries/paths/parse-path.ts'
import { checkCount } from '../queries/query-errors.ts'
import { encodeValue } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'

export const MAX_OPERATIONS = 1000

export function patchFailed(
  message: string,
  facts: ConstructorParameters<typeof ErmineError>[2] = {},
): ErmineError {
  return new ErmineError('PATCH_FAILED', message, facts)
}

/** Calls a user's `(p) => p.set(...)`, and returns the operations as JSON for `em_patch`. */
export function buildPatch(build: unknown, limits: Limits): string {
  if (typeof build !== 'function') {
    throw patchFailed(
      `Expected a patch such as (p) => p.set('name', 'Bo'), but got ${kindOf(build)}. RFC 6902 goes in an array, by id.`,
    )
  }
  const builder = new Builder(limits)
  if (build(builder) instanceof Promise)
    throw patchFailed('The function that builds a patch must not be async.')
  return Builder.operationsOf(builder)
}

/** It collects as it goes, so that a call whose result is dropped is not lost. */
class Builder {
  readonly #limits: Limits
  readonly #operations: string[] = []
  #length = 0

  constructor(limits: Limits) {
    this.#limits = limits
  }

  static operationsOf(builder: Builder): string {
    return `[${builder.#operations.join(',')}]`
  }

  set(path: unknown, value: unknown): this {
    return this.#add({ op: 'set', path: keysOf(path) }, [value])
  }

  unset(path: unknown): this {
    return this.#add({ op: 'unset', path: keysOf(path) })
  }

  increment(path: unknown, by: unknown = 1): this {
    if (!Number.isFinite(by)) throw patchFailed(`increment takes a finite number, not ${show(by)}.`)
    return this.#add({ op: 'increment', path: keysOf(path) }, [by])
  }

  append(path: unknown, ...values: unknown[]): this {
    return this.#add({ op: 'append', path: keysOf(path) }, [values])
  }

  appendIfAbsent(path: unknown, ...values: unknown[]): this {
    return this.#add({ op: 'appendIfAbsent', path: keysOf(path) }, [values])
  }

  insert(path: unknown, index: unknown, ...values: unknown[]): this {
    if (!rules.integer(0, 2 ** 31 - 1).test(index))
      throw patchFailed(`insert takes an index of 0 or more, not ${show(index)}.`)
    return this.#add({ op: 'insert', path: keysOf(path), index }, [values])
  }

  remove(path: unknown, ...values: unknown[]): this {
    return this.#add({ op: 'remove', path: keysOf(path) }, [values])
  }

  rename(from: unknown, to: unknown): this {
    return this.#add({ op: 'rename', from: keysOf(from), path: keysOf(to) })
  }

  #add(operation: { op: string; path: Keys; from?: Keys; index?: unknown }, operand?: [unknown]): this {
    const subject = () => `the patch of ${show(operation.path.join('.'))}`
    const value = operand && encodeValue(operand[0], this.#limits, subject)
    const members = value ? `,"value":${value.json}${value.dates ? `,"dates":${value.dates}` : ''}` : ''
    const text = `${JSON.stringify(operation).slice(0, -1)}${members}}`
    this.#length += text.length
    checkCount(
      this.#operations.push(text),
      MAX_OPERATIONS,
      'operations in a patch',
      'Store the whole document instead',
    )
    checkCount(this.#length, this.#limits.valueBytes, 'bytes in a patch', 'Split it')
    return this
  }
}

function keysOf(given: unknown): Keys {
  const path = parsePath(given, 'PATCH_FAILED')
  const name = pathText(path)
  if (path.keys.length === 0)
    throw patchFailed(`A patch cannot change ${name}. For a key of that name, write ['${name}'].`, {
      path: name,
    })
  if (path.keys[0] === 'id')
    throw patchFailed("A patch cannot change a document's id. Store a copy instead.", { path: name })
  return path.keys
}
