/**
 * What a session remembers of documents.
 *
 * - Always: a sighting of each document that it loaded, which guards its writes.
 * - With `identity`: one object for each document. With `changes`: also its content, to compare at commit.
 * - In a handler (`own writes`): the content of what it has queued, so that its loads see that.
 *
 * A patch is computed at commit, so after one the session's copy is known to be behind. Writing such a copy
 * back would silently undo the patch, and is refused wherever the session would be the one to blame.
 */
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { decodeValue } from '../values/decode-value.ts'
import { type EncodedValue, encodeValue } from '../values/encode-value.ts'
import type { Limits } from '../values/limits.ts'
import type { Collection } from './collection.ts'
import { type DocumentRow, decodeDocument } from './document-row.ts'
import { type DocumentWrite, type IdWrite, isPut, type Sighting, UNSEEN } from './document-write.ts'

export type Tracking = 'none' | 'identity' | 'changes' | 'own writes'

interface Entry {
  readonly collection: Collection
  readonly id: string
  /** Null after a queued delete. Undefined when only a patch is known. */
  document: unknown
  /** The content as it was last loaded or queued. */
  latest?: EncodedValue | undefined
  /** The content as it was last loaded or committed. */
  stored?: EncodedValue | undefined
  patched?: boolean
  readSincePatch?: boolean
  /** The database may hold something else, so the next load has to look. */
  doubtful?: boolean
  /** A commit has failed with its change, so a load may drop that change without hiding anything. */
  refused?: boolean
}

const keyOf = (collection: Collection, id: string) => `${collection.name}\0${id}`

export class SessionMemory {
  readonly #tracking: Tracking
  readonly #keepsObjects: boolean
  readonly #limits: Limits
  readonly #sightings = new Map<string, Sighting>()
  /** The sighting that each loaded object rests on, which a later load does not replace. */
  readonly #origins = new WeakMap<object, { readonly key: string; readonly sighting: Sighting }>()
  readonly #entries = new Map<string, Entry>()

  constructor(tracking: Tracking, limits: Limits) {
    this.#tracking = tracking
    this.#keepsObjects = tracking === 'identity' || tracking === 'changes'
    this.#limits = limits
  }

  /** A write keeps the sighting that it was based on, even if a later load replaces it. */
  sightingFor(collection: Collection, id: string, document?: unknown): Sighting | undefined {
    const key = keyOf(collection, id)
    const origin = this.#origins.get(document as object)
    if (origin?.key === key) this.#sightings.set(key, origin.sighting)
    // An object that the session keeps must be guarded from its first commit on.
    if (this.#keepsObjects && !this.#sightings.has(key)) this.#sightings.set(key, { revision: 0, born: null })
    return this.#sightings.get(key)
  }

  /** The document, or null if its delete is queued, or undefined if the database has to be asked. */
  recall(collection: Collection, id: string): unknown {
    const entry = this.#entries.get(keyOf(collection, id))
    if (!entry || entry.doubtful) return undefined
    if (entry.patched) entry.readSincePatch = true
    return this.#keepsObjects || !entry.document || !entry.latest
      ? entry.document
      : decodeValue(entry.latest.json, entry.latest.dates)
  }

  /** Takes a row that a load got, and returns the object for the caller. */
  loaded(collection: Collection, row: DocumentRow): unknown {
    if (collection.kind !== 'document') return decodeDocument(collection, row)
    const key = keyOf(collection, row.id)
    const seen = this.#sightings.get(key)
    const entry = this.#entries.get(key)
    const unchanged = seen?.revision === Number(row.revision) && seen.born === row.born
    if (this.#keepsObjects && entry?.document) {
      if (unchanged && !entry.patched) entry.doubtful = false
      // An object with a change that is still to be written stays, so that the commit reports the conflict.
      if (!entry.doubtful || (!entry.refused && this.#hasChanged(entry))) return entry.document
    }

    const document = decodeDocument(collection, row)
    const sighting = unchanged ? seen : { revision: Number(row.revision), born: row.born }
    this.#sightings.set(key, sighting)
    if (typeof document === 'object' && document !== null) this.#origins.set(document, { key, sighting })
    if (this.#keepsObjects && (entry?.document !== null || entry.doubtful)) {
      const content = this.#tracking === 'changes' ? this.#encode(collection, row.id, document) : undefined
      const patched = entry?.patched === true && !entry.doubtful
      if (row.deleted === null)
        this.#entries.set(key, {
          collection,
          id: row.id,
          document,
          latest: content,
          stored: content,
          patched,
        })
      else this.#entries.delete(key)
    }
    return document
  }

  /** Like `loaded`, but the object always fits the row's revision, so a kept one that is behind is replaced. */
  reloaded(collection: Collection, row: DocumentRow): unknown {
    const key = keyOf(collection, row.id)
    const entry = this.#entries.get(key)
    if (
      !this.#keepsObjects ||
      !entry?.document ||
      this.#sightings.get(key)?.revision === Number(row.revision)
    ) {
      return this.loaded(collection, row)
    }
    entry.doubtful = true
    const document = this.loaded(collection, row)
    return document === entry.document ? decodeDocument(collection, row) : document
  }

  /** Takes a row that a query got. Only a session that keeps objects remembers those. */
  queried(collection: Collection, row: DocumentRow): unknown {
    return this.#keepsObjects ? this.loaded(collection, row) : decodeDocument(collection, row)
  }

  missing(collection: Collection, id: string): void {
    const key = keyOf(collection, id)
    const entry = this.#entries.get(key)
    if (entry && !entry.refused && this.#hasChanged(entry)) return
    this.#sightings.delete(key)
    if (entry?.doubtful) this.#entries.delete(key)
  }

  /** Notes a write that is about to be queued. For a put, `document` is the caller's object. */
  queueing(write: IdWrite, document?: { id?: unknown }): void {
    if (this.#tracking === 'none') return
    const { collection, id } = write
    const key = keyOf(collection, id)
    const entry = this.#entries.get(key)
    if (isPut(write)) {
      const lacksPatch =
        entry?.patched && ((entry.readSincePatch && !entry.doubtful) || document === entry.document)
      if (lacksPatch && document && write.expectedRevision !== 'any') throw undoesPatch(entry)
      const { value } = write
      // Without an identity map, `recall` decodes a new copy each time, and any object will do here.
      const kept = !this.#keepsObjects
        ? value
        : document?.id === id
          ? document
          : decodeValue(value.json, value.dates)
      const latest =
        this.#tracking === 'changes' && !write.tracked ? this.#encode(collection, id, kept) : value
      this.#entries.set(key, { collection, id, document: kept, latest, stored: entry?.stored })
    } else if (write.kind === 'patch' || write.kind === 'jsonPatch') {
      this.#entries.set(key, { collection, id, document: undefined, ...entry, patched: true })
    } else if (write.kind === 'restore') {
      if (!entry?.document) this.#entries.delete(key)
    } else {
      this.#entries.set(key, { collection, id, document: null })
    }
  }

  /** The kept objects whose content has changed: all of them, or the one named. */
  changed(only?: { collection: Collection; id: string }): Pick<Entry, 'collection' | 'id' | 'document'>[] {
    if (this.#tracking !== 'changes') return []
    const entries = only
      ? [this.#entries.get(keyOf(only.collection, only.id)) ?? []].flat()
      : [...this.#entries.values()]
    return entries.filter((entry) => {
      if (!this.#hasChanged(entry)) return false
      if (entry.patched) {
        entry.refused = true
        throw undoesPatch(entry)
      }
      return true
    })
  }

  /** Takes note of writes that were committed, or dropped. A dropped change to a kept object is found again. */
  settled(writes: readonly DocumentWrite[], committed: boolean): void {
    if (!this.#keepsObjects) return
    for (const write of writes) {
      if (!('id' in write)) continue
      const key = keyOf(write.collection, write.id)
      const entry = this.#entries.get(key)
      if (!entry) continue
      if (!entry.document) this.#entries.delete(key)
      else if (committed) this.#committed(entry, write)
      else if (isPut(write) && !write.tracked) this.#entries.delete(key)
      else
        Object.assign(entry, {
          latest: entry.stored,
          patched: entry.patched && entry.doubtful,
          readSincePatch: false,
          refused: true,
        })
    }
    if (committed && writes.every((write) => 'id' in write && write.collection.referredBy.length === 0))
      return
    for (const entry of this.#entries.values()) entry.doubtful = true
  }

  #committed(entry: Entry, write: IdWrite): void {
    // A write with another sighting is a hook's.
    if (isPut(write) && write.sighting === this.#sightings.get(keyOf(write.collection, write.id)))
      entry.stored = write.value
    else entry.doubtful = true
    if (write.sighting?.born === UNSEEN.born) entry.doubtful = true
  }

  #hasChanged({ collection, id, document, latest }: Entry): boolean {
    if (this.#tracking !== 'changes' || !document) return false
    const { json, dates } = this.#encode(collection, id, document)
    return json !== latest?.json || dates !== latest.dates
  }

  #encode(collection: Collection, id: string, document: unknown): EncodedValue {
    return encodeValue(document, this.#limits, () => `the ${show(collection.name)} document ${show(id)}`)
  }
}

function undoesPatch({ collection, id }: Entry): ErmineError {
  return new ErmineError(
    'VERSION_CONFLICT',
    `This session's copy of the ${show(collection.name)} document ${show(id)} lacks a patch that the session made, so writing it would undo that. Make this change by a patch too, or load the document again after the commit.`,
    { document: collection.name, id },
  )
}
