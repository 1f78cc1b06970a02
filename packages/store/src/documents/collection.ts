import { type Column, type ForeignKey, GLOBAL_WRITER, objectName, type Table } from '@ermine/migrations'
import type { Constraint } from '../errors/constraints.ts'
import { kindOf, show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import type { DocumentIndex } from '../indexes/document-index.ts'
import { isRecord } from '../options/check-options.ts'
import { pathText } from '../queries/paths/parse-path.ts'
import type { Validator } from '../values/validator.ts'
import type { DocumentDefinition, DocumentSource, Upcaster } from './define-document.ts'

/** A table of documents, written either by sessions or by a projection. */
export interface Collection {
  readonly name: string
  readonly kind: DocumentSource<unknown>['kind']
  readonly table: Table
  readonly indexes: readonly DocumentIndex[]
  /** The version that new writes get. */
  readonly version: number
  readonly upcasters: readonly Upcaster[]
  readonly validator?: Validator | undefined
  readonly softDelete?: boolean
  /** Why a session may not write it. */
  readonly readOnly?: string | undefined
  /** The foreign keys that point at this table, or at one that a removal here cascades to. */
  readonly referredBy: readonly ForeignKey[]
}

export const TENANT_COLUMN: Column = { name: 'tenant_id', type: 'text', notNull: true, bytewise: true }

const TIME = 'timestamp with time zone'

/** With a volatile default, such as `clock_timestamp()`, COPY would write its rows one by one. */
const CREATION = 'statement_timestamp()'

const COLUMNS: readonly Column[] = [
  TENANT_COLUMN,
  { name: 'id', type: 'text', notNull: true },
  { name: 'data', type: 'jsonb', notNull: true },
  { name: 'dates', type: 'jsonb' },
  { name: 'schema_version', type: 'integer', notNull: true, default: '1' },
  { name: 'revision', type: 'bigint', notNull: true, default: '1' },
  { name: 'created_at', type: TIME, notNull: true, default: CREATION },
  { name: 'updated_at', type: TIME, notNull: true, default: CREATION },
  { name: 'deleted_at', type: TIME },
]

/** A collection with no indexes or rules. `table` gives its name, its writer and any more columns. */
export function plainCollection(
  { name, kind }: Pick<Collection, 'name' | 'kind'>,
  table: Omit<Table, 'primaryKey'>,
): Collection {
  const whole = { ...table, primaryKey: ['tenant_id', 'id'], columns: [...COLUMNS, ...table.columns] }
  return { name, kind, table: whole, indexes: [], version: 1, upcasters: [], referredBy: [] }
}

export function documentCollections(definitions: readonly DocumentDefinition[]): Collection[] {
  return definitions.map((definition) => {
    const { name, validator, softDelete, upcasters, indexes, references, global } = definition
    const stray = references.find(({ target }) => !definitions.some((each) => each.name === target))
    if (stray) {
      throw new ErmineError(
        'INVALID_CONFIG',
        `${show(name)} refers to ${show(stray.target)}. Add that type to "documents" in the config. It may not be one that a projection writes.`,
      )
    }
    const foreign = references.find(({ target }) =>
      definitions.some((each) => each.name === target && each.global !== global),
    )
    if (foreign) {
      throw new ErmineError(
        'INVALID_CONFIG',
        `${show(name)} refers to ${show(foreign.target)}, and only one of them is global. Remove the reference, and keep the id as plain data.`,
      )
    }
    const plain = plainCollection(definition, {
      name: objectName('doc', name),
      writer: global ? GLOBAL_WRITER : 'documents',
      global,
      columns: references.map((reference) => reference.column),
      indexes: indexes.map((index) => index.definition),
      foreignKeys: references.map((reference) => reference.foreignKey),
    })
    const referredBy = keysBehind(name, definitions)
    return { ...plain, validator, softDelete, upcasters, version: upcasters.length + 1, indexes, referredBy }
  })
}

function keysBehind(name: string, definitions: readonly DocumentDefinition[]): ForeignKey[] {
  const reached = new Set([name])
  const keys: ForeignKey[] = []
  for (const target of reached) {
    for (const definition of definitions) {
      for (const { foreignKey } of definition.references.filter((reference) => reference.target === target)) {
        keys.push(foreignKey)
        if (foreignKey.cascade) reached.add(definition.name)
      }
    }
  }
  return keys
}

/** What each index and key of these types means, by the name under which PostgreSQL reports it. */
export function documentConstraints(
  definitions: readonly Pick<DocumentDefinition, 'name' | 'indexes' | 'references'>[],
): Map<string, Constraint> {
  const constraints = new Map<string, Constraint>()
  for (const { name: document, indexes, references } of definitions) {
    const describe = ({ label, keys }: DocumentIndex) => ({
      document,
      index: label,
      paths: keys.map(({ path }) => pathText(path)),
    })
    constraints.set(objectName('key', objectName('doc', document)), { document, paths: ['id'] })
    for (const index of indexes) constraints.set(index.definition.name, describe(index))
    for (const { foreignKey, index, target } of references)
      constraints.set(foreignKey.name, { ...describe(index), target })
  }
  return constraints
}

/** The collections of one store. Definitions are found by name, so a reloaded module's copies work too. */
export class Collections {
  readonly #byName: ReadonlyMap<string, Collection>

  constructor(collections: readonly Collection[]) {
    this.#byName = new Map(collections.map((collection) => [collection.name, collection]))
  }

  get all(): Collection[] {
    return [...this.#byName.values()]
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
    if (collection.readOnly) throw new ErmineError('INVALID_ARGUMENT', collection.readOnly)
    return collection
  }

  map(change: (collection: Collection) => Collection): Collections {
    return new Collections(Array.from(this.#byName.values(), change))
  }
}

/** The one rule for which rows `d` a read sees. A row of null only remembers that a view was deleted. */
export function visibleRows({ kind }: Collection, includeDeleted = false): string[] {
  if (!includeDeleted) return ['d.deleted_at IS NULL']
  return kind === 'singleStream' ? ["d.data <> 'null'"] : []
}
