import type { Store } from '@ermine/erminedb'
import { messageOf, show } from '@ermine/store'
import type { Rebuild } from '../wire.ts'
import { invalid } from './call.ts'

/** For how long the end of a rebuild is shown. */
const SHOWN_FOR = { done: 10_000, failed: 600_000 }

interface Entry {
  readonly name: string
  readonly rebuild: Rebuild
  readonly until: number
}

/** The rebuilds that this console has started. They run in its process, and outlast the request. */
export class Rebuilds {
  readonly #store: Store
  readonly #byKey = new Map<string, Entry>()

  constructor(store: Store) {
    this.#store = store
  }

  /** One that covers this tenant, or with none any, a running one first. */
  of(name: string, tenant: string | undefined): Rebuild | undefined {
    for (const [key, { until }] of this.#byKey) if (until < performance.now()) this.#byKey.delete(key)
    const covers = ({ rebuild }: Entry) => tenant === undefined || (rebuild.tenant ?? tenant) === tenant
    const fitting = [...this.#byKey.values()].filter((each) => each.name === name && covers(each))
    return (fitting.find(({ until }) => until === Infinity) ?? fitting.at(-1))?.rebuild
  }

  /** Resolves once it is under way, and rejects if it is refused. */
  start(name: string, tenant: string | undefined): Promise<void> {
    const key = JSON.stringify([name, tenant])
    if (this.#byKey.get(key)?.until === Infinity) throw invalid(`${show(name)} is being rebuilt already.`)
    let last: Rebuild = { phase: 'waiting', position: 0, target: 0, tenant }
    let hasBegun = false
    const note = (change: Partial<Rebuild>, shownFor = Infinity) => {
      last = { ...last, ...change }
      this.#byKey.set(key, { name, rebuild: last, until: performance.now() + shownFor })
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
          else this.#byKey.delete(key)
          reject(error)
        },
      )
    })
  }
}
