import type { UnitOfWork } from '../commit/unit-of-work.ts'
import { arrayOf, type Statement } from '../connections/statement.ts'
import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkOptions, rules } from '../options/check-options.ts'
import type { Query } from '../queries/query.ts'
import { QueryBuilder } from '../queries/query-builder.ts'
import { ABORTABLE, type Abortable } from '../time/abort.ts'
import { checkId } from '../values/check-text.ts'
import { decodeValue } from '../values/decode-value.ts'
import type { Limits } from '../values/limits.ts'
import type { Collection, Collections } from './collection.ts'
import type { DocumentSource, DocumentType, NewDocument } from './define-document.ts'
import type { DocumentSession, WriteOptions } from './document-session.ts'
import { documentStep } from './document-step.ts'
import type { Put, Sighting } from './document-write.ts'
import { encodeDocument } from './encode-document.ts'
import { BORN } from './write-statements.ts'

const WRITE_OPTIONS = { expectedRevision: rules.either(rules.integer(0), rules.oneOf('any')) }

interface LoadedRow {
  readonly id: string
  readonly data: string
  readonly dates: string | null
  readonly revision: string
  readonly born: string
}

export class Documents implements DocumentSession {
  readonly tenant: string
  readonly #unit: UnitOfWork
  readonly #collections: Collections
  readonly #limits: Limits
  readonly #sightings = new Map<string, Sighting>()

  constructor(unit: UnitOfWork, collections: Collections, limits: Limits) {
    this.tenant = unit.tenant
    this.#unit = unit
    this.#collections = collections
    this.#limits = limits
  }

  store<T>(type: DocumentType<T>, document: NewDocument<T>, options?: WriteOptions): string {
    return this.#put('store', type, document, options)
  }

  insert<T>(type: DocumentType<T>, document: NewDocument<T>): string {
    return this.#put('insert', type, document, undefined)
  }

  update<T>(type: DocumentType<T>, document: T, options?: WriteOptions): string {
    return this.#put('update', type, document, options)
  }

  delete<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void {
    const collection = this.#collections.writable(type)
    checkOptions('delete', options, WRITE_OPTIONS)
    checkId('document id', id, this.#limits.idBytes)
    this.#unit.enqueue(documentStep, { kind: 'delete', ...this.#target(collection, id, options) })
  }

  async load<T>(source: DocumentSource<T>, id: string, options?: Abortable): Promise<T | null> {
    const [document] = await this.loadMany(source, [id], options)
    return document ?? null
  }

  async loadMany<T>(source: DocumentSource<T>, ids: readonly string[], options?: Abortable): Promise<T[]> {
    const collection = this.#collections.readable(source)
    checkOptions('load', options, ABORTABLE)
    if (!Array.isArray(ids))
      throw new ErmineError('INVALID_ARGUMENT', `loadMany takes an array of ids, not ${kindOf(ids)}.`)
    const wanted = [...new Set(ids)]
    for (const id of wanted) checkId('document id', id, this.#limits.idBytes)
    if (wanted.length === 0) return []

    const statement: Statement<LoadedRow> = {
      text: `
        SELECT d.id, d.data::text AS data, d.dates::text AS dates, d.revision::text AS revision, ${BORN} AS born
        FROM ${this.#unit.database.object(collection.table.name)} d
        WHERE d.tenant_id = $1 AND d.id = ANY ($2::text[])`,
      values: [this.tenant, arrayOf(wanted)],
    }
    const [rows] = await this.#unit.read([statement], options)
    const found = new Map(rows.map((row) => [row.id, row]))
    const documents: T[] = []
    for (const id of wanted) {
      const row = found.get(id)
      const key = sightingKey(collection, id)
      if (row && collection.kind === 'document')
        this.#sightings.set(key, { revision: Number(row.revision), born: row.born })
      else this.#sightings.delete(key)
      if (row) documents.push(decodeValue(row.data, row.dates))
    }
    return documents
  }

  query<T>(source: DocumentSource<T>): Query<T> {
    return QueryBuilder.over<T>(this.#unit, this.#collections.readable(source), this.#limits)
  }

  #put(
    kind: Put['kind'],
    type: DocumentType<unknown>,
    document: unknown,
    options: WriteOptions | undefined,
  ): string {
    const collection = this.#collections.writable(type)
    checkOptions(kind, options, WRITE_OPTIONS)
    const { id, value, check } = encodeDocument(collection, document, this.#limits, kind !== 'update')
    this.#unit.enqueue(documentStep, { kind, value, ...this.#target(collection, id, options) }, check)
    return id
  }

  /** The write keeps the sighting that it was based on, even if a later load replaces it. */
  #target(collection: Collection, id: string, options: WriteOptions | undefined) {
    const sighting = this.#sightings.get(sightingKey(collection, id))
    return { collection, tenant: this.tenant, id, sighting, expectedRevision: options?.expectedRevision }
  }
}

function sightingKey(collection: Collection, id: string): string {
  return `${collection.name}\0${id}`
}
