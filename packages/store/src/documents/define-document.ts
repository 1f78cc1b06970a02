import type { StandardSchemaV1 } from '@standard-schema/spec'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { type DocumentIndex, defineIndex } from '../indexes/document-index.ts'
import type { IndexOptions, ReferenceOptions } from '../indexes/index-options.ts'
import { defineReference, type Reference } from '../indexes/reference.ts'
import { checkOptions, type Rule, rules } from '../options/check-options.ts'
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

/** Turns a document of one version into one of the next. Give its parameter the old type. */
export type Upcaster = (old: never) => object

/** A document type with the parts that only Ermine reads. */
export interface DocumentDefinition extends DocumentType<unknown> {
  readonly validator: Validator | undefined
  readonly softDelete: boolean
  readonly global: boolean
  readonly upcasters: readonly Upcaster[]
  readonly indexes: readonly DocumentIndex[]
  readonly references: readonly Reference[]
}

export interface DocumentOptions<T> {
  /** Checked on every write and patch. A Standard Schema also supplies the type. */
  readonly validate?: StandardSchemaV1<unknown, T> | JsonSchema
  readonly indexes?: readonly NoInfer<IndexOptions<T>>[]
  readonly references?: readonly NoInfer<ReferenceOptions<T>>[]
  /** `delete` then only hides a document, until `restore` or `purge`. */
  readonly softDelete?: boolean
  /** Its documents belong to no tenant, and every session reads and writes the same ones. */
  readonly global?: boolean
  /**
   * The first turns version 1 into version 2, and so on; new writes get the last version. Only ever add to
   * the end of this list.
   */
  readonly upcasters?: readonly [] | readonly [...Upcaster[], (old: never) => NoInfer<NewDocument<T>>]
}

/** A document whose `id` may be left for Ermine to generate. */
export type NewDocument<T> = T | WithoutId<T>

type WithoutId<T> = T extends unknown
  ? { [Key in keyof T as Key extends 'id' ? never : Key]: T[Key] } & { readonly id?: string | undefined }
  : never

const functions: Rule = {
  expected: 'an array of functions',
  test: (value) => Array.isArray(value) && Array.from(value).every(rules.function.test),
}
const OPTIONS = {
  validate: rules.anything,
  indexes: rules.array,
  references: rules.array,
  softDelete: rules.boolean,
  global: rules.boolean,
  upcasters: functions,
}

/**
 * Describes a kind of document. List it under `documents` in the config.
 *
 * @example
 * const User = defineDocument<{ id: string; name: string }>('user', { indexes: [{ on: ['name'], unique: true }] })
 */
export function defineDocument<
  T extends object & { readonly id?: string | undefined } = { id: string; [key: string]: unknown },
>(name: string, options: DocumentOptions<T> = {}): DocumentType<T> {
  checkName('defineDocument', name)
  const owner = `the document type ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const references = Array.from(options.references ?? [], (each) =>
    defineReference(name, each as ReferenceOptions<unknown>),
  )
  const indexes = defineIndexes(
    owner,
    name,
    options.indexes,
    references.map((each) => each.index),
  )

  const definition: DocumentDefinition = {
    kind: 'document',
    name,
    validator: options.validate === undefined ? undefined : compileValidator(owner, options.validate),
    softDelete: options.softDelete ?? false,
    global: options.global ?? false,
    upcasters: [...(options.upcasters ?? [])],
    indexes,
    references,
  }
  return Object.freeze(definition) as DocumentType<T>
}

/** The indexes that a user listed for a table of documents, and then any `more`. */
export function defineIndexes(
  owner: string,
  name: string,
  listed: readonly unknown[] = [],
  more: readonly DocumentIndex[] = [],
): DocumentIndex[] {
  const indexes = [...Array.from(listed, (each) => defineIndex(name, each)), ...more]
  const twice = indexes.find(
    (index, place) => indexes.findIndex((each) => each.definition.name === index.definition.name) < place,
  )
  if (!twice) return indexes
  throw new ErmineError(
    'INVALID_CONFIG',
    `The index or reference ${show(twice.label)} of ${owner} is listed twice. Keep one.`,
  )
}
