import { conflictError } from '../errors/conflicts.ts'
import { kindOf, messageOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import { decodeValue } from '../values/decode-value.ts'
import type { Collection } from './collection.ts'

export interface DocumentRow {
  readonly id: string
  readonly data: string
  readonly dates: string | null
  readonly version: string
  readonly revision: string
  /** Microseconds at creation. */
  readonly born: string
  /** Not null when the document is soft-deleted. */
  readonly deleted: string | null
}

export function microseconds(column: string): string {
  return `(date_part('epoch', ${column}) * 1000000)::bigint::text`
}

export function documentColumns(alias: string): Record<keyof DocumentRow, string> {
  return {
    id: `${alias}.id`,
    data: `${alias}.data::text`,
    dates: `${alias}.dates::text`,
    version: `${alias}.schema_version::text`,
    revision: `${alias}.revision::text`,
    born: microseconds(`${alias}.created_at`),
    deleted: microseconds(`${alias}.deleted_at`),
  }
}

export function documentSelectList(alias: string): string {
  return Object.entries(documentColumns(alias))
    .map(([name, expression]) => `${expression} AS ${name}`)
    .join(', ')
}

export function isOutdated(collection: Collection, row: Pick<DocumentRow, 'version'>): boolean {
  return Number(row.version) !== collection.version
}

/** The one way from a stored row to a document, in the current version. */
export function decodeDocument(collection: Collection, row: DocumentRow): unknown {
  let document = decodeValue<unknown>(row.data, row.dates)
  if (!isOutdated(collection, row)) return document

  const facts = { document: collection.name, id: row.id }
  if (Number(row.version) > collection.version) {
    throw conflictError('SCHEMA_OUT_OF_DATE', {
      ...facts,
      expected: collection.version,
      actual: Number(row.version),
    })
  }
  for (let version = Number(row.version); version < collection.version; version++) {
    try {
      document = collection.upcasters[version - 1]?.(document as never)
      if (document instanceof Promise) throw new Error('it returned a promise, but upcasters are synchronous')
      if (!isRecord(document)) throw new Error(`it returned ${kindOf(document)}`)
      if (document.id !== row.id) document = { ...document, id: row.id }
    } catch (cause) {
      const message = `The ${show(collection.name)} document ${show(row.id)} cannot be upcast from version ${version}: ${messageOf(cause)}. Correct the upcaster.`
      throw new ErmineError('UPCAST_FAILED', message, { ...facts, cause })
    }
  }
  return document
}

export function documentJson(collection: Collection, row: DocumentRow): string {
  return isOutdated(collection, row) ? JSON.stringify(decodeDocument(collection, row)) : row.data
}
