import { type SchemaDescription, sqlComment } from '@ermine/migrations'
import {
  type Abortable,
  ErmineError,
  groupBy,
  hasOneDatabase,
  type MigrateResult,
  onEachSite,
  type Site,
  type SiteMigration,
  type SiteOutcome,
  show,
  valuesOf,
} from '@ermine/store'
import type { Composition } from './compose.ts'
import type { DatabaseChoice, MigrateOptions } from './store.ts'

/** The sites that a call is about: a tenant's, those of a named database, or all. */
export async function chooseSites(
  parts: Composition,
  { tenant, database, signal }: DatabaseChoice & Abortable,
  { withHome = false } = {},
): Promise<Site[]> {
  const { router, hasSeparateHome } = parts
  if (tenant === undefined && database === undefined)
    return [
      ...(withHome && hasSeparateHome ? [router.sites.home] : []),
      ...(await router.allSites({ signal })),
    ]
  const chosen = new Set<Site>()
  for (const name of tenant === undefined ? [] : [tenant].flat())
    chosen.add(await router.siteOf(name, { signal }))
  if (database === undefined) return [...chosen]
  const placements = router.hasOneSite ? [] : await router.directory.list({ signal })
  const all = await chooseSites(parts, { signal }, { withHome })
  for (const name of [database].flat()) {
    const isOnServer = (site: Site) => placements.some((each) => each.site === site && each.server === name)
    const found = all.filter((site) => site.name === name || databaseOf(site) === name || isOnServer(site))
    if (found.length === 0) {
      const examples =
        all
          .slice(0, 3)
          .map((site) => show(site.name))
          .join(', ') || 'none'
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `The store has no database ${show(name)}. Among those that it has: ${examples}.`,
      )
    }
    for (const site of found) chosen.add(site)
  }
  return [...chosen]
}

function databaseOf(site: Site): string | undefined {
  try {
    return site.pool.address.database
  } catch {
    return undefined
  }
}

/** Migrates the home first, since it lists the others. A database that fails stops no other. */
export async function migrateSites(parts: Composition, options: MigrateOptions): Promise<MigrateResult> {
  const { router, hasSeparateHome, seededTenants } = parts
  const { dryRun, allowDestructive, signal, concurrency, onResult, tenant, database } = options
  const migrate = async (site: Site) => {
    const { migrator, name, schema } = site
    try {
      const result = await (dryRun
        ? migrator.pending({ allowDestructive, signal })
        : migrator.migrate({ allowDestructive, signal }))
      onResult?.({ database: name, schema, ...result })
      return result
    } catch (error) {
      onResult?.({ database: name, schema, changes: [], destructive: [], withheld: [], drift: [], error })
      throw error
    }
  }
  const isWhole = tenant === undefined && database === undefined
  const outcomes = isWhole && hasSeparateHome ? await onEachSite([router.sites.home], migrate) : []
  if (router.directory.admit && isWhole && !dryRun) {
    for (const name of seededTenants) {
      const found = await router.directory.find(router.check(name), { signal })
      if (!found || found.state === 'adding') await router.registry?.add(name, { signal })
    }
  }
  outcomes.push(
    ...(await onEachSite(await chooseSites(parts, options, { withHome: !isWhole }), migrate, concurrency)),
  )
  const results = valuesOf(outcomes)
  return {
    changes: [...new Set(results.flatMap(({ changes }) => changes))],
    withheld: [...new Set(results.flatMap(({ withheld }) => withheld))],
    drift: [
      ...new Map(results.flatMap(({ drift }) => drift).map((each) => [each.description, each])).values(),
    ],
  }
}

export async function migrationScript(
  parts: Composition,
  options: DatabaseChoice & Abortable & Pick<MigrateOptions, 'allowDestructive'>,
): Promise<string> {
  const { allowDestructive, signal } = options
  // Sites that share a schema get one plan, since each plan is made for the schema as it is now.
  const sharing = groupBy(await chooseSites(parts, options, { withHome: true }), ({ pool, schema }) =>
    JSON.stringify([pool.address, schema]),
  )
  const wanted = new Map(Array.from(sharing.values(), (group) => [group[0], jointDescription(group)]))
  const sites = [...wanted.keys()]
  const outcomes: SiteOutcome<SiteMigration>[] = await onEachSite(sites, (site) =>
    site.migrator.pending({ allowDestructive, signal }, wanted.get(site)),
  )
  const connects = !hasOneDatabase(parts.router.sites.settings.tenancy)
  const scripts = valuesOf(outcomes).flatMap(({ sql, withheld }, index) => {
    const site = sites[index] as Site
    const notes = withheld.map((change) =>
      sqlComment(`Left out, because it needs --allow-destructive: ${change}`),
    )
    const heading = sqlComment(`The schema ${site.schema} in ${site.name}${sql ? '' : ' is up to date.'}`)
    return [heading, ...notes, ...(sql && connects ? [connectTo(site)] : []), sql]
  })
  return ['\\set ON_ERROR_STOP on', "SET client_encoding = 'UTF8';", ...scripts].join('\n')
}

function jointDescription(sites: readonly Site[]): SchemaDescription {
  const all = [...new Set(sites.map(({ description }) => description))]
  return {
    ...(all.find(({ isHome }) => !isHome) ?? (all[0] as SchemaDescription)),
    components: [...new Set(all.flatMap(({ components }) => components))],
    tables: all.flatMap(({ tables }) => tables),
  }
}

/** It keeps the user and the password that psql was started with. */
function connectTo({ pool: { address } }: Site): string {
  const settings = Object.entries({
    host: address.host,
    port: address.port,
    dbname: address.database,
    client_encoding: 'UTF8',
  })
  const text = settings
    .map(([name, value]) => `${name}='${String(value).replace(/['\\]/g, '\\$&')}'`)
    .join(' ')
  if (/[\r\n]/.test(text))
    throw new ErmineError(
      'INVALID_CONFIG',
      'psql cannot connect to a database whose name has a line break. Rename it, or migrate without --sql.',
    )
  return `\\connect -reuse-previous=on "${text.replaceAll('"', '""')}"`
}

export async function resetSites(parts: Composition, options: Abortable): Promise<void> {
  const sites = await chooseSites(parts, { signal: options.signal }, { withHome: true })
  valuesOf(await onEachSite(sites, ({ migrator }) => migrator.clear(options)))
  valuesOf(await onEachSite(sites, ({ migrator }) => migrator.seed(options)))
}
