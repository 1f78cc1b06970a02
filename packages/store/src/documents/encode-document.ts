import { kindOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkId } from '../values/check-text.ts'
import { checkBytes, type EncodedValue, encodeValue, jsonForm } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'
import { newId } from '../values/new-id.ts'
import { validate } from '../values/validator.ts'
import type { Collection } from './collection.ts'

export interface EncodedDocument {
  readonly id: string
  readonly value: EncodedValue
  /** An asynchronous validation that is still running. */
  readonly check: Promise<void> | undefined
}

/** Captures a document for writing: gives it an id if it may and has none, serialises it and validates it. */
export function encodeDocument(
  collection: Collection,
  document: unknown,
  limits: Limits,
  generateId: boolean,
): EncodedDocument {
  const plain = jsonForm(document) as { id?: unknown } | null | undefined
  const given = plain?.id
  const subject = () =>
    `the ${show(collection.name)} document${typeof given === 'string' ? ` ${show(given)}` : ''}`
  let value = encodeValue(plain, limits, subject)
  if (!value.json.startsWith('{')) {
    throw new ErmineError(
      'VALIDATION_FAILED',
      `Cannot store ${subject()}: it must be an object, not ${kindOf(plain)}.`,
    )
  }
  const id = given === undefined && generateId ? newId() : given
  checkId('document id', id, limits.idBytes)
  // The id is missing from the JSON when it was generated, or when it is a getter of the document's class.
  if (given === undefined || !Object.prototype.propertyIsEnumerable.call(plain, 'id')) {
    const rest = value.json === '{}' ? '}' : `,${value.json.slice(1)}`
    value = { json: `{"id":${JSON.stringify(id)}${rest}`, dates: value.dates }
    checkBytes(value.json, limits, subject)
  }
  const check =
    collection.validator && validate(collection.validator, value, subject, { document: collection.name, id })
  return { id, value, check }
}
