import type { Store } from '@ermine/erminedb'
import { messageOf, show } from '@ermine/store'
import type { Rebuild } from '../wire.ts'
import { invalid } from './call.ts'

/** For how long the end of a rebuild is shown. */
const SHOWN_FOR = { done: 10_000, failed: 600_000 }

/** The rebuilds that this console has started. They run in its process, and outlast the request. */
export class Rebuilds {
  readonly #store: Store
  readonly #byName = new Map<string, Rebuild & { readonly until: number }>()

  constructor(store: Store) {
    this.#store = store
  }

  of(name: string): Rebuild | undefined {
    const { until = 0, ...rebuild } = this.#byName.get(name) ?? {}
    return until > performance.now() ? (rebuild as Rebuild) : undefined
  }

  /** Resolves once it is under way, and rejects if it is refused. */
  start(name: string, tenant: string | undefined): Promise<void> {
    if (this.#byName.get(name)?.until === Infinity) throw invalid(`${show(name)} is being rebuilt already.`)
    let last: Rebuild = { phase: 'waiting', position: 0, target: 0 }
    let hasBegun = false
    const note = (change: Partial<Rebuild>, shownFor = Infinity) => {
      last = { ...last, ...change }
      this.#byName.set(name, { ...last, until: performance.now() + shownFor })
    }
    note({})
    return new Promise((resolve, reject) => {
      const onProgress = ({ phase, position, target }: Rebuild) => {
        hasBegun = true
        note({ phase, position, target })
        resolve()
      }
      this.#store.rebuild(name, { tenant, onProgress }).then(
        () => resolve(note({ phase: 'done', position: last.target }, SHOWN_FOR.done)),
        (error: unknown) => {
          if (hasBegun) note({ phase: 'failed', error: messageOf(error) }, SHOWN_FOR.failed)
          else this.#byName.delete(name)
          reject(error)
        },
      )
    })
  }
}
