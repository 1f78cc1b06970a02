import { type Column, objectName, type Table } from '@ermine/migrations'
import { kindOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import type { Validator } from '../values/validator.ts'
import type { DocumentDefinition, DocumentSource } from './define-document.ts'

/** A table of documents, written either by sessions or by a projection. */
export interface Collection {
  readonly name: string
  readonly kind: DocumentSource<unknown>['kind']
  readonly table: Table
  readonly validator?: Validator | undefined
}

export const TENANT_COLUMN: Column = { name: 'tenant_id', type: 'text', notNull: true, bytewise: true }

export function documentTable(name: string, writer: string, extra: readonly Column[] = []): Table {
  const time = { type: 'timestamp with time zone', notNull: true, default: 'clock_timestamp()' }
  return {
    name,
    writer,
    primaryKey: ['tenant_id', 'id'],
    columns: [
      TENANT_COLUMN,
      { name: 'id', type: 'text', notNull: true },
      { name: 'data', type: 'jsonb', notNull: true },
      { name: 'dates', type: 'jsonb' },
      { name: 'revision', type: 'bigint', notNull: true, default: '1' },
      { name: 'created_at', ...time },
      { name: 'updated_at', ...time },
      ...extra,
    ],
  }
}

export function documentCollection({ name, kind, validator }: DocumentDefinition): Collection {
  return { name, kind, validator, table: documentTable(objectName('doc', name), 'documents') }
}

/** The collections of one store. Definitions are found by name, so a reloaded module's copies work too. */
export class Collections {
  readonly #byName: ReadonlyMap<string, Collection>

  constructor(collections: readonly Collection[]) {
    this.#byName = new Map(collections.map((collection) => [collection.name, collection]))
  }

  find(source: DocumentSource<unknown>): Collection | undefined {
    const collection = this.#byName.get(source.name)
    return collection?.kind === source.kind ? collection : undefined
  }

  readable(source: DocumentSource<unknown>): Collection {
    if (!isRecord(source) || typeof source.name !== 'string') {
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `The first argument must be a definition, such as the result of defineDocument(), not ${kindOf(source)}.`,
      )
    }
    const collection = this.find(source)
    if (collection) return collection
    const name = show(source.name)
    throw new ErmineError(
      'INVALID_CONFIG',
      source.kind === 'document'
        ? `The store has no document type ${name}. Add it to "documents" in the config.`
        : `The store holds no view documents named ${name}. Add the projection to "projections" in the config. A live projection stores nothing: read it with session.events.fetchLatest(). A flat table is read with SQL.`,
    )
  }

  writable(source: DocumentSource<unknown>): Collection {
    const collection = this.readable(source)
    if (collection.kind === 'document') return collection
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `${show(source.name)} is a view, which only its projection writes. Append an event instead.`,
    )
  }
}
