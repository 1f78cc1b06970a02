import type { Query } from '../queries/query.ts'
import type { Abortable } from '../time/abort.ts'
import type { DocumentSource, DocumentType, NewDocument } from './define-document.ts'

export interface WriteOptions {
  /**
   * The revision that the document must have; 0 means that it must not exist. By default a document that
   * this session loaded must be unchanged since, and `'any'` lifts that.
   */
  readonly expectedRevision?: number | 'any' | undefined
}

/** The part of a session that reads and writes documents. Writes wait for `commit()`; reads do not see them. */
export interface DocumentSession {
  /** The tenant whose data this session reads and writes. */
  readonly tenant: string

  /**
   * Creates or replaces a document, and returns its id: a new UUIDv7 when it had none.
   *
   * @example
   * const id = session.store(User, { name: 'Ada' })
   */
  store<T>(type: DocumentType<T>, document: NewDocument<NoInfer<T>>, options?: WriteOptions): string

  /** Creates a document, and returns its id. The commit fails with `ALREADY_EXISTS` if the id is taken. */
  insert<T>(type: DocumentType<T>, document: NewDocument<NoInfer<T>>): string

  /** Replaces a document, and returns its id. The commit fails with `NOT_FOUND` if there is none. */
  update<T>(type: DocumentType<T>, document: NoInfer<T>, options?: WriteOptions): string

  /** Deletes a document. That there is none is no error. */
  delete<T>(type: DocumentType<T>, id: string, options?: WriteOptions): void

  /**
   * The document or stored view with this id, or null.
   *
   * @example
   * const user = await session.load(User, id)
   */
  load<T>(source: DocumentSource<T>, id: string, options?: Abortable): Promise<T | null>

  /** The documents that exist among these ids, each once, in the order of the ids. */
  loadMany<T>(source: DocumentSource<T>, ids: readonly string[], options?: Abortable): Promise<T[]>

  /**
   * Starts a query over documents or a stored view.
   *
   * @example
   * const adults = await session.query(User).where('age', '>=', 18).orderBy('name').limit(20).all()
   */
  query<T>(source: DocumentSource<T>): Query<T>
}
