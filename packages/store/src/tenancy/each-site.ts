import type { Site } from '../databases/site.ts'
import { messageOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { Permits } from '../time/permits.ts'

export type SiteOutcome<T> = { readonly site: Site } & ({ readonly value: T } | { readonly error: unknown })

/** Works on several sites at once. One that fails stops no other. */
export function onEachSite<T>(
  sites: readonly Site[],
  work: (site: Site) => Promise<T>,
  concurrency = 8,
): Promise<SiteOutcome<T>[]> {
  const permits = new Permits(concurrency)
  return Promise.all(
    sites.map((site) =>
      permits
        .during(() => work(site))
        .then(
          (value) => ({ site, value }),
          (error: unknown) => ({ site, error }),
        ),
    ),
  )
}

/** Throws if any failed: the first error, with its database named where there are several. */
export function valuesOf<T>(outcomes: readonly SiteOutcome<T>[]): T[] {
  const failures = outcomes.filter((outcome) => 'error' in outcome)
  const [first] = failures
  if (!first) return outcomes.map((outcome) => (outcome as { value: T }).value)
  const { site, error } = first
  if (outcomes.length === 1 || !(error instanceof ErmineError) || error.code === 'INVALID_CONFIG') throw error
  const count =
    failures.length > 1 ? ` It failed in ${failures.length} of the ${outcomes.length} databases.` : ''
  const { name: _, code, ...facts } = error
  throw new ErmineError(code, `In ${site.name}: ${messageOf(error)}${count}`, {
    ...facts,
    database: site.name,
    cause: error,
  })
}
