import { userStatement } from '../connections/session-kysely.ts'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkOptions, rules } from '../options/check-options.ts'
import { captureJsonPatch } from '../patches/json-patch.ts'
import { buildPatch } from '../patches/patch-builder.ts'
import { buildFilter } from '../queries/filters/filter-builder.ts'
import { checkId } from '../values/check-text.ts'
import type { Collection } from './collection.ts'
import type { DocumentType, NewDocument } from './define-document.ts'
import { DocumentReader, type SessionContext } from './document-reader.ts'
import type { Affected, DocumentSession, QueuedStatement, WriteOptions } from './document-session.ts'
import { documentStep } from './document-step.ts'
import type { Action, DocumentWrite, IdWrite, Put } from './document-write.ts'
import { encodeDocument } from './encode-document.ts'
import { SessionMemory, type Tracking } from './session-memory.ts'

const WRITE_OPTIONS = { expectedRevision: rules.either(rules.integer(0), rules.oneOf('any')) }

/** A session's documents: this is the writing half. */
export class Documents extends DocumentReader implements DocumentSession {
  readonly #context: SessionContext

  /** `earlier` are the writes of the commit that this session joins, which it sees as its own. */
  constructor(
    parts: Omit<SessionContext, 'memory'>,
    tracking: Tracking,
    earlier: readonly DocumentWrite[] = [],
  ) {
    const { unit, collections, limits, global, mayUseReplicas } = parts
    const context = {
      unit,
      collections,
      limits,
      global,
      mayUseReplicas,
      memory: new SessionMemory(tracking, limits),
    }
    super(context)
    this.#context = context
    const isOwn = (write: DocumentWrite) =>
      write.kind === 'sql' || write.tenant === this.unitFor(write.collection).tenant
    for (const write of earlier) if ('id' in write && isOwn(write)) context.memory.queueing(write)
    if (tracking === 'identity' || tracking === 'changes') {
      context.unit.observe({
        collect: () => this.#queueChanges(),
        settled: (writesOf, committed) =>
          context.memory.settled(writesOf(documentStep).filter(isOwn), committed),
      })
    }
  }

  store<T>(type: DocumentType<T>, document: NewDocument<T>, options?: WriteOptions): string {
    return this.#put('store', this.#context.collections.writable(type), document, options)
  }

  insert<T>(type: DocumentType<T>, document: NewDocument<T>): string {
    return this.#put('insert', this.#context.collections.writable(type), document)
  }

  update<T>(type: DocumentType<T>, document: T, options?: WriteOptions): string {
    return this.#put('update', this.#context.collections.writable(type), document, options)
  }

  patch<T>(type: DocumentType<T>, id: string, patch: unknown, options?: WriteOptions): void {
    const { limits } = this.#context
    const target = this.#target('patch', this.#context.collections.writable(type), id, options)
    const write: IdWrite = Array.isArray(patch)
      ? { ...target, kind: 'jsonPatch', patch: captureJsonPatch(patch, limits) }
      : { ...target, kind: 'patch', operations: buildPatch(patch, limits) }
    this.#queueChanges(target)
    this.#queue(write)
  }

  delete<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void {
    this.#act('delete', type, id, options)
  }

  restore<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void {
    this.#act('restore', type, id, options)
  }

  purge<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void {
    this.#act('purge', type, id, options)
  }

  patchWhere<T>(type: DocumentType<T>, where: unknown, patch: unknown): Affected {
    return this.#actWhere({ kind: 'patch', operations: buildPatch(patch, this.#context.limits) }, type, where)
  }

  deleteWhere<T>(type: DocumentType<T>, where: unknown): Affected {
    return this.#actWhere({ kind: 'delete' }, type, where)
  }

  restoreWhere<T>(type: DocumentType<T>, where: unknown): Affected {
    return this.#actWhere({ kind: 'restore' }, type, where)
  }

  purgeWhere<T>(type: DocumentType<T>, where: unknown): Affected {
    return this.#actWhere({ kind: 'purge' }, type, where)
  }

  queue(given: QueuedStatement): void {
    // Nobody reads its rows, so they need no parsers.
    const statement = { ...userStatement(given), typed: false }
    this.#queueChanges()
    this.#context.unit.enqueue(documentStep, { kind: 'sql', statement })
  }

  #put(
    kind: Put['kind'],
    collection: Collection,
    document: unknown,
    options?: WriteOptions,
    tracked = false,
  ): string {
    const { id, value, check } = encodeDocument(collection, document, this.#context.limits, kind !== 'update')
    this.#queue(
      Object.assign(this.#target(kind, collection, id, options, document), { kind, value, tracked }),
      document,
      check,
    )
    return id
  }

  #act(
    kind: 'delete' | 'restore' | 'purge',
    type: DocumentType<unknown>,
    id: string,
    options: WriteOptions | undefined,
  ): void {
    this.#queue({ ...this.#target(kind, this.#context.collections.writable(type), id, options), kind })
  }

  #actWhere(action: Action, type: DocumentType<unknown>, where: unknown): Affected {
    const { collections, limits } = this.#context
    const collection = collections.writable(type)
    const unit = this.unitFor(collection)
    const filters = [buildFilter(where, { limits, indexes: collection.indexes })]
    const includeDeleted = action.kind === 'restore' || action.kind === 'purge'
    const query = { collection, collections, limits, filters, includeDeleted, order: [], includes: [] }
    const affected = { count: undefined }
    this.#queueChanges()
    unit.enqueue(documentStep, { ...action, collection, limits, tenant: unit.tenant, query, affected })
    return affected
  }

  #target(
    method: string,
    collection: Collection,
    id: string,
    options: WriteOptions | undefined,
    document?: unknown,
  ) {
    const { memory, limits } = this.#context
    checkOptions(method, options, WRITE_OPTIONS)
    checkId('document id', id, limits.idBytes)
    const sighting = memory.sightingFor(collection, id, document)
    return {
      collection,
      limits,
      tenant: this.unitFor(collection).tenant,
      id,
      sighting,
      expectedRevision: options?.expectedRevision,
    }
  }

  #queue(write: IdWrite, document?: unknown, check?: Promise<void>): void {
    check?.catch(() => {})
    this.#context.memory.queueing(write, document as { id?: unknown })
    this.unitFor(write.collection).enqueue(documentStep, write, check)
  }

  /** Queues an update for each tracked object that has changed. What comes next in the commit must see those. */
  #queueChanges(only?: { collection: Collection; id: string }): void {
    for (const { collection, id, document } of this.#context.memory.changed(only)) {
      if ((document as { id?: unknown }).id !== id) {
        const message = `The id of the tracked ${show(collection.name)} document ${show(id)} was changed. Set it back, and store a copy instead.`
        throw new ErmineError('VALIDATION_FAILED', message, { document: collection.name, id })
      }
      this.#put('update', collection, document, undefined, true)
    }
  }
}
