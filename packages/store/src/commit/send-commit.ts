import type { Database, Route } from '../databases/database.ts'
import type { Site } from '../databases/site.ts'
import { ErmineError, hasCode } from '../errors/ermine-error.ts'
import { untilAborted } from '../time/abort.ts'
import type { Gateway, TransactOptions } from './gateway.ts'
import { needsReceipt } from './receipts.ts'
import { type Queued, runSteps, type SiteWrites, type StepOutcomes } from './run-steps.ts'
import { groupBy } from './write-order.ts'

export interface Sender extends Route {
  readonly gateway: Gateway
  readonly options: TransactOptions
}

/** Writes all or nothing. Where the key shows that this was done before, it writes nothing and says so. */
export async function sendCommit(queued: readonly Queued[], sender: Sender): Promise<StepOutcomes> {
  if (queued.length === 0) return new Map()
  for (const { check } of queued) if (check) await untilAborted(check, sender.options.signal)
  try {
    const { gateway, parts } = await destinationOf(queued, sender)
    const [first] = parts as [SiteWrites]
    const grouped =
      parts.length === 1 && gateway === first.site && first.site.groups?.join(first, sender.options)
    return await (grouped || runSteps('run', parts, gateway, sender.options))
  } catch (error) {
    if (!hasCode(error, 'DUPLICATE_COMMIT')) throw error
    const outcomes = await recoverCommit(queued, sender)
    // With no proof left, the key has expired this very moment.
    return outcomes ?? sendCommit(queued, sender)
  }
}

/** The outcomes of these very writes, if they have been committed before. */
export async function recoverCommit(
  queued: readonly Queued[],
  sender: Sender,
): Promise<StepOutcomes | undefined> {
  if (!queued.some(({ step }) => step.recover)) return undefined
  const { gateway, parts } = await destinationOf(queued, sender)
  const outcomes = await runSteps('recover', parts, gateway, sender.options)
  return outcomes.size > 0 ? outcomes : undefined
}

/** The writes by site, in the order of their schemas, and the way to the one database that holds them all. */
async function destinationOf(
  queued: readonly Queued[],
  sender: Sender,
): Promise<{ gateway: Gateway; parts: SiteWrites[] }> {
  const { gateway, database, options } = sender
  const isBound = gateway !== database
  const isStamped = gateway.commits && needsReceipt(queued)
  const partOf = (site: Site, writes: readonly Queued[]): SiteWrites => ({
    site,
    queued: writes,
    needsReceipt: isStamped,
    // Ermine's own work names its site, and only a session's tenant was looked up.
    residents: site.hasResidents
      ? writes.flatMap(({ route = sender }) => (route.database === site ? [] : route.tenant))
      : [],
  })
  if (!queued.some(({ route }) => route)) {
    const site = await database.locate(options)
    return { gateway: isBound ? gateway : site, parts: [partOf(site, queued)] }
  }

  const located = new Map<Database, Site>()
  for (const each of new Set(queued.map(({ route }) => route?.database ?? database)))
    located.set(each, await each.locate(options))
  const sites = [...groupBy(queued, ({ route }) => located.get(route?.database ?? database) as Site)]
  const lead = isBound ? (located.get(database) ?? (await database.locate(options))) : (sites[0]?.[0] as Site)
  for (const [site] of sites) {
    if (site.pool !== lead.pool) {
      throw new ErmineError(
        'CROSS_DATABASE',
        `A commit is one transaction, and cannot span the databases ${lead.name} and ${site.name}. Nothing was written. Commit for each on its own session.`,
      )
    }
    if (site !== lead && !site.migrator.ready) await site.migrator.prepare(site, options.signal)
  }
  return {
    gateway: isBound ? gateway : lead,
    parts: sites.sort(([a], [b]) => (a.schema < b.schema ? -1 : 1)).map((each) => partOf(...each)),
  }
}
