import type { Session, Store } from '@ermine/erminedb'
import type { StoreInternals } from '@ermine/internals'
import { ErmineError, isRecord, type Site, show } from '@ermine/store'
import type { Reads, Sent, Shown } from '../wire.ts'

export const PAGE_SIZE = 50

export type Readers<Name extends keyof Reads> = { [Each in Name]: (call: Call) => Promise<Sent<Reads[Each]>> }

/** One request's arguments, and the store that it is about. */
export class Call {
  readonly store: Store
  readonly internals: StoreInternals
  readonly readOnly: boolean
  /** Ends a read when its visitor has left, or its time is over. An action goes on. */
  readonly signal: AbortSignal | undefined
  readonly #given: Readonly<Record<string, unknown>>

  constructor(
    store: Store,
    internals: StoreInternals,
    given: unknown,
    { readOnly, signal }: { readOnly: boolean; signal?: AbortSignal },
  ) {
    if (!isRecord(given)) throw invalid('The request must be a JSON object.')
    this.store = store
    this.internals = internals
    this.readOnly = readOnly
    this.signal = signal
    this.#given = given
  }

  /** Undefined where it is absent or empty. */
  optional(name: string): string | undefined {
    const value = this.#given[name]
    if (value === undefined || typeof value === 'string') return value || undefined
    throw invalid(`"${name}" must be text.`)
  }

  text(name: string): string {
    const value = this.optional(name)
    if (value === undefined) throw invalid(`"${name}" is missing.`)
    return value
  }

  number(name: string): number | undefined {
    const value = this.optional(name)
    if (value === undefined || /^\d{1,15}$/.test(value))
      return value === undefined ? undefined : Number(value)
    throw invalid(`"${name}" must be a whole number, not ${show(value)}.`)
  }

  /** The chosen tenant, if any, which must exist: under some strategies, using a new name would create it. */
  async tenant(): Promise<string | undefined> {
    const tenant = this.internals.hasTenancy ? this.optional('tenant') : undefined
    if (tenant !== undefined) await this.site()
    return tenant
  }

  async site(): Promise<Site> {
    const { router, hasTenancy } = this.internals
    return router.siteOf(router.check(hasTenancy ? this.optional('tenant') : undefined), {
      signal: this.signal,
    })
  }

  async session(): Promise<Session> {
    return this.store.session({ tenant: await this.tenant() })
  }
}

export const invalid = (message: string) => new ErmineError('INVALID_ARGUMENT', message)
export const notFound = (message: string) => new ErmineError('NOT_FOUND', message)

function shown(text: string, most: number): Shown {
  return { text: text.slice(0, most), isCut: text.length > most }
}

/** For a row of a list. */
export const briefly = (value: unknown) => shown(JSON.stringify(value) ?? 'null', 300)
export const inFull = (value: unknown) => shown(JSON.stringify(value, null, 2) ?? 'null', 200_000)

/** `found` has one item more than a page if there is another. */
export function pageOf<Found, Item>(
  found: readonly Found[],
  cursorOf: (last: Found) => string,
  map: (each: Found) => Item,
) {
  const items = found.slice(0, PAGE_SIZE)
  return { items: items.map(map), next: found.length > PAGE_SIZE ? cursorOf(items.at(-1) as Found) : null }
}
