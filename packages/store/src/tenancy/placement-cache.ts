import { hasCode } from '../errors/ermine-error.ts'
import { untilAborted } from '../time/abort.ts'
import type { Placement } from './directory.ts'

/** How long a process goes on with what it last learnt of a tenant. */
export const PLACEMENT_LIFE = 2000

/** How long a call waits for a newer answer, when it has an older one. */
export const REFRESH_PATIENCE = 500

const MAX_ENTRIES = 100_000

/** Remembers where tenants are. While the list cannot be read, known tenants keep their last place and go on working. */
export class PlacementCache {
  readonly #lookUp: (tenant: string) => Promise<Placement | undefined>
  readonly #known = new Map<string, { readonly placement: Placement; until: number }>()
  readonly #asking = new Map<string, Promise<Placement | undefined>>()

  constructor(lookUp: (tenant: string) => Promise<Placement | undefined>) {
    this.#lookUp = lookUp
  }

  /** Without a promise where the answer is fresh. Only active tenants are remembered, so a new one is known at once. */
  get(tenant: string, signal: AbortSignal | undefined): Placement | Promise<Placement | undefined> {
    const entry = this.#known.get(tenant)
    if (entry && performance.now() < entry.until) return entry.placement
    const asking = this.#asking.get(tenant) ?? this.#ask(tenant)
    if (!entry) return untilAborted(asking, signal)
    const soon = untilAborted(asking, AbortSignal.timeout(REFRESH_PATIENCE)).catch((error: unknown) => {
      if (hasCode(error, 'UNKNOWN_TENANT', 'INVALID_CONFIG')) throw error
      entry.until = performance.now() + PLACEMENT_LIFE
      return entry.placement
    })
    return untilAborted(soon, signal)
  }

  forget(tenant: string): void {
    this.#known.delete(tenant)
    this.#asking.delete(tenant)
  }

  #ask(tenant: string): Promise<Placement | undefined> {
    const until = performance.now() + PLACEMENT_LIFE
    const asking: Promise<Placement | undefined> = this.#lookUp(tenant)
      .then((placement) => {
        if (this.#asking.get(tenant) !== asking) return placement
        this.#known.delete(tenant)
        if (this.#known.size >= MAX_ENTRIES) this.#known.delete(this.#known.keys().next().value as string)
        if (placement?.state === 'active') this.#known.set(tenant, { placement, until })
        return placement
      })
      .finally(() => this.#asking.get(tenant) === asking && this.#asking.delete(tenant))
    this.#asking.set(tenant, asking)
    return asking
  }
}
