import type { StandardSchemaV1 } from '@standard-schema/spec'
import { show } from '../errors/describe.ts'
import { checkOptions, rules } from '../options/check-options.ts'
import { checkName } from '../values/check-text.ts'
import { compileValidator, type JsonSchema, type Validator } from '../values/validator.ts'

/** Anything that is read like a document: a document type, or a stored view. */
export interface DocumentSource<T> {
  readonly kind: 'document' | 'singleStream' | 'multiStream'
  readonly name: string
  /** Carries the type for the compiler. It is never set. */
  readonly '~type'?: T
}

/** A kind of document, as `defineDocument` returns it. */
export interface DocumentType<T> extends DocumentSource<T> {
  readonly kind: 'document'
}

/** A document type with the parts that only Ermine reads. */
export interface DocumentDefinition extends DocumentType<unknown> {
  readonly validator: Validator | undefined
}

export interface DocumentOptions<T> {
  /** Checked on every write. A Standard Schema also supplies the type. */
  readonly validate?: StandardSchemaV1<unknown, T> | JsonSchema
}

/** A document whose `id` may be left for Ermine to generate. */
export type NewDocument<T> = T | WithoutId<T>

type WithoutId<T> = T extends unknown
  ? { [Key in keyof T as Key extends 'id' ? never : Key]: T[Key] } & { readonly id?: string | undefined }
  : never

/**
 * Describes a kind of document. List it under `documents` in the config.
 *
 * @example
 * const User = defineDocument<{ id: string; name: string }>('user')
 */
export function defineDocument<
  T extends object & { readonly id?: string | undefined } = { id: string; [key: string]: unknown },
>(name: string, options: DocumentOptions<T> = {}): DocumentType<T> {
  checkName('defineDocument', name)
  const owner = `the document type ${show(name)}`
  checkOptions(owner, options, { validate: rules.anything }, 'INVALID_CONFIG')
  const definition: DocumentDefinition = {
    kind: 'document',
    name,
    validator: options.validate === undefined ? undefined : compileValidator(owner, options.validate),
  }
  return Object.freeze(definition) as DocumentType<T>
}
