import { rowKey } from '../commit/write-order.ts'
import { type Guarded, type IdWrite, isPut } from './document-write.ts'

/** What a commit has done to one document so far. */
interface History {
  /** How many revisions it has added. Undefined once the document no longer follows from the stored one. */
  readonly added: number | undefined
  /** The revision that it has led to, where that is known. */
  readonly reached: number | undefined
}

const UNTOUCHED: History = { added: 0, reached: undefined }

/**
 * Decides what each write expects, given a commit's writes in the order they run. A write that rests on a
 * sighting expects that revision plus the commit's own, so it notices any other change: one by somebody else,
 * or by a filter in this commit.
 */
export function createGuard(): (write: IdWrite) => Guarded {
  const histories = new Map<string, History>()
  return (write) => {
    const key = rowKey(write.tenant, `${write.collection.name}\0${write.id}`)
    const history = histories.get(key) ?? UNTOUCHED
    const expected = expectation(write, history)
    const before = write.kind === 'insert' ? 0 : expected?.revision
    const addsOne = isPut(write) || write.kind === 'patch' || write.kind === 'jsonPatch'
    const overrides = isPut(write) && write.expectedRevision !== undefined
    histories.set(key, {
      added: addsOne && !overrides && history.added !== undefined ? history.added + 1 : undefined,
      reached: addsOne && before !== undefined ? before + 1 : undefined,
    })
    return { write, expected }
  }
}

function expectation(
  { kind, expectedRevision, sighting }: IdWrite,
  { added, reached }: History,
): Guarded['expected'] {
  if (typeof expectedRevision === 'number') return { revision: expectedRevision, born: null }
  if (expectedRevision === 'any' || kind === 'insert' || !sighting) return undefined
  if (sighting.revision > 0 && added !== undefined)
    return { revision: sighting.revision + added, born: sighting.born }
  return reached === undefined ? undefined : { revision: reached, born: null }
}
