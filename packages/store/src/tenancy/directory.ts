import type { Site } from '../databases/site.ts'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import type { Abortable } from '../time/abort.ts'

export interface Placement {
  readonly tenant: string
  /** `adding` lasts until its tables exist, and `removing` until its data is gone. */
  readonly state: 'active' | 'disabled' | 'adding' | 'removing'
  readonly site: Site
  /** The registry's name for its server. */
  readonly server?: string | undefined
}

/** What a strategy knows of where its tenants are. */
export interface Directory {
  /** Set where the answer needs no look-up. It throws for an unknown tenant. */
  fixed?(tenant: string): Site
  schemaOf(tenant: string): string
  /** It creates nothing. */
  find(tenant: string, options: Abortable): Promise<Placement | undefined>
  /** A tenant whose place cannot be worked out gets a site that fails, so that it stops no other. */
  list(options: Abortable): Promise<Placement[]>
  /** Set where any name is accepted: gives a new tenant its place. */
  admit?(tenant: string): Promise<Placement>
}

export function unknownTenant(tenant: string, why: string): ErmineError {
  return new ErmineError('UNKNOWN_TENANT', `The tenant ${show(tenant)} ${why}`, { tenant })
}

export const hasTables = ({ state }: Placement) => state === 'active' || state === 'disabled'

export const byTenant = (a: Placement, b: Placement) => (a.tenant < b.tenant ? -1 : 1)
