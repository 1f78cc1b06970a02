import type { Kysely } from 'kysely'
import type { UnitOfWork } from '../commit/unit-of-work.ts'
import { kyselyOn } from '../connections/session-kysely.ts'
import { arrayOf, type Statement } from '../connections/statement.ts'
import type { Route } from '../databases/database.ts'
import { kindOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkOptions, isRecord, rules } from '../options/check-options.ts'
import type { CompiledDefinition } from '../queries/compiled-query.ts'
import { QueryBuilder } from '../queries/query-builder.ts'
import type { QuerySession } from '../queries/results/query-runner.ts'
import { ABORTABLE, type Abortable } from '../time/abort.ts'
import { checkId } from '../values/check-text.ts'
import type { Limits } from '../values/limits.ts'
import { type Collection, type Collections, visibleRows } from './collection.ts'
import type { DocumentSource } from './define-document.ts'
import {
  type DocumentRow,
  decodeDocument,
  documentJson,
  documentSelectList,
  microseconds,
} from './document-row.ts'
import type { LoadOptions } from './document-session.ts'
import type { SessionMemory } from './session-memory.ts'

/** What the reading and the writing half of a session share. */
export interface SessionContext {
  readonly unit: UnitOfWork
  readonly collections: Collections
  readonly limits: Limits
  readonly memory: SessionMemory
  /** Where global documents are. */
  readonly global: Route
  /** False in a handler, which must see what is committed. */
  readonly mayUseReplicas: boolean
}

const LOAD_OPTIONS = { ...ABORTABLE, includeDeleted: rules.boolean }

const isUnknown = (recalled: unknown, options: LoadOptions | undefined) =>
  recalled === undefined || (options?.includeDeleted === true && !recalled)

const COLUMNS = documentSelectList('d')

/** The text that loads one document, for the schema that was last asked. */
const loadTexts = new WeakMap<Collection, { readonly schema: string; readonly text: string }>()

const toDate = (micros: string) => new Date(Math.floor(Number(micros) / 1000))

/** The reading half of a session. Every read is sent before the first `await`, so that a batch can gather it. */
export class DocumentReader {
  readonly tenant: string
  readonly #context: SessionContext
  #global: UnitOfWork | undefined

  constructor(context: SessionContext) {
    this.tenant = context.unit.tenant
    this.#context = context
  }

  load<T>(source: DocumentSource<T>, id: string, options?: LoadOptions): Promise<T | null> {
    return this.#context.unit.reading(async () => {
      const { memory } = this.#context
      const collection = this.#check(source, [id], options)
      const known = memory.recall(collection, id)
      if (!isUnknown(known, options)) return known as T | null
      const [row] = await this.#rows(collection, [id], options)
      if (row) return memory.loaded(collection, row) as T | null
      if (known === undefined) memory.missing(collection, id)
      return null
    })
  }

  loadMany<T>(source: DocumentSource<T>, ids: readonly string[], options?: LoadOptions): Promise<T[]> {
    return this.#context.unit.reading(async () => {
      const { memory } = this.#context
      const collection = this.#check(source, ids, options)
      const found = new Map([...new Set(ids)].map((id) => [id, memory.recall(collection, id)]))
      const unknown = [...found.keys()].filter((id) => isUnknown(found.get(id), options))
      if (unknown.length > 0) {
        for (const row of await this.#rows(collection, unknown, options))
          found.set(row.id, memory.loaded(collection, row))
        for (const id of unknown) if (found.get(id) === undefined) memory.missing(collection, id)
      }
      return [...found.values()].filter((document) => document !== undefined && document !== null) as T[]
    })
  }

  loadWithMetadata<T>(source: DocumentSource<T>, id: string, options?: LoadOptions) {
    return this.#context.unit.reading(async () => {
      const { memory } = this.#context
      const collection = this.#check(source, [id], options)
      const [row] = await this.#rows<{ updated: string }>(
        collection,
        [id],
        options,
        `, ${microseconds('d.updated_at')} AS updated`,
      )
      if (!row) {
        memory.missing(collection, id)
        return null
      }
      const deleted = row.deleted === null ? null : toDate(row.deleted)
      const metadata = {
        revision: Number(row.revision),
        created: toDate(row.born),
        updated: toDate(row.updated),
        deleted,
      }
      return { document: memory.reloaded(collection, row) as T, metadata }
    })
  }

  loadJson<T>(source: DocumentSource<T>, id: string, options?: LoadOptions): Promise<string | null> {
    return this.#context.unit.reading(async () => {
      const collection = this.#check(source, [id], options)
      const [row] = await this.#rows(collection, [id], options)
      return row ? documentJson(collection, row) : null
    })
  }

  query(...given: [unknown, unknown?]): never
  query(given: unknown, args?: unknown): unknown {
    const { collections, limits, memory, global, mayUseReplicas } = this.#context
    const compiled =
      isRecord(given) && given.kind === 'compiledQuery' ? (given as unknown as CompiledDefinition) : undefined
    const over = {
      collection: collections.readable(compiled?.source ?? (given as DocumentSource<unknown>)),
      collections,
      limits,
    }
    const unit = this.unitFor(over.collection)
    const session: QuerySession = {
      unit,
      adopt: (collection, row) => memory.queried(collection, row),
      hasGlobals: unit.database === global.database,
      // What a replica gives may be old, so the session does not keep it.
      onReplica: () =>
        mayUseReplicas ? { ...session, unit: unit.onReplica(), adopt: decodeDocument } : session,
    }
    return compiled ? compiled.bind(over, session, args) : QueryBuilder.over(over, () => session)
  }

  async batch(start: (session: never) => unknown, options?: Abortable): Promise<never> {
    checkOptions('batch', options, ABORTABLE)
    const reads =
      typeof start === 'function' ? this.#context.unit.gather(() => start(this as never), options) : undefined
    if (Array.isArray(reads)) return (await Promise.all(reads)) as never
    if (!isRecord(reads) || reads instanceof Promise) {
      if (reads instanceof Promise) reads.catch(() => {})
      throw new ErmineError(
        'INVALID_ARGUMENT',
        'batch takes a function that returns an array or an object of reads. It must not be async.',
      )
    }
    const results = await Promise.all(Object.values(reads))
    return Object.fromEntries(Object.keys(reads).map((name, index) => [name, results[index]])) as never
  }

  kysely<Tables>(options: Abortable = {}): Kysely<Tables> {
    checkOptions('kysely', options, ABORTABLE)
    return kyselyOn(this.#context.unit, options) as Kysely<Tables>
  }

  protected unitFor({ table }: Collection): UnitOfWork {
    const { unit, global } = this.#context
    if (!table.global) return unit
    this.#global ??= unit.branch(global)
    return this.#global
  }

  #check(
    source: DocumentSource<unknown>,
    ids: readonly string[],
    options: LoadOptions | undefined,
  ): Collection {
    const collection = this.#context.collections.readable(source)
    checkOptions('load', options, LOAD_OPTIONS)
    if (!Array.isArray(ids))
      throw new ErmineError('INVALID_ARGUMENT', `loadMany takes an array of ids, not ${kindOf(ids)}.`)
    for (const id of ids) checkId('document id', id, this.#context.limits.idBytes)
    return collection
  }

  async #rows<More = unknown>(
    collection: Collection,
    ids: readonly string[],
    { includeDeleted, signal }: LoadOptions = {},
    more = '',
  ) {
    const unit = this.unitFor(collection)
    const { schema } = unit.database
    const isOne = ids.length === 1
    const isUsual = isOne && !includeDeleted && !more
    let known = isUsual ? loadTexts.get(collection) : undefined
    if (known?.schema !== schema) {
      const conditions = [
        'd.tenant_id = $1',
        isOne ? 'd.id = $2' : 'd.id = ANY ($2::text[])',
        ...visibleRows(collection, includeDeleted),
      ]
      const table = unit.database.object(collection.table.name)
      known = { schema, text: `SELECT ${COLUMNS}${more} FROM ${table} d WHERE ${conditions.join(' AND ')}` }
      if (isUsual) loadTexts.set(collection, known)
    }
    const statement: Statement<DocumentRow & More> = {
      text: known.text,
      values: [unit.tenant, isOne ? (ids[0] as string) : arrayOf(ids)],
      prepared: isOne,
    }
    return (await unit.read([statement], { signal }))[0]
  }
}
