import type { Kysely } from 'kysely'
import type { JsonPatchOperation, PatchBuilder } from '../patches/patch.ts'
import type { CompiledQuery } from '../queries/compiled-query.ts'
import type { Filter, FilterBuilder } from '../queries/filters/filter.ts'
import type { MetadataPaths } from '../queries/paths/path-types.ts'
import type { Query } from '../queries/query.ts'
import type { QueryResults } from '../queries/results/query-results.ts'
import type { Abortable } from '../time/abort.ts'
import type { DocumentSource, DocumentType, NewDocument } from './define-document.ts'

export interface WriteOptions {
  /**
   * The revision that the document must have; 0 means that it must not exist. By default a document that
   * this session loaded must be unchanged since, and `'any'` lifts that.
   */
  readonly expectedRevision?: number | 'any' | undefined
}

export interface LoadOptions extends Abortable {
  /** Also finds a document that is soft-deleted. */
  readonly includeDeleted?: boolean | undefined
}

export interface DocumentMetadata {
  /** Starts at 1, and rises with each write. */
  readonly revision: number
  readonly created: Date
  readonly updated: Date
  /** When it was soft-deleted, or null. */
  readonly deleted: Date | null
}

/** The result of a write by filter. */
export interface Affected {
  /** How many documents it changed. Undefined until the commit has succeeded. */
  readonly count: number | undefined
}

/** A Kysely builder or `sql` template, or what its `compile()` gives. */
export type QueuedStatement =
  | { readonly sql: string; readonly parameters: readonly unknown[] }
  | { compile(...kysely: never[]): { readonly sql: string; readonly parameters: readonly unknown[] } }

type Where<T> = (f: NoInfer<FilterBuilder<T, MetadataPaths>>) => Filter
type Patch<T> = (patch: NoInfer<PatchBuilder<T>>) => NoInfer<PatchBuilder<T>>

/** The part of a session that reads and writes documents. Writes wait for `commit()`. */
export interface DocumentSession {
  /** The tenant whose data this session reads and writes. */
  readonly tenant: string

  /**
   * Creates or replaces a document, and returns its id: a new UUIDv7 when it had none.
   *
   * @example
   * const id = session.store(User, { name: 'Ada' })
   */
  store<T>(type: DocumentType<T>, document: NoInfer<NewDocument<T>>, options?: WriteOptions): string

  /** Creates a document, and returns its id. The commit fails with `ALREADY_EXISTS` if the id is taken. */
  insert<T>(type: DocumentType<T>, document: NoInfer<NewDocument<T>>): string

  /** Replaces a document, and returns its id. The commit fails with `NOT_FOUND` if there is none. */
  update<T>(type: DocumentType<T>, document: NoInfer<T>, options?: WriteOptions): string

  /**
   * Changes parts of a document, atomically: by RFC 6902, or by a builder that runs in the database. The
   * commit fails with `NOT_FOUND` if there is no document, and with `PATCH_FAILED` if the patch does not fit.
   *
   * @example
   * session.patch(User, id, [{ op: 'replace', path: '/name', value: 'Bo' }])
   * session.patch(User, id, (p) => p.set('name', 'Bo').increment('age', 1))
   */
  patch<T>(
    type: DocumentType<T>,
    id: string,
    patch: Patch<T> | readonly JsonPatchOperation[],
    options?: WriteOptions,
  ): void

  /** Deletes a document, or hides it where its type has `softDelete`. That there is none is no error. */
  delete<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void
  /** Brings back a soft-deleted document. The commit fails with `NOT_FOUND` if it is gone for good. */
  restore<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void
  /** Removes a document for good, soft-deleted or not. */
  purge<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void

  /**
   * Patches every document that matches.
   *
   * @example
   * const patched = session.patchWhere(User, (f) => f('age', '<', 18), (p) => p.set('role', 'minor'))
   * await session.commit()
   * console.log(patched.count)
   */
  patchWhere<T>(type: DocumentType<T>, where: Where<T>, patch: Patch<T>): Affected
  /** Deletes every document that matches, as `delete` would. */
  deleteWhere<T>(type: DocumentType<T>, where: Where<T>): Affected
  /** Brings back every soft-deleted document that matches. */
  restoreWhere<T>(type: DocumentType<T>, where: Where<T>): Affected
  /** Removes for good every soft-deleted document that matches. It never touches another. */
  purgeWhere<T>(type: DocumentType<T>, where: Where<T>): Affected

  /**
   * The document or stored view with this id, or null.
   *
   * @example
   * const user = await session.load(User, id)
   */
  load<T>(source: DocumentSource<T>, id: string, options?: LoadOptions): Promise<T | null>
  /** The documents that exist among these ids, each once, in the order of the ids. */
  loadMany<T>(source: DocumentSource<T>, ids: readonly string[], options?: LoadOptions): Promise<T[]>
  /** Like `load`, with the revision and the times. It always asks the database. */
  loadWithMetadata<T>(
    source: DocumentSource<T>,
    id: string,
    options?: LoadOptions,
  ): Promise<{ document: T; metadata: DocumentMetadata } | null>
  /** The committed document as JSON text that was never parsed, or null. */
  loadJson<T>(source: DocumentSource<T>, id: string, options?: LoadOptions): Promise<string | null>

  /**
   * Starts a query over documents or a stored view.
   *
   * @example
   * const adults = await session.query(User).where('age', '>=', 18).orderBy('name').limit(20).all()
   */
  query<T>(source: DocumentSource<T>): Query<T>
  /** Gives a compiled query its arguments. */
  query<Args, Row>(
    compiled: CompiledQuery<Args, Row>,
    ...args: Record<string, never> extends Args ? [args?: NoInfer<Args>] : [args: NoInfer<Args>]
  ): QueryResults<Row>

  /**
   * Sends the reads that the function starts, before any `await`, in one round trip and one snapshot.
   *
   * @example
   * const [user, orders] = await session.batch(() => [session.load(User, id), session.query(Order).count()])
   */
  batch<const Reads extends readonly unknown[] | Readonly<Record<string, unknown>>>(
    start: (session: this) => Reads,
    options?: Abortable,
  ): Promise<{ -readonly [Key in keyof Reads]: Awaited<Reads[Key]> }>

  /**
   * Kysely on this session's connection, for reads. It knows nothing of tenants: filter by `tenant_id`.
   *
   * @example
   * const days = await session.kysely<Tables>().selectFrom('ermine.daily_sales').selectAll().execute()
   */
  kysely<Tables>(options?: Abortable): Kysely<Tables>

  /**
   * Queues a statement of your own into the commit. It runs in its turn among the document writes.
   *
   * @example
   * session.queue(session.kysely<Tables>().insertInto('audit').values({ who: 'ada' }))
   */
  queue(statement: QueuedStatement): void
}
